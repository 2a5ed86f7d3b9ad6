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
from shopfront.options import Options, completed
from shopfront.v1.comparison_pb2 import Comparison, FrontGroup
from shopfront.v1.result_pb2 import Effort, Outcome, Result, StopReason
from shopfront_cli.flags import assignment, flag_place
from shopfront_cli.searching import connect
from shopfront_cli.submitting import run_request, submit
from shopfront_cli.terminal import note

_WHOLE_FRONT = 1000


class Planned(NamedTuple):
    title: str
    loaded: Loaded
    runs: dict[str, list[Options]]  # by algorithm


class Study(NamedTuple):
    title: str
    groups: list[FrontGroup]
    efforts: list[list[Effort]]  # by group and seed
    comparison: Comparison


def plan(instances: Mapping[Path, Loaded], algorithms: Sequence[str], seeds: int, common: Options) -> list[Planned]:
    """Every run, checked before any starts. All share the criteria that the first algorithm would choose."""
    if not algorithms:
        raise invalid("--algorithms", "name at least one.")
    refuse_above(MAX_FRONTS, len(algorithms) * seeds, "runs on one instance", "--seeds")
    planned, titles = [], Counter(loaded.instance.display_name for loaded in instances.values())
    for path, loaded in instances.items():
        title = loaded.instance.display_name if titles[loaded.instance.display_name] == 1 else str(path)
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
                raise InvalidInputError(_placed(fault, label) for fault in error.faults).within(title, ", ") from None
            runs[label] = [own | {"seed": seed} for seed in range(1, seeds + 1)]
        planned.append(Planned(title, loaded, runs))
    return planned


def _placed(fault: Fault, label: str) -> Fault:
    """Here, an algorithm and its parameters are one word of --algorithms."""
    flag, _, parameter = flag_place(fault.place).partition(" ")
    if flag not in ("--algorithm", "--parameter"):
        return Fault(flag, fault.cause)
    hint = " Put a colon before each parameter." * ("=" in label.partition(":")[0])
    return Fault(", ".join(filter(None, (f"--algorithms {label}", parameter))), fault.cause + hint)


def run(planned: Sequence[Planned], server: str | None) -> Iterator[Study]:
    """Each instance's study, as soon as its runs have ended."""
    runs = [(each.loaded, options) for each in planned for repeats in each.runs.values() for options in repeats]
    results, done = _on_server(runs, server) if server else _in_process(runs), 0
    for each in planned:
        groups, efforts = [], []
        for label, repeats in each.runs.items():
            what, own = f"{label} on {each.title}", list(islice(results, len(repeats)))
            done += len(own)
            note(f"{done} of {len(runs)} runs: {what}")
            for notice in dict.fromkeys(notice for result in own for notice in _notices(result)):
                note(f"  {notice}")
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
