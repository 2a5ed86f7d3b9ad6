"""A comparison of algorithms as CSV, with one value in each row."""

import csv
import io
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from shopfront.formats.text import inert, write_bytes
from shopfront_cli.files.outputs import STANDARD_OUTPUT
from shopfront_cli.workflows.study import Study


def write_measures(studies: Sequence[Study], path: Path) -> None:
    """Write each run's indicators, best values and effort."""

    def rows(study: Study) -> Iterator[Sequence[object]]:
        for group, efforts in zip(study.comparison.groups, study.efforts, strict=True):
            for seed, (front, effort) in enumerate(zip(group.fronts, efforts, strict=True), start=1):
                measures = {**front.values, **{f"best_{name}": value for name, value in front.elite.items()}}
                measures |= {
                    "evaluations": effort.evaluations,
                    "seconds": effort.search_duration.ToMilliseconds() / 1000,
                }
                yield from ([inert(study.title), group.label, seed, name, measures[name]] for name in sorted(measures))

    _write(path, ["instance", "algorithm", "seed", "measure", "value"], (row for s in studies for row in rows(s)))


def write_fronts(studies: Sequence[Study], path: Path) -> None:
    """Write each criterion's value for each plan of each run."""
    rows = (
        [inert(study.title), group.label, seed, plan, name, value]
        for study in studies
        for group in study.groups
        for seed, front in enumerate(group.fronts, start=1)
        for plan, point in enumerate(front.points, start=1)
        for name, value in zip(study.comparison.criteria, point.values, strict=True)
    )
    _write(path, ["instance", "algorithm", "seed", "plan", "criterion", "value"], rows)


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    if path == STANDARD_OUTPUT:
        sys.stdout.buffer.write(text.getvalue().encode())
    else:
        write_bytes(path, text.getvalue().encode())
