"""The options for reading a file: from the flags, and from a mapping that was saved on an earlier day."""

from dataclasses import asdict
from pathlib import Path
from typing import Any, cast

from shopfront.errors import InvalidInputError, invalid
from shopfront.formats.instances import ReadingOptions, import_options
from shopfront.formats.messages import read_message, write_message
from shopfront.formats.vocabulary.lexicon import words_of
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront_cli.display.terminal import print_notice
from shopfront_cli.files.outputs import check_suffix, check_writable
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.parsing.values import assignment


def reading_options(reading: ReadingFlags, usual: ImportOptions | None = None) -> ReadingOptions:
    """The saved mapping if one is named, or else the `usual` options, overlaid with the flags."""
    flags = asdict(reading)
    del flags["mapping"], flags["save_mapping"]
    saved = read_message(reading.mapping, ImportOptions) if reading.mapping else usual or ImportOptions()
    options: dict[str, Any] = {field.name: value for field, value in saved.ListFields()}
    for flag, field in (("column", "columns"), ("sheet", "sheets")):
        given = dict(assignment(setting, f"--{flag}") for setting in flags.pop(flag) or ())
        overruled = set(map(words_of, given))
        options[field] = {name: kind for name, kind in getattr(saved, field).items() if words_of(name) not in overruled}
        options[field] |= given
    return cast(ReadingOptions, options | {name: value for name, value in flags.items() if value is not None})


def save_mapping(path: Path, options: ReadingOptions, source: Path) -> None:
    """Write the options with which `source` was read. The origin belongs to one day, and is left out."""
    check_suffix(path, "--save-mapping", (".json",))
    check_writable(path, source)
    if path.exists():
        try:
            read_message(path, ImportOptions)
        except InvalidInputError:
            raise invalid(
                "--save-mapping", f"{path} holds something other than a mapping. Name another file."
            ) from None
    write_message(path, import_options({**options, "origin": None}))
    print_notice(f"Saved how the file was read. Next time, give --mapping {path}")
