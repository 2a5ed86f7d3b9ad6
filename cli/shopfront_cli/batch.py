"""A folder of instances on its way to a folder of results."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from shopfront.errors import InvalidInputError, ShopfrontError, UnavailableError, invalid
from shopfront.formats.instances import Loaded
from shopfront.formats.messages import write_message
from shopfront.formats.registry import SUFFIXES
from shopfront.formats.text import write_bytes
from shopfront.options import Options, completed, options_message
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import Outcome, Result, StopReason
from shopfront_cli.files import load_instance
from shopfront_cli.flags import EXIT_BAD_INPUT, EXIT_FAILURE, EXIT_NO_PLAN, Reading
from shopfront_cli.searching import connect, indexed
from shopfront_cli.submitting import run_request, submit
from shopfront_cli.terminal import counted, note, print_table

_LEDGER = ".batch"
_OPTIONS = "/"  # the entry of the ledger that no file can have
_PRESENT = "/present/"  # before a file's name: the entry with the present that its import assumed


class Batch:
    """A file is done if the ledger has its result for the same instance and options."""

    def __init__(self, folder: Path, output: Path, reading: Reading, options: Options) -> None:
        self._output, self._reading, self._options = output, reading, options
        self._asked = (
            options_message(options).SerializeToString(deterministic=True) + str(options.get("preference")).encode()
        )
        try:
            self._files = sorted(p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES and p.name[0] not in ".~")
            output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise invalid(error.filename, f"{error.strerror}.") from None
        if not self._files:
            raise invalid(str(folder), f"it holds no file that ends in {', '.join(SUFFIXES)}.")
        if output.samefile(folder):
            raise invalid("--output", "results need a folder of their own.")
        self._ledger: dict[str, list[str]] = {}
        with suppress(OSError, ValueError):
            self._ledger = json.loads((output / _LEDGER).read_text())
        # The other reading options may be what a refused file needs.
        asked = [hashlib.sha256(self._asked).hexdigest(), str(reading.due_factor)]
        is_done = any(self._result_file(Path(name)).exists() for name in self._ledger if not name.startswith("/"))
        if is_done and self._ledger.get(_OPTIONS) != asked:
            raise invalid("--output", f"{output} holds results for other options. Name another folder.")
        self._ledger[_OPTIONS] = asked
        self._outcomes: dict[Path, tuple[int, str]] = {}

    def _result_file(self, path: Path) -> Path:
        return self._output / f"{path.name}.result.json"

    @contextmanager
    def _alone(self, path: Path) -> Iterator[None]:
        """One file's failure does not stop the others."""
        try:
            yield
        except UnavailableError:
            raise
        except ShopfrontError as error:
            self._outcomes[path] = (
                EXIT_BAD_INPUT if isinstance(error, InvalidInputError) else EXIT_FAILURE,
                str(error).splitlines()[0],
            )

    def _digest(self, path: Path, instance: Instance) -> str:
        content = instance.SerializeToString(deterministic=True)
        return hashlib.sha256(content + self._asked + bytes(path.name, "utf-8", "replace")).hexdigest()

    def _as_first_read(self, path: Path, loaded: Loaded) -> Loaded:
        """An unchanged spreadsheet keeps the present that was assumed for it at first, or it would never be done."""
        if not loaded.instance.now_assumed:
            return loaded
        entry = _PRESENT + path.name
        with suppress(KeyError, ValueError):
            digest, now, origin = self._ledger[entry]
            earlier = Instance()
            earlier.CopyFrom(loaded.instance)
            earlier.now_time.FromJsonString(now)
            earlier.clock.origin_time.FromJsonString(origin)
            if self._digest(path, earlier) == digest:
                return indexed(earlier)
        times = (loaded.instance.now_time, loaded.instance.clock.origin_time)
        self._ledger[entry] = [self._digest(path, loaded.instance), *(time.ToJsonString() for time in times)]
        self._save_ledger()
        return loaded

    def _save_ledger(self) -> None:
        write_bytes(self._output / _LEDGER, json.dumps(self._ledger).encode())

    def _pending(self) -> Iterator[tuple[Path, Loaded, str]]:
        for path in self._files:
            with self._alone(path):
                loaded = self._as_first_read(path, load_instance(path, self._reading))
                digest = self._digest(path, loaded.instance)
                done_for, code, words = self._ledger.get(path.name, ["", "", ""])
                if done_for == digest and self._result_file(path).exists():
                    self._outcomes[path] = (int(code), f"{words}, from before")
            if path not in self._outcomes:
                yield path, loaded, digest

    def _keep(self, path: Path, digest: str, result: Result) -> None:
        write_message(self._result_file(path), result)
        self._outcomes[path] = code, words = (
            (0, counted(len(result.plans), "plan") + ", proved" * (result.outcome == Outcome.OUTCOME_OPTIMAL))
            if result.plans
            else (EXIT_NO_PLAN, "no plan")
        )
        self._ledger[path.name] = [digest, str(code), words]
        self._save_ledger()
        note(f"{len(self._outcomes)} of {len(self._files)}: {path.name}")

    def run_here(self) -> None:
        from shopfront_solver.api import solve_shop

        for path, loaded, digest in self._pending():
            with self._alone(path):
                self._keep(path, digest, solve_shop(loaded.shop, completed(self._options, loaded.shop)))

    def run_on(self, server: str) -> None:
        """The digest is the request id, so a second call finds the first one's runs."""
        with connect(server) as client:
            requests = {}
            for path, loaded, digest in self._pending():
                with self._alone(path):
                    name = client.create_instance(loaded.instance, request_id=digest).name
                    requests[path] = run_request(name, path.name, self._options, digest)
            for (path, request), status in zip(requests.items(), submit(client, list(requests.values())), strict=True):
                with self._alone(path):
                    if status.code:
                        raise invalid("", status.message)
                    *_, run = client.watch_run(status.run.name)
                    if not run.HasField("result") or run.result.stop_reason == StopReason.STOP_REASON_CANCELLED:
                        # Its request id is then free for the next try.
                        client.delete_run(run.name)
                        raise ShopfrontError(run.failure or "its run was cancelled.")
                    self._keep(path, request.request_id, client.get_result(run.name))

    def report(self) -> int:
        """Print every file's outcome, and return the exit code of the gravest."""
        print_table(["file", "outcome"], ([path.name, self._outcomes[path][1]] for path in self._files), left=(0, 1))
        return min((code for code, _ in self._outcomes.values() if code), default=0)
