"""The options of a search, from its flags."""

from dataclasses import asdict
from typing import cast

from shopfront.options import Options
from shopfront_cli.files.inputs import load_preference
from shopfront_cli.flags.search import SharedSearchFlags
from shopfront_cli.parsing.values import assignment, listed


def search_options(flags: SharedSearchFlags, server: str | None) -> Options:
    """Reads the preference's file too. Only with a `server` may the preference be the name of a stored one."""
    options = asdict(flags)
    options["criteria"] = listed(flags.criteria)
    if settings := options.pop("parameter", None):
        options["parameters"] = dict(assignment(each, "--parameter") for each in settings)
    options["preference"] = load_preference(flags.preference, server) if flags.preference else None
    return cast(Options, options)
