import pytest
from playwright.sync_api import expect

from scripts.console_driver import LAPTOP, PATIENCE_MS, Console
from tests.support.console import api_client

# The browser itself logs every refused call, and tests provoke some.
EXPECTED_LOG = "Failed to load resource"
REPORT_POLICY_VIOLATIONS = (
    "addEventListener('securitypolicyviolation', event => console.error(event.violatedDirective))"
)

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture
def new_tab(browser):
    """Opens tabs, in another zone than any plant's. None may throw, break its policy, or ask another server."""
    contexts, trouble = [], []

    def opened(url, **options):
        options = {"viewport": LAPTOP, "timezone_id": "America/New_York", "reduced_motion": "reduce", **options}
        contexts.append(browser.new_context(**options))
        page = contexts[-1].new_page()
        page.add_init_script(REPORT_POLICY_VIOLATIONS)
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("dialog", lambda dialog: trouble.append(dialog.message))
        page.on("console", lambda message: message.text.startswith(EXPECTED_LOG) or trouble.append(message.text))
        page.on("request", lambda request: url in request.url or trouble.append(request.url))
        return Console(page, url)

    yield opened
    for context in contexts:
        context.close()
    assert trouble == []


@pytest.fixture
def tab(new_tab, stack):
    return new_tab(stack.url)


@pytest.fixture
def api(stack):
    with api_client(stack.url) as client:
        yield client
