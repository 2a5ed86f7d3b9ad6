"""Install Shopfront outside the checkout, make that installation read-only, and plan by command and in the console."""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.console_driver import Console, chromium
from scripts.serve_process import serving

ROOT = Path(__file__).resolve().parents[1]
# Root may write anywhere unless it gives that right up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True)


def install(python: str, source: str, folder: Path) -> None:
    """Into a new virtual environment, from a wheel or straight from git."""
    run(python, "-m", "venv", folder)
    pip = (folder / "bin/python", "-m", "pip", "--quiet", "--disable-pip-version-check")
    if source == "git":
        run(*pip, "install", "--no-compile", f"git+{ROOT.as_uri()}")
    else:
        run(*pip, "wheel", "--no-deps", "--wheel-dir", "dist", ROOT)
        run(*pip, "install", "--no-compile", "-c", ROOT / "constraints.txt", *Path("dist").glob("*.whl"))


def plan_a_shop(folder: Path) -> None:
    """Go from the template to a report with the installation in `folder`."""
    shopfront = [*UNPRIVILEGED, str(folder / "bin/shopfront")]
    if subprocess.run([*UNPRIVILEGED, "touch", folder / "probe"], capture_output=True).returncode == 0:
        sys.exit("The installation is still writable.")
    run(*shopfront, "template", "shop.xlsx")
    with serving(shopfront=shopfront, log=sys.stderr) as server:
        run(*shopfront, "solve", "shop.xlsx", "--server", server.address, "-o", "result.json", "--time-limit", 2)
    run(*shopfront, "check", "shop.xlsx", "result.json")
    run(*shopfront, "report", "shop.xlsx", "result.json")


def plan_in_the_console(folder: Path) -> None:
    """Go from the example to a dispatch list with `shopfront ui` of the installation in `folder`."""
    if not (executable := shutil.which("chromium")):
        print("The console was not tried, since chromium is not installed.")
        return
    command = [*UNPRIVILEGED, str(folder / "bin/shopfront"), "ui", "--no-browser", "--http-port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process, chromium(executable) as browser:
        try:
            announcements = (re.search(r"The console is at (\S+)\. ", line) for line in process.stdout or ())
            url = next(filter(None, announcements), None) or sys.exit("`shopfront ui` did not start.")
            console = Console(browser.new_page(), url[1])
            console.start_example()
            console.publish()
            console.open_view("Dispatch lists")
            console.main.get_by_role("table").first.wait_for()
        finally:
            process.terminate()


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
        # The installation must work as a new user's would, without this shell's settings.
        for name in [name for name in os.environ if name.startswith(("SHOPFRONT_", "XDG_", "PYTHONPATH"))]:
            del os.environ[name]
        os.environ["HOME"] = scratch
        try:
            plan_a_shop(folder)
            plan_in_the_console(folder)
        finally:
            run("chmod", "-R", "u+w", folder)
    print(f"The {arguments.source} installation works.")


if __name__ == "__main__":
    main()
