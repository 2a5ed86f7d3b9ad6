"""Starts `shopfront serve` and reads where it listens: for the demo, the scripts, the benchmarks and the tests.

It imports nothing of Shopfront, so that it can drive an installation other than its own.
"""

import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, NamedTuple

SHOPFRONT = (sys.executable, "-m", "shopfront_cli")
# What `serve` prints once it is ready. The second line comes only with its own Redis, the third with --http-port.
ADDRESS_LINE = re.compile(r"Serving .* on (\S+)\n")
REDIS_URL_LINE = re.compile(r"--redis-url (\S+)\n")
HTTP_URL_LINE = re.compile(r"HTTP API are at (\S+)\n")


class Server(NamedTuple):
    address: str
    redis_url: str
    pid: int
    announcement: str  # the line that gave the address
    url: str = ""  # of the HTTP port, if it has one


def serve_command(*arguments: object, port: int = 0, shopfront: Sequence[str] = SHOPFRONT) -> list[str]:
    """The command line. With port 0, the server takes a free one."""
    return [*shopfront, "serve", "--port", str(port), *map(str, arguments)]


@contextmanager
def serving(
    *arguments: object, shopfront: Sequence[str] = SHOPFRONT, log: IO[str] | int = subprocess.DEVNULL
) -> Iterator[Server]:
    """Run `serve` with its own Redis on a free loopback port, until the block ends.

    Raises ChildProcessError if it does not start. Its `log` then says why.
    """
    command = serve_command(*arguments, shopfront=shopfront)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process:
        try:
            assert process.stdout is not None
            address = ADDRESS_LINE.search(process.stdout.readline())
            redis_url = REDIS_URL_LINE.search(process.stdout.readline())
            if not address or not redis_url:
                raise ChildProcessError("`shopfront serve` did not start.")
            url = HTTP_URL_LINE.search(process.stdout.readline()) if "--http-port" in command else None
            yield Server(address[1], redis_url[1], process.pid, address[0].strip(), url[1] if url else "")
        finally:
            process.terminate()
