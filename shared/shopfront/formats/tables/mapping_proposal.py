"""Where the headers fail, proposes what each column holds from its cells. The proposal is never applied."""

import re
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise

from shopfront.errors import quoted
from shopfront.formats.option_names import PROPOSAL_LEAD
from shopfront.formats.tables.columns import is_checkbox, is_number
from shopfront.formats.tables.doubtful_columns import unread_setup_column
from shopfront.formats.tables.headers import has_word, header_parts
from shopfront.formats.tables.joint_ids import job_in
from shopfront.formats.tables.schemas import IGNORE
from shopfront.formats.tables.table import Table

_DATE = re.compile(r"[0-9]{1,4}([./-])[0-9]{1,2}\1[0-9]{1,4}.*")
# A time for 100 pieces is neither a duration nor a time per piece.
_FOR_MANY_PIECES = re.compile(r"(?:/|\b(?:per|pro|je|par|por)) ?1[,.]?0{2,3}\b", re.IGNORECASE)
_DURATION = re.compile(r"[0-9][0-9.,:]* ?[a-z]{0,7}|PT.+")


def refuse_with_proposal(table: Table, missing: Sequence[str], *, could_be_matrix: bool) -> None:
    """Add one fault that says which fields have no column or two, and the flags that would settle all of it."""
    rivalries = [rivalry for rivalry in table.rivalries if rivalry.is_fatal]
    causes = [
        f"{quoted(table.headers[first])} and {quoted(table.headers[second])} could both be the {field}."
        for field, first, second, _ in rivalries
    ]
    if missing:
        present = table.listed(range(len(table.headers))) or "nothing"
        causes.append(f"no column holds the {' or the '.join(missing)}; the header has {present}.")
    if len(table.headers) > 2 and any(row[1:] == table.headers[1:] for row in table.first_rows()):
        causes.append("The header comes again under another name. Several tables on one sheet are not read.")
    elif len(table.columns) < 2 and 2 * sum(map(is_number, table.headers)) >= len(table.headers) > 1:
        causes.append('If that row is data, put a header above it, such as "job,operation,machine,duration".')
    else:
        proposal = table.proposal = _Proposer(table, missing).mapping()
        if proposal:
            flags = " ".join(table.flag(column, field) for column, field in sorted(proposal.items()))
            causes.append(f"{PROPOSAL_LEAD} {flags}")
        proposed = {field.removesuffix("_and_operation") for field in proposal.values()}
        causes += [_advice(field) for field in missing if field not in proposed]
    if could_be_matrix:
        causes.append("(If the columns are machines instead, give --matrix machines or --matrix steps.)")
    table.header_row.fault("", " ".join(causes))


def hidden_step_column(table: Table) -> int | None:
    """A spare column that numbers each job's steps and repeats a number, as the rows of several machines do."""
    return _Proposer(table, ()).repeating_steps()


def _advice(field: str) -> str:
    reason = {
        "job": "Each row needs the order that it belongs to",
        "machine": "Work without a machine is not modelled",
        "duration": "Times are not worked out from speeds, starts and ends, or other tables",
    }[field]
    return f'({reason}: add a column, or name one with --column "HEADER={field}".)'


class _Proposer:
    """Finds the job first, since the other columns show themselves by what they do within a job."""

    def __init__(self, table: Table, missing: Sequence[str]) -> None:
        self._table = table
        self._rows = table.first_rows()
        self._known = dict(table.columns)
        self._rivals = {column for rivalry in table.rivalries if rivalry.is_fatal for column in rivalry[1:3]}
        self._rivals_for = {rivalry.field for rivalry in table.rivalries if rivalry.is_fatal}
        self._wanted = {*missing, *self._rivals_for}
        for field in self._rivals_for:
            del self._known[field]
        unnamed = {column for column, header in enumerate(table.headers) if not header} - {*table.columns.values()}
        free = {*table.spare, *self._rivals, *unnamed} - table.refused
        self._free = [column for column in sorted(free) if any(self._texts(column))]
        self._proposal: dict[int, str] = {}

    def mapping(self) -> dict[int, str]:
        """The field for each column that would need a flag."""
        if not {"operation", "sequence", "stage"} & self._known.keys() and not self._table.unfold:
            self._wanted.add("sequence")
        self._choose("job", self._job_score)
        self._take_operation_as_job()
        self._find_job_in_operation()
        self._choose("duration", self._duration_score)
        self._choose("sequence", self._step_score)
        self._choose("machine", self._machine_score)
        if "sequence" in self._wanted and "sequence" not in self._known:
            self._wanted.add("operation")
        self._choose("operation", self._is_label)
        self._take_operation_as_machine()
        self._ignore_restarting_steps()
        setup = unread_setup_column(self._table)
        if setup is not None and setup not in self._proposal and "duration" in self._proposal.values():
            self._proposal[setup] = "fixed_time"
        dates = [column for column in self._free if self._is_dated(column)]
        if self._proposal and len(dates) == 1 and "due" not in self._known:
            self._proposal[dates[0]] = "due"
        for field in sorted(self._rivals_for - self._known.keys()):
            self._choose(field, lambda column: 1)
        return {column: IGNORE for column in self._rivals if column in self._free} | self._proposal

    def repeating_steps(self) -> int | None:
        for column in filter(self._step_score, self._free):
            if any(len(set(texts)) < len(texts) for texts in self._by_job(column)):
                return column
        return None

    def _choose(self, field: str, score: Callable[[int], float]) -> None:
        if field not in self._wanted or field in self._known:
            return
        candidates = [column for column in self._free if column not in self._proposal]
        if field in self._rivals_for:
            own = {column for rivalry in self._table.rivalries if rivalry.field == field for column in rivalry[1:3]}
            candidates = [column for column in candidates if column in own]
            # Of two columns with one header, the later one belongs to a table at the side.
            candidates = [c for c in candidates if self._table.keys[c] == self._table.headers[c]] or candidates
        if candidates and score(best := max(candidates, key=score)) > 0:
            self._proposal[best] = field
            self._known[field] = best

    def _take_operation_as_job(self) -> None:
        """In Portuguese, "OP" is the production order."""
        column = self._known.get("operation")
        is_spare = column is not None and "job" in self._wanted - self._known.keys() and "sequence" in self._known
        if column is not None and is_spare and self._job_score(column):
            self._proposal[column] = "job"
            self._known["job"] = self._known.pop("operation")

    def _find_job_in_operation(self) -> None:
        column = self._known.get("operation")
        if column is not None and "job" in self._wanted - self._known.keys():
            jobs = list(map(job_in, set(self._texts(column))))
            if all(jobs) and 1 < len(set(jobs)) < len(jobs):
                self._proposal[column] = "job_and_operation"

    def _take_operation_as_machine(self) -> None:
        """A shop that names its steps "Saw" and "Mill" may have one machine for each."""
        column = self._known.get("operation")
        if "machine" in self._wanted and "machine" not in self._known and column is not None:
            texts = self._texts(column)
            if not any(re.search(r"[0-9]", text) for text in texts) and len(set(texts)) < len(texts):
                self._proposal[column] = "machine"

    def _ignore_restarting_steps(self) -> None:
        """Step numbers that start again within a job, and meet a machine twice, cannot tell its steps apart."""
        keys = [self._known[field] for field in ("operation", "sequence") if field in self._known]
        if not self._proposal or not keys or not {"job", "machine"} <= self._known.keys():
            return
        columns = [self._known["job"], self._known["machine"], *keys]
        visits = [visit for visit, _ in groupby(tuple(row[c] for c in columns) for row in self._rows) if all(visit)]
        if all(map(self._is_numeric, keys)) and len(set(visits)) < len(visits):
            self._proposal |= dict.fromkeys(keys, IGNORE)

    def _texts(self, column: int) -> list[str]:
        return [row[column] for row in self._rows if row[column]]

    def _is_numeric(self, column: int) -> bool:
        return all(map(is_number, self._texts(column)))

    def _is_label(self, column: int) -> bool:
        return not (self._is_numeric(column) or self._is_dated(column) or is_checkbox(self._texts(column)))

    def _is_dated(self, column: int) -> bool:
        return all(map(_DATE.fullmatch, self._texts(column)))

    def _by_job(self, column: int) -> list[list[str]]:
        """The texts of a column, in a list for each run of rows of one job."""
        job = self._known.get("job", self._known.get("item"))
        runs = groupby(self._rows, lambda row: "" if job is None else row[job])
        return [[row[column] for row in rows if row[column]] for _, rows in runs]

    def _job_score(self, column: int) -> float:
        """A job's rows stand together. Among such columns, one with repeats and further left is likelier."""
        texts = self._texts(column)
        runs = len(list(groupby(texts)))
        if self._is_dated(column) or runs > len(set(texts)):
            return 0
        return 1 + (1 < runs < len(texts)) + has_word("job", self._table.headers[column]) + 1 / (2 + column)

    def _step_score(self, column: int) -> float:
        """Step numbers rise within each job, and start alike in all."""
        if not all(text.isdecimal() and len(text) < 10 for text in self._texts(column)):
            return 0
        jobs = [list(map(int, texts)) for texts in self._by_job(column) if texts]
        pairs = [pair for numbers in jobs for pair in pairwise(numbers)]
        rises = any(a < b for a, b in pairs) and all(a <= b for a, b in pairs)
        is_last_number = "machine" in self._wanted and len(set(self._free) - self._proposal.keys()) == 1
        return float(rises and len({numbers[0] for numbers in jobs}) == 1 and not is_last_number)

    def _duration_score(self, column: int) -> float:
        """Durations vary more than other numbers, and often come last. Jobs share machines, not times."""
        texts, header = self._texts(column), self._table.headers[column]
        is_named = has_word("time", header) or bool(header_parts(header).unit)
        is_other = has_word("attribute", header) or has_word("number", header)
        if has_word("moment", header) or _FOR_MANY_PIECES.search(header):
            return 0
        if self._is_dated(column) or not all(map(_DURATION.fullmatch, texts)) or (is_other and not is_named):
            return 0
        numbers = sorted({int(text) for text in texts if text.isdecimal() and len(text) < 10})
        is_counting = len(numbers) == len(set(texts)) > 1 and numbers[-1] - numbers[0] == len(numbers) - 1
        is_steplike = is_counting or bool(self._step_score(column))
        jobs = self._by_job(column)
        is_visited_by_all = len(jobs) > 1 and all(len(own) == len(set(own)) == len(set(texts)) > 1 for own in jobs)
        doubt = max(1.5 * is_steplike, 2.5 * is_visited_by_all)
        return 3 + 3 * is_named - doubt + len(set(texts)) / len(texts) + column / 1000

    def _machine_score(self, column: int) -> float:
        """Machines recur across jobs, and change within one."""
        texts, header = self._texts(column), self._table.headers[column]
        if self._is_dated(column) or any(is_number(text) and not text.isdecimal() for text in texts):
            return 0
        if not self._is_numeric(column) and is_checkbox(texts):
            return 0
        if self._is_numeric(column) and (has_word("attribute", header) or has_word("time", header)):
            return 0
        changes = any(len(set(own)) > 1 for own in self._by_job(column))
        if self._is_numeric(column) and not changes and "operation" not in self._known and len(self._free) > 2:
            return 0
        is_coded = all(re.search(r"[0-9]", text) for text in texts) and not self._is_numeric(column)
        recurrence = 1 - len(set(texts)) / len(texts)
        return 1 + 2 * has_word("route", header) + changes + is_coded + recurrence / 2 + column / 10
