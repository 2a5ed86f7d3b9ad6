"""Starts the whole stack, plans a small pump works through gRPC, prints the front, and shuts down.

Run it with `make demo`, or with `python -m examples.demo` from the checkout.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from scripts.serve_process import SHOPFRONT, serving
from shopfront_solver.kernel_warmup import prepare_kernels

PLANT = "examples/pump-works.json"
RESULT = "build/demo.json"
REPORT = "build/demo.html"
LOG = "build/demo.log"


def shopfront(*arguments: str) -> None:
    print("\n$ shopfront", *arguments, flush=True)
    subprocess.run([*SHOPFRONT, *arguments], check=True)


def main() -> None:
    os.chdir(Path(__file__).resolve().parents[1])
    Path(RESULT).parent.mkdir(exist_ok=True)
    # The worker would do this too, but only its log would say why the first run waits.
    prepare_kernels()
    print("$ shopfront serve", flush=True)
    try:
        with (
            tempfile.TemporaryDirectory() as data,
            Path(LOG).open("w") as log,
            serving("--data-dir", data, log=log) as server,
        ):
            print(server.announcement)
            outputs = ("--output", RESULT, "--report", REPORT)
            shopfront("solve", PLANT, "--server", server.address, "--time-limit", "3", *outputs)
    except ChildProcessError:
        sys.exit(f"The server did not start; see {LOG}.")
    shopfront("explain", PLANT, RESULT, "--max-jobs", "1")
    print(f"\nOpen {REPORT} in a browser.")
    command = os.path.relpath(Path(sys.executable).with_name("shopfront"))
    print(f'To plan in the console, run `{command} ui` and choose "Start from the example".')


if __name__ == "__main__":
    main()
