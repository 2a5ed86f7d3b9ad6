"""Shopfront's public API: files, the verifier, preferences and the client. The messages are in `shopfront.v1`."""

from importlib import import_module
from typing import TYPE_CHECKING

from shopfront.errors import (
    AuthenticationError,
    ConflictError,
    DeadlineError,
    Fault,
    InvalidInputError,
    NotFoundError,
    QuotaError,
    ShopfrontError,
    StateError,
    UnavailableError,
)

if TYPE_CHECKING:
    from shopfront.client import Client
    from shopfront.evaluation import evaluate, explain
    from shopfront.formats.instances import read_instance, write_instance
    from shopfront.formats.messages import read_message, write_message
    from shopfront.formats.plans import export_plan
    from shopfront.fronts.comparison import compare_fronts, front_of
    from shopfront.preferences.elicitation import elicit
    from shopfront.preferences.inference import infer
    from shopfront.preferences.learning.rbf_network import RbfNetwork
    from shopfront.preferences.ranking import rank
    from shopfront.report.page import render_report
    from shopfront.tls import Tls

__all__ = [
    "AuthenticationError",
    "Client",
    "ConflictError",
    "DeadlineError",
    "Fault",
    "InvalidInputError",
    "NotFoundError",
    "QuotaError",
    "RbfNetwork",
    "ShopfrontError",
    "StateError",
    "Tls",
    "UnavailableError",
    "compare_fronts",
    "elicit",
    "evaluate",
    "explain",
    "export_plan",
    "front_of",
    "infer",
    "rank",
    "read_instance",
    "read_message",
    "render_report",
    "write_instance",
    "write_message",
]

# Imported on first use, so that the command starts quickly and a worker forks before gRPC is loaded.
_HOMES = {
    "Tls": "tls",
    "Client": "client",
    "RbfNetwork": "preferences.learning.rbf_network",
    "compare_fronts": "fronts.comparison",
    "front_of": "fronts.comparison",
    "elicit": "preferences.elicitation",
    "infer": "preferences.inference",
    "rank": "preferences.ranking",
    "evaluate": "evaluation",
    "explain": "evaluation",
    "export_plan": "formats.plans",
    "render_report": "report.page",
    "write_instance": "formats.instances",
    "read_instance": "formats.instances",
    "read_message": "formats.messages",
    "write_message": "formats.messages",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'shopfront' has no attribute {name!r}")
        return getattr(import_module(f"shopfront.{_HOMES[name]}"), name)
