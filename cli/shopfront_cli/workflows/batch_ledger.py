"""The file in a batch's output folder that says what is done, so that the batch can resume."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from shopfront.errors import invalid
from shopfront.formats.instances import Loaded
from shopfront.formats.text import write_bytes
from shopfront.options import Options, options_message
from shopfront.v1.instance_pb2 import Instance
from shopfront_cli.files.inputs import indexed

_FILE_NAME = ".batch"
# Entries that are not about a file's result begin with a slash, which no file's name can.
_OPTIONS = "/"
_PRESENT = "/present/"  # before a file's name: the entry with the present that its import assumed


class FileOutcome(NamedTuple):
    exit_code: int
    words: str


class Ledger:
    """A file is done if the ledger has its result for the same instance and options."""

    def __init__(self, output: Path, options: Options, due_factor: float | None) -> None:
        """Raises InvalidInputError if the folder holds results for other options."""
        self._output = output
        self._asked = options_message(options).SerializeToString(deterministic=True)
        self._asked += str(options.get("preference")).encode()
        self._entries: dict[str, list[str]] = {}
        with suppress(OSError, ValueError):
            self._entries = json.loads((output / _FILE_NAME).read_text())
        # The other reading options may change, since they may be what a refused file needs.
        asked = [hashlib.sha256(self._asked).hexdigest(), str(due_factor)]
        has_results = any(self.result_file(Path(name)).exists() for name in self._entries if not name.startswith("/"))
        if has_results and self._entries.get(_OPTIONS) != asked:
            raise invalid("--output", f"{output} holds results for other options. Name another folder.")
        self._entries[_OPTIONS] = asked

    def outcome(self, path: Path, digest: str) -> FileOutcome | None:
        """How the file's search ended, or None if it is still to do."""
        done_for, code, words = self._entries.get(path.name, ["", "", ""])
        if done_for == digest and self.result_file(path).exists():
            return FileOutcome(int(code), words)
        return None

    def record(self, path: Path, digest: str, outcome: FileOutcome) -> None:
        self._entries[path.name] = [digest, str(outcome.exit_code), outcome.words]
        self._save()

    def result_file(self, path: Path) -> Path:
        return self._output / f"{path.name}.result.json"

    def digest_of(self, path: Path, instance: Instance) -> str:
        """Identifies one piece of work: the file's name, its instance and the options."""
        content = instance.SerializeToString(deterministic=True)
        return hashlib.sha256(content + self._asked + bytes(path.name, "utf-8", "replace")).hexdigest()

    def as_first_read(self, path: Path, loaded: Loaded) -> Loaded:
        """An unchanged spreadsheet keeps the present that was assumed for it at first, or it would never be done."""
        if not loaded.instance.now_assumed:
            return loaded
        entry = _PRESENT + path.name
        with suppress(KeyError, ValueError):
            digest, now, origin = self._entries[entry]
            earlier = Instance()
            earlier.CopyFrom(loaded.instance)
            earlier.now_time.FromJsonString(now)
            earlier.clock.origin_time.FromJsonString(origin)
            if self.digest_of(path, earlier) == digest:
                return indexed(earlier)
        times = (loaded.instance.now_time, loaded.instance.clock.origin_time)
        self._entries[entry] = [self.digest_of(path, loaded.instance), *(time.ToJsonString() for time in times)]
        self._save()
        return loaded

    def _save(self) -> None:
        write_bytes(self._output / _FILE_NAME, json.dumps(self._entries).encode())
