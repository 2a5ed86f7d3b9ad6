"""The algorithms' names and what each accepts. The services know this much of them; the solver has the rest."""

from collections import Counter
from collections.abc import Callable, Iterator

from shopfront.errors import Faults, not_one_of
from shopfront.shop.model import Shop
from shopfront.v1.run_pb2 import SolveOptions

DEFAULT_ALGORITHM = "auto"
_MOST_EXACT_OPTIONS = 50_000
_MOST_EXACT_PAIRS = 250_000

Objections = Callable[[Shop, SolveOptions], Iterator[str]]


def _none(shop: Shop, options: SolveOptions) -> Iterator[str]:
    yield from ()


def _too_large_to_model(shop: Shop, options: SolveOptions) -> Iterator[str]:
    queues = Counter(machine for o in shop.operations if not o.begun for machine in o.allowed_options())
    if (count := queues.total()) > _MOST_EXACT_OPTIONS:
        yield f"has {count:,} options, more than the limit of {_MOST_EXACT_OPTIONS:,}"
    pairs = sum(length**2 for machine, length in queues.items() if shop.machines[machine].setups)
    if pairs > _MOST_EXACT_PAIRS:
        yield f"has {pairs:,} pairs of operations that may need a setup, more than the limit of {_MOST_EXACT_PAIRS:,}"


ALGORITHMS: dict[str, Objections] = {"auto": _none, "cp-sat": _too_large_to_model}


def check_algorithm(options: SolveOptions, shop: Shop, faults: Faults) -> None:
    name = options.algorithm or DEFAULT_ALGORITHM
    if name not in ALGORITHMS:
        faults.add("algorithm", not_one_of("algorithm", name, ALGORITHMS))
        return
    for objection in ALGORITHMS[name](shop, options):
        faults.add("algorithm", f"{name} cannot take this run: it {objection}. Use {DEFAULT_ALGORITHM}.")
