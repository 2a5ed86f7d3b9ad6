"""Fills the registries' names into help pages. Only a page that is shown loads them."""

from collections.abc import Iterable
from typing import Any

from typer.core import TyperCommand, TyperOption


class Command(TyperCommand):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        from shopfront.algorithms import ALGORITHMS
        from shopfront.formats.registry import FORMATS
        from shopfront.shop.criteria import CRITERIA

        registries: dict[str, Iterable[str]] = {"algorithms": ALGORITHMS, "criteria": CRITERIA, "formats": FORMATS}
        for option in self.params:
            if isinstance(option, TyperOption) and option.help:
                option.help = option.help.format_map({kind: ", ".join(names) for kind, names in registries.items()})
        super().format_help(ctx, formatter)
