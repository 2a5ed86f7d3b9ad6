"""Starts the whole stack, plans a small pump works through gRPC, prints the front, and shuts down."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from shopfront_solver.kernel_warmup import prepare_kernels

SHOPFRONT = [sys.executable, "-m", "shopfront_cli"]
PLANT, RESULT, REPORT = "examples/pump-works.json", "build/demo.json", "build/demo.html"


def shopfront(*arguments: str) -> None:
    print("\n$ shopfront", *arguments, flush=True)
    subprocess.run([*SHOPFRONT, *arguments], check=True)


def main() -> None:
    os.chdir(Path(__file__).resolve().parents[1])
    Path(RESULT).parent.mkdir(exist_ok=True)
    # The worker would do this too, but only its log would say why the first run waits.
    prepare_kernels()
    with tempfile.TemporaryDirectory() as data, Path("build/demo.log").open("w") as log:
        print("$ shopfront serve", flush=True)
        command = [*SHOPFRONT, "serve", "--port", "0", "--data-dir", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as server:
            try:
                announcement = server.stdout.readline().strip() if server.stdout else ""
                if not announcement:
                    sys.exit(f"The server did not start; see {log.name}.")
                print(announcement)
                shopfront(
                    "solve",
                    PLANT,
                    "--server",
                    announcement.split()[-1],
                    "--time-limit",
                    "3",
                    "--output",
                    RESULT,
                    "--report",
                    REPORT,
                )
            finally:
                server.terminate()
    shopfront("explain", PLANT, RESULT, "--max-jobs", "1")
    print(f"\nOpen {REPORT} in a browser.")


if __name__ == "__main__":
    main()
