"""What a caller is told of an error."""

import structlog

from shopfront.errors import ShopfrontError

_log = structlog.get_logger(__name__)


def disclosed(error: Exception, method: str) -> ShopfrontError:
    """An expected error as it is. Any other goes to the log, and is not shown."""
    if isinstance(error, ShopfrontError):
        return error
    _log.error("call failed", method=method, exc_info=error)
    return ShopfrontError("the server failed; its log has the cause.")
