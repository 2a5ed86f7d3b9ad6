"""A folder of instances on its way to a folder of results."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from shopfront.errors import InvalidInputError, ShopfrontError, UnavailableError, invalid
from shopfront.formats.instances import Loaded
from shopfront.formats.messages import write_message
from shopfront.formats.registry import SUFFIXES
from shopfront.options import Options, options_message
from shopfront.v1.result_pb2 import Outcome, Result, StopReason
from shopfront_cli.display.terminal import counted, print_notice, print_table
from shopfront_cli.exit_codes import EXIT_BAD_INPUT, EXIT_FAILURE, EXIT_NO_PLAN
from shopfront_cli.files.inputs import load_instance
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.remote.connection import connect
from shopfront_cli.remote.submission import run_request, submit
from shopfront_cli.workflows.batch_ledger import FileOutcome, Ledger


def _outcome_of(result: Result) -> FileOutcome:
    if not result.plans:
        return FileOutcome(EXIT_NO_PLAN, "no plan")
    proof = ", proved" if result.outcome == Outcome.OUTCOME_OPTIMAL else ""
    return FileOutcome(0, counted(len(result.plans), "plan") + proof)


class Batch:
    """Solves each file of a folder that the ledger does not have as done."""

    def __init__(self, folder: Path, output: Path, reading: ReadingFlags, options: Options) -> None:
        self._reading = reading
        self._options = options
        self._asked = options_message(options)
        try:
            self._files = sorted(p for p in folder.iterdir() if p.suffix.lower() in SUFFIXES and p.name[0] not in ".~")
            output.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise invalid(error.filename, f"{error.strerror}.") from None
        if not self._files:
            raise invalid(str(folder), f"it holds no file that ends in {', '.join(SUFFIXES)}.")
        if output.samefile(folder):
            raise invalid("--output", "results need a folder of their own.")
        self._ledger = Ledger(output, options, reading.due_factor)
        self._outcomes: dict[Path, FileOutcome] = {}

    @contextmanager
    def _failing_alone(self, path: Path) -> Iterator[None]:
        """Take an error as the file's outcome, so that it does not stop the other files."""
        try:
            yield
        except UnavailableError:
            raise
        except ShopfrontError as error:
            code = EXIT_BAD_INPUT if isinstance(error, InvalidInputError) else EXIT_FAILURE
            self._outcomes[path] = FileOutcome(code, str(error).splitlines()[0])

    def _pending(self) -> Iterator[tuple[Path, Loaded, str]]:
        """The files that are still to solve, each with its instance and digest."""
        for path in self._files:
            with self._failing_alone(path):
                loaded = self._ledger.as_first_read(path, load_instance(path, self._reading))
                digest = self._ledger.digest_of(path, loaded.instance)
                if earlier := self._ledger.outcome(path, digest):
                    self._outcomes[path] = FileOutcome(earlier.exit_code, f"{earlier.words}, from before")
            if path not in self._outcomes:
                yield path, loaded, digest

    def _keep(self, path: Path, digest: str, result: Result) -> None:
        write_message(self._ledger.result_file(path), result)
        self._outcomes[path] = _outcome_of(result)
        self._ledger.record(path, digest, self._outcomes[path])
        print_notice(f"{len(self._outcomes)} of {len(self._files)}: {path.name}")

    def run_here(self) -> None:
        """Solve the files one after another, in this process."""
        from shopfront_solver.api import solve_shop

        for path, loaded, digest in self._pending():
            with self._failing_alone(path):
                self._keep(path, digest, solve_shop(loaded.shop, self._asked))

    def run_on(self, server: str) -> None:
        """Queue all files on a server. The digest is the request id, so a second call finds the first one's runs."""
        with connect(server) as client:
            requests = {}
            for path, loaded, digest in self._pending():
                with self._failing_alone(path):
                    name = client.create_instance(loaded.instance, request_id=digest).name
                    requests[path] = run_request(name, path.name, self._options, digest)
            for (path, request), status in zip(requests.items(), submit(client, list(requests.values())), strict=True):
                with self._failing_alone(path):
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
        print_table(["file", "outcome"], ([path.name, self._outcomes[path].words] for path in self._files), left=(0, 1))
        return min((code for code, _ in self._outcomes.values() if code), default=0)
