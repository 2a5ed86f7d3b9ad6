"""The registry of algorithms: their names, parameters and limits, which the services read without the solver."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from shopfront.errors import Faults, not_one_of, quoted
from shopfront.shop.criteria import CRITERIA, Basis, default_criteria
from shopfront.shop.model import Shop
from shopfront.v1.run_pb2 import SolveOptions

DEFAULT_ALGORITHM = "auto"
# The exact model has a variable for each option, and for each pair of operations on a machine with setups.
_MOST_EXACT_OPTIONS = 50_000
_MOST_EXACT_PAIRS = 250_000
# These bound memory: GMD keeps a tail for each operation and job, a genetic algorithm a gene for each operation and
# member of its population.
_MOST_TAILS = 5_000_000
_MOST_GENES = 20_000_000
_UNLIMITED = 2**31 - 1
_WORKLOADS = ("makespan", "total_workload", "max_workload")
_RESULTS = ("archive", "population")

FitCheck = Callable[[Shop, SolveOptions], Iterator[str]]
"""Yields each reason why an algorithm cannot take a run, in words that follow "it"."""


class ParameterRange(NamedTuple):
    """A numeric parameter's default, and the values that it may take."""

    default: float
    lowest: float
    highest: float


class Algorithm(NamedTuple):
    """What an algorithm cannot do, its default criteria for a shop, and its parameters."""

    fit_checks: Sequence[FitCheck] = ()
    criteria: Callable[[Shop], Sequence[str]] = default_criteria
    model: str = ""  # the kind of preference that it searches with
    method: str = ""  # if published: its module in shopfront_solver.published, and its parameters' field of the options
    parameters: Mapping[str, ParameterRange | Sequence[str]] = {}  # of words, the first is the default


def _too_large_to_model(shop: Shop, options: SolveOptions) -> Iterator[str]:
    if options.algorithm != "cp-sat" and options.nsga2.decoder != "exact":
        return
    option_counts = Counter(machine for o in shop.operations if not o.begun for machine in o.allowed_options())
    if (count := option_counts.total()) > _MOST_EXACT_OPTIONS:
        yield f"has {count:,} options, more than the limit of {_MOST_EXACT_OPTIONS:,}"
    pairs = sum(length**2 for machine, length in option_counts.items() if shop.machines[machine].setups)
    if pairs > _MOST_EXACT_PAIRS:
        yield f"has {pairs:,} pairs of operations that may need a setup, more than the limit of {_MOST_EXACT_PAIRS:,}"


def _too_many_genes(shop: Shop, options: SolveOptions) -> Iterator[str]:
    if max(options.nsga2.population, options.censga.population) * len(shop.operations) > _MOST_GENES:
        yield f"has more operations times population than the limit of {_MOST_GENES:,}"


def _links_across_jobs(shop: Shop, options: SolveOptions) -> Iterator[str]:
    waiting = (operation for operation in shop.operations if not operation.begun)
    links = ((shop.operations[index], operation) for operation in waiting for index in operation.predecessors)
    if any(before.job != after.job and not before.begun for before, after in links):
        yield "has assemblies across jobs, which an order of whole jobs cannot express"


def _has_branches(shop: Shop) -> bool:
    """Whether any operation that is still to do has several such predecessors or successors."""
    successors = [shop.successors[index] for index, operation in enumerate(shop.operations) if not operation.begun]
    linked = [index for indices in successors for index in indices]
    return any(len(indices) > 1 for indices in successors) or len(set(linked)) < len(linked)


def _beyond_longest_paths(shop: Shop, options: SolveOptions) -> Iterator[str]:
    """The features of a run that heads and tails on a graph of chains do not describe."""
    tail_count = len(shop.operations) * len(shop.jobs)
    features = {
        "calendars or downtime": not all(machine.hours.always_open for machine in shop.machines),
        "setups": any(machine.setups for machine in shop.machines),
        "pinned starts": any(o.pin_start is not None and not o.begun for o in shop.operations),
        "deadlines": any(job.deadline is not None for job in shop.jobs),
        "branching routings": _has_branches(shop),
        f"more operations times jobs than the limit of {_MOST_TAILS:,}": tail_count > _MOST_TAILS,
    }
    yield from (f"has {name}" for name, is_used in features.items() if is_used)
    for name in options.criteria:
        if CRITERIA[name].basis != Basis.COMPLETIONS:
            yield f"has the criterion {name}, which is no function of the jobs' completion times"
    if options.gmd.min_diversification > options.gmd.max_diversification:
        yield "has a min_diversification above its max_diversification"


def _side_constraints(shop: Shop, options: SolveOptions) -> Iterator[str]:
    """The papers' encodings and moves know machines and routings only."""
    yield from (f"has {name}" for name in shop.side_constraints)


def _has_due_dates(shop: Shop) -> bool:
    return any(job.due is not None for job in shop.jobs)


def _regular_criteria(shop: Shop) -> Sequence[str]:
    if _has_due_dates(shop):
        return ("makespan", "max_tardiness", "total_tardiness", "tardy_jobs")
    return ("makespan", "total_completion")


def _delay_and_changeovers(shop: Shop) -> Sequence[str]:
    suits = _has_due_dates(shop) and any(machine.setups for machine in shop.machines)
    return ("total_tardiness", "setup_cost") if suits else default_criteria(shop)


_NSGA2 = Algorithm(
    (_too_large_to_model, _too_many_genes),
    lambda _: ("makespan", "total_workload", "workload_variance"),
    method="nsga2",
    parameters={
        "population": ParameterRange(100, 2, 2000),
        "generations": ParameterRange(_UNLIMITED, 1, _UNLIMITED),
        "mutation_rate": ParameterRange(0.02, 0, 1),
        "alpha": ParameterRange(2, 0, 100),
        "decoder": ("search", "exact"),
        "duplicates": ("last", "alike"),
        "result": _RESULTS,
    },
)
ALGORITHMS = {
    "auto": Algorithm(),
    "cp-sat": Algorithm((_too_large_to_model,)),
    "nsga2": _NSGA2,
    "moga-rmp": _NSGA2._replace(model="rmp"),
    "gmd": Algorithm(
        (_beyond_longest_paths,),
        _regular_criteria,
        method="gmd",
        parameters={
            "neighbourhood": ("N2", "N1"),
            "strategy": ("T3", "T1", "T2", "T4"),
            "min_diversification": ParameterRange(4, 1, 1000),
            "max_diversification": ParameterRange(10, 1, 1000),
        },
    ),
    "pbga": Algorithm(
        criteria=lambda _: _WORKLOADS,
        model="promethee",
        method="pbga",
        parameters={
            "population": ParameterRange(4, 2, 200),
            "generations": ParameterRange(_UNLIMITED, 1, _UNLIMITED),
            "parent": ("best", "next-best"),
            "machines": ("least-loaded", "fastest"),
            "result": _RESULTS,
        },
    ),
    "censga": Algorithm(
        (_links_across_jobs, _too_many_genes),
        lambda _: _WORKLOADS,
        method="censga",
        parameters={
            "population": ParameterRange(200, 2, 2000),
            "generations": ParameterRange(200, 1, _UNLIMITED),
            "crossover_rate": ParameterRange(0.85, 0, 1),
            "mutation_rate": ParameterRange(0.1, 0, 1),
            "reduction_rate": ParameterRange(0.65, 0.01, 0.99),
            "result": _RESULTS,
        },
    ),
    "moon2r": Algorithm(
        (_links_across_jobs,),
        _delay_and_changeovers,
        model="rbf",
        method="moon2r",
        parameters={
            "steps": ParameterRange(400, 1, _UNLIMITED),
            "moves": ParameterRange(250, 1, 1_000_000),
            "cooling": ParameterRange(0.95, 0.01, 1),
            "temperature": ParameterRange(0.2, 0, 1000),
            "reheat_after": ParameterRange(5, 0, _UNLIMITED),
            "machines": ("annealed", "earliest"),
            "placement": ("gap", "last"),
        },
    ),
}
PUBLISHED = {name: algorithm.method for name, algorithm in ALGORITHMS.items() if algorithm.method}


def algorithm_named(name: str, faults: Faults) -> Algorithm:
    """The algorithm of that name. Any other name gives the default, with a fault unless the name is empty."""
    if (name or DEFAULT_ALGORITHM) not in ALGORITHMS:
        faults.add("algorithm", not_one_of("algorithm", name, ALGORITHMS))
    return ALGORITHMS.get(name, ALGORITHMS[DEFAULT_ALGORITHM])


def complete_parameters(options: SolveOptions, faults: Faults) -> None:
    """Check the parameters of options that name a known algorithm, and fill in their defaults."""
    algorithm, given = ALGORITHMS[options.algorithm], options.WhichOneof("parameters")
    if given and given != algorithm.method:
        faults.add(given, f"these are not parameters of {options.algorithm}.")
        return
    for name, allowed in algorithm.parameters.items():
        parameters, path = getattr(options, algorithm.method), f"{algorithm.method}.{name}"
        if not parameters.HasField(name):
            setattr(parameters, name, allowed[0])
        value = getattr(parameters, name)
        if not isinstance(allowed, ParameterRange):
            if value not in allowed:
                faults.add(path, f"{quoted(value)} is not one of {', '.join(sorted(allowed))}.")
        elif not allowed.lowest <= value <= allowed.highest:
            faults.add(path, f"{value:g} is not between {allowed.lowest:,.10g} and {allowed.highest:,.10g}.")


def check_fit(options: SolveOptions, shop: Shop, faults: Faults) -> None:
    """Refuse by name what the algorithm of otherwise sound options cannot do."""
    algorithm, model = ALGORITHMS[options.algorithm], options.preference.WhichOneof("model")
    if model and algorithm.model and model != algorithm.model:
        faults.add("preference", f"{options.algorithm} searches with a {algorithm.model} model, not a {model} one.")
    for check in (_side_constraints, *algorithm.fit_checks) if algorithm.method else algorithm.fit_checks:
        for reason in check(shop, options):
            advice = f"Change that, or use {DEFAULT_ALGORITHM}."
            faults.add("algorithm", f"{options.algorithm} cannot take this run: it {reason}. {advice}")
