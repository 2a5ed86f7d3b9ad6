"""`shopfront ui`."""

from dataclasses import asdict, replace
from typing import Annotated

from shopfront.defaults import DEFAULT_HTTP_PORT, DEFAULT_PORT
from shopfront_cli.commands.serve import DataDir, ServerFlags
from shopfront_cli.flags.declaration import flag, switch


def ui(
    http_port: Annotated[
        int | None,
        flag(
            "N", f"The console's port. Default: {DEFAULT_HTTP_PORT}, or a free one if that is taken.", min=0, max=65535
        ),
    ] = None,
    data_dir: DataDir = None,
    no_browser: Annotated[bool, switch("--no-browser", "Only print the console's address.")] = False,
) -> None:
    """Plan, publish and replan in your browser.

    It starts a server for this computer alone, which runs until Ctrl-C. Your schedules are there again next time.
    """
    import threading
    import webbrowser

    from shopfront_cli.stack.supervisor import Store, run_stack
    from shopfront_services.methods import SERVICES
    from shopfront_services.settings import Settings

    def open_browser(url: str, grpc_port: int) -> None:
        if grpc_port != DEFAULT_PORT:
            # Otherwise `shopfront schedule` would talk to whatever has the usual port.
            print(f"Port {DEFAULT_PORT} is taken, so other commands need --server 127.0.0.1:{grpc_port}.")
        print(f"The console is at {url}. Ctrl-C stops it.", flush=True)
        if not no_browser:
            # A browser in a terminal would hold up the server.
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()

    flags = ServerFlags(
        port=_if_free(DEFAULT_PORT), http_port=_if_free(DEFAULT_HTTP_PORT) if http_port is None else http_port
    )
    settings = replace(Settings(**asdict(flags)), services=list(SERVICES), allowed_hosts=(), allowed_origins=())
    run_stack(settings, Store(None, data_dir, None), workers=1, on_ready=open_browser)


def _if_free(port: int) -> int:
    """The port, or if it is taken 0, which stands for any."""
    import socket

    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        return 0
    return port
