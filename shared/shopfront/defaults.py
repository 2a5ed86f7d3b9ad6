"""Where a server listens, and so where a client looks, unless told otherwise."""

DEFAULT_PORT = 50051
DEFAULT_HTTP_PORT = 8750
DEFAULT_ADDRESS = f"localhost:{DEFAULT_PORT}"
