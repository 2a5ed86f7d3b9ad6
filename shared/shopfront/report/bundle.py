"""Joins the report's ES modules into one script, since a page that is one file has nowhere to import them from.

The modules then share one scope. So they import only by name and without renaming, and no two may declare the same
name at their top level, which a browser refuses as a syntax error.
"""

import re
from collections.abc import Callable

_IMPORT = re.compile(r'^import \{(?:\s*\w+,)*\s*\w*\s*\} from "\./([\w.]+)";\n', re.MULTILINE)
_ANY_IMPORT = re.compile(r"^import .*", re.MULTILINE)
_EXPORT = re.compile(r"^export ", re.MULTILINE)


def bundle(entry: str, read: Callable[[str], str]) -> str:
    """The module `entry` and all that it needs, each once and after its imports. `read` gives a file's text."""
    seen = set()
    bodies = []

    def add(name: str) -> None:
        if name in seen:
            return
        seen.add(name)
        source = read(name)
        for imported in _IMPORT.findall(source):
            add(imported)
        body = _IMPORT.sub("", source)
        if other := _ANY_IMPORT.search(body):
            raise ValueError(f"{name} may import only plain names from its own folder: {other[0]}")
        bodies.append(_EXPORT.sub("", body))

    add(entry)
    return "\n".join(bodies)
