import os
import subprocess
import sys


def test_an_unusable_cache_folder_falls_back_to_a_private_temporary_one(tmp_path):
    (tmp_path / "file").touch()
    env = {**os.environ, "SHOPFRONT_CACHE_DIR": str(tmp_path / "file" / "cache"), "TMPDIR": str(tmp_path)}
    code = "import numba; from shopfront_solver.kernels.jit import cache_folder; print(cache_folder(), repr(numba.config.CACHE_DIR))"
    folder, setting = subprocess.run(
        [sys.executable, "-c", code], env=env, capture_output=True, text=True, check=True
    ).stdout.split()
    assert folder.startswith(str(tmp_path / "shopfront-cache-"))
    assert setting == "''"
