"""A comparison as a table for people, and as CSV."""

import csv
import io
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from statistics import median

from shopfront.formats.text import inert, write_bytes
from shopfront.fronts.indicators import INDICATORS
from shopfront_cli.files import STANDARD_OUTPUT
from shopfront_cli.study import Study
from shopfront_cli.terminal import number, print_table, say

_SIGNIFICANT = 0.05


def show(study: Study) -> None:
    comparison = study.comparison
    against = {contest.first: contest for contest in comparison.contests if contest.second == 0}
    baseline = comparison.groups[0].summary.values

    def cell(index: int, name: str) -> str:
        value = comparison.groups[index].summary.values[name]
        differs = index in against and against[index].p_values.get(name, 1.0) < _SIGNIFICANT
        mark = "+" if (value > baseline[name]) == INDICATORS[name].more_is_better else "-"
        return f"{value:.4g} {mark if differs else ' '}"

    indices = range(len(comparison.groups))
    rows = [
        [f"{name} ({'more' if indicator.more_is_better else 'less'})", *(cell(index, name) for index in indices)]
        for name, indicator in INDICATORS.items()
    ]
    rows.append(["evaluations", *(f"{median(e.evaluations for e in efforts):,.0f}  " for efforts in study.efforts)])
    for title, field in (("covers baseline", "coverage"), ("wop over baseline", "wop")):
        rows.append([title, "", *(f"{getattr(against[index], field):z.2f}  " for index in indices[1:])])
    p_values = (against[index].p_values.get("hypervolume") for index in indices[1:])
    rows.append(["p of hypervolume", "", *("" if p is None else f"{p:.3f}  " for p in p_values)])
    rows += [
        [f"best {name}", *(f"{number(group.summary.elite[name])}  " for group in comparison.groups)]
        for name in comparison.criteria
    ]
    print_table([study.title, *(group.label for group in comparison.groups)], rows)
    say("Medians, with the better direction. Coverage and wop are means over pairs of runs; best is of all runs.")
    say(f"+ and -: better and worse than {comparison.groups[0].label} at p < {_SIGNIFICANT} (Mann-Whitney).")
    seeds = len(study.efforts[0])
    if 2 / math.comb(2 * seeds, seeds) >= _SIGNIFICANT:
        say("The seeds are too few for that test. Give more with --seeds.")
    say()


def write_measures(studies: Sequence[Study], path: Path) -> None:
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
