"""A comparison of algorithms on one instance, as a table."""

import math
from statistics import median

from shopfront.fronts.indicators import INDICATORS
from shopfront_cli.display.terminal import format_number, print_line, print_table
from shopfront_cli.workflows.study import Study

_SIGNIFICANT = 0.05


def show_study(study: Study) -> None:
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
        [f"best {name}", *(f"{format_number(group.summary.elite[name])}  " for group in comparison.groups)]
        for name in comparison.criteria
    ]
    print_table([study.title, *(group.label for group in comparison.groups)], rows)
    print_line(
        "Medians, with the better direction. Coverage and wop are means over pairs of runs; best is of all runs."
    )
    print_line(f"+ and -: better and worse than {comparison.groups[0].label} at p < {_SIGNIFICANT} (Mann-Whitney).")
    seeds = len(study.efforts[0])
    if 2 / math.comb(2 * seeds, seeds) >= _SIGNIFICANT:
        print_line("The seeds are too few for that test. Give more with --seeds.")
    print_line()
