import io
import os
import subprocess
import tarfile

import pytest

from tests.support.processes import ROOT
from tests.support.servers import program

RELEASE_ONE = "6dedd42"
PACKAGES = ("shared", "workers", "services", "cli")


@pytest.fixture(scope="session")
def release_one(pytestconfig):
    """The environment in which a process runs the code of release one, which is taken from git's history."""
    archive = subprocess.run([program("git"), "-C", ROOT, "archive", RELEASE_ONE, *PACKAGES], capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the history of release one")
    # Always the same folder, so that its kernels are compiled only once.
    folder = pytestconfig.cache.mkdir("release-one")
    if not (folder / "complete").exists():
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder)
        (folder / "complete").touch()
    return {"PYTHONPATH": os.pathsep.join(str(folder / package) for package in PACKAGES)}
