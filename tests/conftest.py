import pytest

from shopfront import Client
from shopfront.store.connection import connect
from shopfront_cli.stack.valkey import embedded_server
from tests.support.processes import SHARED, Serve
from tests.support.servers import program


@pytest.fixture(scope="session")
def kernels():
    """Compiled once here, so that no test and no child process waits for it."""
    from shopfront_solver.kernel_warmup import prepare_kernels

    prepare_kernels("gmd")


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "instances").is_dir():
        pytest.skip("the public instances are not beside the checkout")
    return SHARED


@pytest.fixture(scope="session")
def stack(kernels, tmp_path_factory):
    """`shopfront serve` with two workers, for tests that leave it as they found it."""
    with Serve(tmp_path_factory.mktemp("stack"), "--workers", "2", "--http-port", "0") as serve:
        yield serve


@pytest.fixture(scope="module")
def browser():
    """For one module at a time, since Playwright keeps an event loop running that other tests would meet."""
    from scripts.console_driver import chromium

    with chromium(program("chromium")) as browser:
        yield browser


@pytest.fixture
def client(stack):
    with Client(stack.address) as client:
        yield client


@pytest.fixture(scope="session")
def valkey_url(tmp_path_factory):
    with embedded_server(tmp_path_factory.mktemp("valkey")) as (url, _):
        yield url


@pytest.fixture
def redis(valkey_url):
    """An empty store that no service or worker uses."""
    with connect(valkey_url) as redis:
        redis.flushall()
        yield redis
