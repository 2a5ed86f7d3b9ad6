"""Taillard's layouts, which give a shop as matrices: of times and machines for a job shop, of times for a flow shop."""

import re
from typing import NamedTuple

from shopfront import limits
from shopfront.errors import invalid, quoted
from shopfront.formats.number_stream import LayoutError
from shopfront.v1.instance_pb2 import Instance, Machine

_CAPTION = re.compile(r"(?im)^\W*(?:nb|number) of jobs\b")
_SECTION = re.compile(r"(?im)^\W*(?:(?:processing )?times|machines)\s*:?\s*$")
_OPEN_SHOP = re.compile(r"(?is)number of jobs.{0,80}machine seed.{0,200}?processing times\s*:")
_LETTER = re.compile(r"[^\W\d]")
# Enough of a file to hold its caption and the heading of its first matrix.
_HEAD_CHARACTERS = 4096


class _Line(NamedTuple):
    number: int
    values: list[int]
    section: str = ""  # "times" or "machines", if it stands under such a heading


def announces_taillard(text: str) -> bool:
    """Whether a text has the headings of Taillard's files. Raises InvalidInputError for his open shops."""
    head = text[:_HEAD_CHARACTERS]
    if _OPEN_SHOP.search(head):
        raise invalid(
            "",
            "this is Taillard's layout of an open shop, in which a job's steps have no order but may not overlap. That "
            "is not modelled. To read the steps in their listed order, give --format taillard.",
        )
    return bool(_SECTION.search(head))


def read_taillard(text: str, notices: list[str]) -> Instance:
    """`jobs machines [seeds and bounds]`, then a row of times and one of machines for each job.

    A flow shop has only times, with a row for each machine.
    """
    lines = _in_usual_order(_number_lines(text, notices))
    if not lines or len(lines[0].values) < 2:
        raise _misfit(lines[0].number if lines else 1, "the first numbers must be those of the jobs and the machines.")
    (first, (jobs, machines, *_), _), *body = lines
    if not jobs or not machines:
        raise invalid(f"line {first}", f"the shop is empty: it has no {'machines' if jobs else 'jobs'}.")
    limits.refuse_above(limits.MAX_MACHINES, machines, "machines", f"line {first}")
    limits.refuse_above(limits.MAX_OPERATIONS, jobs * machines, "operations", f"line {first}")
    shape = [len(line.values) for line in body]
    if shape == [machines] * 2 * jobs:
        return _shop([line.values for line in body[:jobs]], _routes(body[jobs:], machines))
    route = list(range(machines))
    if shape == [jobs] * machines:
        if jobs == machines and not _SECTION.search(text[:_HEAD_CHARACTERS]):
            notices.append(
                "Each row was read as a machine of a flow shop, and each column as a job, as Taillard has it."
            )
        return _shop([list(times) for times in zip(*(line.values for line in body), strict=True)], [route] * jobs)
    if shape == [machines] * jobs and not re.search(r"(?im)^\W*(times|machines)\W*$", text):
        return _shop([line.values for line in body], [route] * jobs)
    width = machines if shape[:1] == [machines] else jobs
    odd = next((line for line in body if len(line.values) != width), lines[-1])
    raise _misfit(
        odd.number,
        f"{jobs} jobs on {machines} machines need {2 * jobs} rows of {machines} numbers for a job shop, or {machines} "
        f"rows of {jobs} for a flow shop. There are {len(body)} rows, and this one has {len(odd.values)}.",
    )


def _misfit(line: int, cause: str) -> LayoutError:
    return LayoutError(invalid(f"line {line}", cause).faults)


def _number_lines(text: str, notices: list[str]) -> list[_Line]:
    """The lines of numbers of the first shop. Taillard's own files hold ten."""
    lines: list[_Line] = []
    shop_count = len(_CAPTION.findall(text))
    caption = 0
    section = ""
    for number, line in enumerate(text.splitlines(), start=1):
        if _CAPTION.match(line):
            if len(lines) > 1 and shop_count > 1:
                notices.append(f"The file holds {shop_count} shops. Only the first was read, up to line {number - 1}.")
                break
            caption, section = number, ""
        elif _SECTION.match(line):
            section = "times" if "times" in line.lower() else "machines"
        words = line.partition("#")[0].replace(", ", " ").split()
        if words and not _LETTER.match(words[0]):
            if odd := next((word for word in words if not re.fullmatch(r"[0-9]{1,18}", word)), ""):
                raise _misfit(number, f"{quoted(odd)} is not a whole number of 0 or more.")
            lines.append(_Line(number, list(map(int, words)), section))
            limits.refuse_above(2 * limits.MAX_OPERATIONS + 1, len(lines), "rows")
    # Some copies have the caption and the sizes last.
    if len(lines) > 1 and lines[-2].number < caption < lines[-1].number:
        lines.insert(0, lines.pop())
    for line_of_times in lines[1:]:
        if max(line_of_times.values) > limits.MAX_TIME:
            raise _misfit(line_of_times.number, f"a time is past the limit of {limits.MAX_TIME:,}.")
    return lines


def _in_usual_order(lines: list[_Line]) -> list[_Line]:
    """The sizes, the times and the machines, where headings tell them apart. The matrices show sizes that lack."""
    times, machines = ([line for line in lines if line.section == section] for section in ("times", "machines"))
    if not times or not machines:
        return lines
    sizes = [line for line in lines if not line.section]
    if not sizes and len(times) != len(machines):
        return lines
    return [*(sizes or [_Line(times[0].number, [len(times), len(times[0].values)])]), *times, *machines]


def _routes(lines: list[_Line], machines: int) -> list[list[int]]:
    """Each job's machines, counted from 0 whichever way the file counts."""
    first = 0 if any(0 in line.values for line in lines) else 1
    for line in lines:
        if (highest := max(line.values)) >= machines + first:
            raise _misfit(line.number, f"machine {highest} is unknown; the shop has {machines}, counted from {first}.")
    return [[machine - first for machine in line.values] for line in lines]


def _shop(times: list[list[int]], routes: list[list[int]]) -> Instance:
    instance = Instance(machines=[Machine(id=f"M{number + 1}") for number in range(len(routes[0]))])
    for number, (durations, route) in enumerate(zip(times, routes, strict=True), start=1):
        job = instance.jobs.add(id=f"J{number}")
        for step, (duration, machine) in enumerate(zip(durations, route, strict=True), start=1):
            job.operations.add(id=str(step)).options.add(machine=f"M{machine + 1}", duration=duration)
    return instance
