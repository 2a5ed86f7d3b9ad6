"""Lets a command take a whole bundle of flags as one argument, so that a flag is declared once."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any


def with_bundles(command: Callable[..., None]) -> Callable[..., None]:
    """Typer sees each field of a dataclass argument as a flag; the command gets the dataclass."""
    bundles: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if dataclasses.is_dataclass(parameter.annotation):
            bundles[parameter.name] = parameter.annotation
            parameters += inspect.signature(bundles[parameter.name]).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def flattened(**arguments: Any) -> None:
        for name, bundle in bundles.items():
            arguments[name] = bundle(**{field.name: arguments.pop(field.name) for field in dataclasses.fields(bundle)})
        command(**arguments)

    parameters = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    flattened.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    flattened.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flattened
