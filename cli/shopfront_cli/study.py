"""The runs of a comparison, and its tables."""

import csv
import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from shopfront.errors import InvalidInputError, ShopfrontError, invalid
from shopfront.formats.instances import Loaded
from shopfront.formats.text import inert, write_bytes
from shopfront.fronts.comparing import MAX_FRONTS, compare_fronts, front_of
from shopfront.fronts.indicators import INDICATORS
from shopfront.limits import refuse_above
from shopfront.options import Options, completed
from shopfront.v1.comparison_pb2 import Comparison, Front, FrontGroup
from shopfront.v1.result_pb2 import Result
from shopfront_cli.flags import assignment, flag_place
from shopfront_cli.searching import connect
from shopfront_cli.submitting import run_request, submit
from shopfront_cli.terminal import note, number, print_table, say

_SIGNIFICANT = 0.05
_WHOLE_FRONT = 1000


class Planned(NamedTuple):
    loaded: Loaded
    runs: dict[str, list[Options]]  # by algorithm


class Study(NamedTuple):
    title: str
    groups: list[FrontGroup]
    comparison: Comparison


def check_plot_name(path: Path | None) -> None:
    if path and path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise invalid("--plot", f"{path} must end in .png, .svg or .pdf.")


def plan(instances: Sequence[Loaded], algorithms: Sequence[str], seeds: int, common: Options) -> list[Planned]:
    """Every run, checked before any starts. All share the criteria that the first algorithm would choose."""
    if not algorithms:
        raise invalid("--algorithms", "name at least one.")
    refuse_above(MAX_FRONTS, len(algorithms) * seeds, "runs on one instance", "--seeds")
    planned = []
    for loaded in instances:
        options, runs = common | {"max_plans": common.get("max_plans") or _WHOLE_FRONT}, {}
        for label in algorithms:
            name, *settings = label.split(":")
            own = options | {
                "algorithm": name,
                "parameters": dict(assignment(each, "--algorithms") for each in settings),
            }
            try:
                options["criteria"] = own["criteria"] = list(completed(own, loaded.shop).criteria)
            except InvalidInputError as error:
                raise InvalidInputError(f._replace(place=flag_place(f.place)) for f in error.faults).within(
                    loaded.instance.display_name, ", "
                ) from None
            runs[label] = [own | {"seed": seed} for seed in range(1, seeds + 1)]
        planned.append(Planned(loaded, runs))
    return planned


def run(planned: Sequence[Planned], server: str | None) -> list[Study]:
    runs = [(each.loaded, options) for each in planned for repeats in each.runs.values() for options in repeats]
    results, done, studies = _on_server(runs, server) if server else _in_process(runs), 0, []
    for each in planned:
        groups, title = [], each.loaded.instance.display_name
        for label, repeats in each.runs.items():
            groups.append(
                FrontGroup(label=label, fronts=[_front(next(results), f"{label} on {title}") for _ in repeats])
            )
            done += len(repeats)
            note(f"{done} of {len(runs)} runs: {label} on {title}")
        studies.append(Study(title, groups, compare_fronts(repeats[0]["criteria"] or [], groups)))
    return studies


def _front(result: Result, what: str) -> Front:
    if not result.plans:
        raise ShopfrontError(f"{what} found no plan, so there is nothing to compare.")
    return front_of(result, result.criteria)


def _in_process(runs: Sequence[tuple[Loaded, Options]]) -> Iterator[Result]:
    from shopfront_solver.api import solve_shop

    return (solve_shop(loaded.shop, completed(options, loaded.shop)) for loaded, options in runs)


def _on_server(runs: Sequence[tuple[Loaded, Options]], server: str) -> Iterator[Result]:
    with connect(server) as client:
        instances = {id(loaded): loaded.instance for loaded, _ in runs}
        names = {key: client.create_instance(instance).name for key, instance in instances.items()}
        created = submit(
            client, [run_request(names[id(loaded)], loaded.instance.display_name, options) for loaded, options in runs]
        )
        for status in created:
            if status.code:
                raise ShopfrontError(status.message)
            *_, ended = client.watch_run(status.run.name)
            yield ended.result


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
    rows = [[name, *(cell(index, name) for index in indices)] for name in INDICATORS]
    for title, field in (("covers baseline", "coverage"), ("wop over baseline", "wop")):
        rows.append([title, "", *(f"{getattr(against[index], field):.2f}  " for index in indices[1:])])
    p_values = (against[index].p_values.get("hypervolume") for index in indices[1:])
    rows.append(["p of hypervolume", "", *("" if p is None else f"{p:.3f}  " for p in p_values)])
    rows += [
        [f"best {name}", *(f"{number(group.summary.elite[name])}  " for group in comparison.groups)]
        for name in comparison.criteria
    ]
    print_table([study.title, *(group.label for group in comparison.groups)], rows)
    say(f"Medians. + and -: better and worse than {comparison.groups[0].label} at p < {_SIGNIFICANT} (Mann-Whitney).")
    say()


def write_csv(studies: Sequence[Study], path: Path) -> None:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["instance", "algorithm", "seed", "measure", "value"])
    for study in studies:
        for group in study.comparison.groups:
            for seed, front in enumerate(group.fronts, start=1):
                measures = {**front.values, **{f"best_{name}": value for name, value in front.elite.items()}}
                writer.writerows(
                    [inert(study.title), group.label, seed, name, measures[name]] for name in sorted(measures)
                )
    write_bytes(path, text.getvalue().encode())
