"""Install Shopfront outside the checkout, make that installation read-only, and run the main job through `serve`."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Root may write anywhere unless it gives that right up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


def install(python: str, source: str, folder: Path) -> None:
    run(python, "-m", "venv", folder)
    pip = (folder / "bin/python", "-m", "pip", "--quiet", "--disable-pip-version-check")
    if source == "git":
        run(*pip, "install", "--no-compile", f"git+{ROOT.as_uri()}")
    else:
        run(*pip, "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
        run(*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", *Path("dist").glob("*.whl"))


def main_job(folder: Path) -> None:
    shopfront = [*UNPRIVILEGED, str(folder / "bin/shopfront")]
    if subprocess.run([*UNPRIVILEGED, "touch", folder / "probe"], capture_output=True).returncode == 0:
        sys.exit("The installation is still writable.")
    run(*shopfront, "template", "shop.xlsx")
    with subprocess.Popen([*shopfront, "serve", "--port", "0"], stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout is not None
            address = server.stdout.readline().split()[-1]
            run(*shopfront, "solve", "shop.xlsx", "--server", address, "-o", "result.json", "--time-limit", 2)
        finally:
            server.terminate()
    run(*shopfront, "check", "shop.xlsx", "result.json")
    run(*shopfront, "report", "shop.xlsx", "result.json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable)
    parser.add_argument("--source", choices=("wheel", "git"), default="wheel", help="git takes no constraints")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        folder = Path(scratch, "installation")
        install(shutil.which(arguments.python) or arguments.python, arguments.source, folder)
        run("chmod", "-R", "a-w", folder)
        for name in [name for name in os.environ if name.startswith(("SHOPFRONT_", "XDG_", "PYTHONPATH"))]:
            del os.environ[name]
        os.environ["HOME"] = scratch
        try:
            main_job(folder)
        finally:
            run("chmod", "-R", "u+w", folder)
    print(f"The {arguments.source} installation works.")


if __name__ == "__main__":
    main()
