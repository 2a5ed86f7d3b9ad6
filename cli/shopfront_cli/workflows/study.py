"""The runs of a comparison."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from shopfront.errors import Fault, InvalidInputError, ShopfrontError, invalid
from shopfront.formats.instances import Loaded
from shopfront.fronts.comparison import MAX_FRONTS, compare_fronts, front_of
from shopfront.limits import refuse_above
from shopfront.options import Options, complete_options, options_message
from shopfront.v1.comparison_pb2 import Comparison, FrontGroup
from shopfront.v1.result_pb2 import Effort, Outcome, Result, StopReason
from shopfront_cli.display.terminal import print_notice
from shopfront_cli.parsing.fault_places import flag_place
from shopfront_cli.parsing.values import assignment
from shopfront_cli.remote.connection import connect
from shopfront_cli.remote.submission import run_request, submit

# Indicators should measure all that an algorithm has found, so the default keeps far more plans than `solve` does.
_WHOLE_FRONT = 1000


class PlannedStudy(NamedTuple):
    """The options of every run on one instance."""

    title: str
    loaded: Loaded
    runs: dict[str, list[Options]]  # by algorithm


class Study(NamedTuple):
    """The fronts that each algorithm has found on one instance, and how they compare."""

    title: str
    groups: list[FrontGroup]
    efforts: list[list[Effort]]  # by group and seed
    comparison: Comparison


def plan_studies(
    instances: Mapping[Path, Loaded], algorithms: Sequence[str], seeds: int, common: Options
) -> list[PlannedStudy]:
    """Every run, checked before any starts. All share the criteria that the first algorithm would choose."""
    if not algorithms:
        raise invalid("--algorithms", "name at least one.")
    refuse_above(MAX_FRONTS, len(algorithms) * seeds, "runs on one instance", "--seeds")
    planned = []
    titles = Counter(loaded.instance.display_name for loaded in instances.values())
    for path, loaded in instances.items():
        title = loaded.instance.display_name if titles[loaded.instance.display_name] == 1 else str(path)
        options = common | {"max_plans": common.get("max_plans") or _WHOLE_FRONT}
        runs = {}
        for label in algorithms:
            name, *settings = label.split(":")
            own: Options = options | {
                "algorithm": name,
                "parameters": dict(assignment(each, "--algorithms") for each in settings),
            }
            try:
                complete = complete_options(options_message(own), loaded.shop)
            except InvalidInputError as error:
                raise InvalidInputError(_placed(fault, label) for fault in error.faults).within(title, ", ") from None
            options["criteria"] = list(complete.criteria)
            own["criteria"] = options["criteria"]
            runs[label] = [own | {"seed": seed} for seed in range(1, seeds + 1)]
        planned.append(PlannedStudy(title, loaded, runs))
    return planned


def _placed(fault: Fault, label: str) -> Fault:
    """Here, an algorithm and its parameters are one word of --algorithms."""
    flag, _, parameter = flag_place(fault.place).partition(" ")
    if flag not in ("--algorithm", "--parameter"):
        return Fault(flag, fault.cause)
    hint = " Put a colon before each parameter." * ("=" in label.partition(":")[0])
    return Fault(", ".join(filter(None, (f"--algorithms {label}", parameter))), fault.cause + hint)


def run_studies(planned: Sequence[PlannedStudy], server: str | None) -> Iterator[Study]:
    """Each instance's study, as soon as its runs have ended."""
    runs = [(each.loaded, options) for each in planned for repeats in each.runs.values() for options in repeats]
    results = _on_server(runs, server) if server else _in_process(runs)
    done = 0
    for each in planned:
        groups = []
        efforts = []
        for label, repeats in each.runs.items():
            what = f"{label} on {each.title}"
            own = list(islice(results, len(repeats)))
            done += len(own)
            print_notice(f"{done} of {len(runs)} runs: {what}")
            for notice in dict.fromkeys(notice for result in own for notice in _notices(result)):
                print_notice(f"  {notice}")
            if not all(result.plans for result in own):
                raise ShopfrontError(f"{what} found no plan, so there is nothing to compare.")
            groups.append(FrontGroup(label=label, fronts=map(front_of, own)))
            efforts.append([result.effort for result in own])
        yield Study(each.title, groups, efforts, compare_fronts(own[0].criteria, groups))


def _notices(result: Result) -> Iterator[str]:
    yield from result.notices
    if result.stop_reason == StopReason.STOP_REASON_COMPLETED and result.outcome == Outcome.OUTCOME_FEASIBLE:
        yield "It ended by its own rule, before the limit."


def _in_process(runs: Sequence[tuple[Loaded, Options]]) -> Iterator[Result]:
    from shopfront_solver.api import solve_shop

    return (solve_shop(loaded.shop, options_message(options)) for loaded, options in runs)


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
