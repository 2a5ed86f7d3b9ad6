"""The options of a search: their Python form, their validation and their defaults."""

import math
from collections.abc import Mapping, Sequence
from typing import TypedDict

from google.protobuf import json_format

from shopfront import limits
from shopfront.algorithms import DEFAULT_ALGORITHM, algorithm_named, check_fit, complete_parameters
from shopfront.errors import Faults, check_keywords, not_one_of, quoted
from shopfront.preferences.registry import model_for_plans
from shopfront.shop.criteria import check_criteria
from shopfront.shop.model import Shop
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.run_pb2 import SolveOptions, Timing

DEFAULT_SECONDS = 10
_DEFAULT_PLANS = 100
_FEWEST_DEFAULT_PLANS = 3
# Verifying and writing out this many placed operations takes less than a second.
_DEFAULT_PLACEMENTS = 50_000
# A result file with many more would pass the limit on a file's size, and could not be read again.
_MOST_DEFAULT_PLACEMENTS = 200_000
TIMINGS = {"earliest": Timing.TIMING_EARLIEST, "latest": Timing.TIMING_LATEST}
_COUNT_LIMITS = {
    "iteration_limit": 2**63 - 1,
    "threads": limits.MAX_THREADS,
    "max_plans": limits.MAX_PLANS,
    "islands": limits.MAX_ISLANDS,
}


class Options(TypedDict, total=False):
    """The keyword arguments of every call that searches. But for `parameters`, each is a field of SolveOptions."""

    criteria: Sequence[str] | None
    time_limit: float | None
    iteration_limit: int | None
    threads: int | None
    seed: int | None
    algorithm: str | None
    max_plans: int | None
    islands: int | None
    timing: str | None  # "earliest" or "latest"
    parameters: Mapping[str, float | str] | None  # those of a published algorithm, such as {"population": 50}
    preference: Preference | str | None  # a model, or on a server the name of a stored one


def options_message(options: Options) -> SolveOptions:
    """The options as a message, without defaults. Raises InvalidInputError with every bad value."""
    check_keywords(options, Options.__optional_keys__)
    faults = Faults()
    message = SolveOptions(algorithm=options.get("algorithm") or "")
    criteria = options.get("criteria") or []
    message.criteria.extend([criteria] if isinstance(criteria, str) else criteria)
    for name, limit in _COUNT_LIMITS.items():
        if (count := options.get(name)) is not None and _check_count(name, count, limit, faults):
            setattr(message, name, count)
    seed = options.get("seed") or 0
    if abs(seed) < 2**63:
        message.seed = seed
    else:
        faults.add("seed", f"{seed} does not fit in 64 bits.")
    if (seconds := options.get("time_limit")) is not None and _check_seconds(seconds, faults):
        message.time_limit.FromNanoseconds(math.ceil(seconds * 1e9))
    if timing := options.get("timing"):
        if timing not in TIMINGS:
            faults.add("timing", not_one_of("timing", timing, TIMINGS))
        message.timing = TIMINGS.get(timing, Timing.TIMING_UNSPECIFIED)
    if isinstance(preference := options.get("preference"), Preference):
        message.preference.CopyFrom(preference)
    _set_parameters(message, options.get("parameters") or {}, faults)
    faults.raise_any()
    return message


def stored_preference_name(options: Options) -> str:
    """The name of the stored preference that the options refer to, or "" if they carry a model or none."""
    preference = options.get("preference")
    return preference if isinstance(preference, str) else ""


def _set_parameters(message: SolveOptions, given: Mapping[str, float | str], faults: Faults) -> None:
    algorithm = algorithm_named(message.algorithm, faults)
    for name, value in given.items():
        if name not in algorithm.parameters:
            known = ", ".join(algorithm.parameters) or "none"
            faults.add(
                "parameters",
                f"{message.algorithm or DEFAULT_ALGORITHM} has no parameter {quoted(name)}; it has {known}.",
            )
            continue
        try:
            json_format.ParseDict({algorithm.method: {name: value}}, message)
        except json_format.ParseError:
            faults.add("parameters", f"{quoted(str(value))} is not a value for {name}.")


def check_options(options: SolveOptions) -> None:
    """Raise InvalidInputError with each option that is wrong for any shop."""
    faults = Faults()
    algorithm_named(options.algorithm, faults)
    named = options.criteria or options.preference.criteria
    check_criteria(named, "criteria" if options.criteria else "preference.criteria", faults)
    for name, limit in _COUNT_LIMITS.items():
        if count := getattr(options, name):
            _check_count(name, count, limit, faults)
    if options.HasField("time_limit"):
        _check_seconds(seconds_of(options), faults)
    if options.timing not in Timing.values():
        faults.add("timing", f"{options.timing} is not a value of Timing.")
    if options.delivery_first and options.HasField("preference"):
        faults.add("delivery_first", "a preference decides the order of the plans, so leave this unset.")
    faults.raise_any()


def complete_options(options: SolveOptions, shop: Shop) -> SolveOptions:
    """Validated options with the defaults filled in, but for `threads`, which only the searching process knows."""
    check_options(options)
    faults = Faults()
    algorithm = algorithm_named(options.algorithm, faults)
    named = options.criteria or options.preference.criteria
    complete = SolveOptions()
    complete.CopyFrom(options)
    complete.criteria[:] = named or algorithm.criteria(shop)
    complete.delivery_first = options.delivery_first or not (named or options.HasField("preference"))
    if not options.HasField("time_limit"):
        complete.time_limit.FromSeconds(limits.MAX_RUN_SECONDS if options.iteration_limit else DEFAULT_SECONDS)
    complete.max_plans = options.max_plans or _default_plan_count(len(shop.operations))
    complete.algorithm = options.algorithm or DEFAULT_ALGORITHM
    complete.islands = options.islands or 1
    if options.HasField("preference"):
        model_for_plans(options.preference, complete.criteria)
    complete_parameters(complete, faults)
    check_fit(complete, shop, faults)
    faults.raise_any()
    return complete


def _default_plan_count(operations: int) -> int:
    """How many plans a result keeps by default: fewer for a shop with many operations."""
    affordable = max(_FEWEST_DEFAULT_PLANS, _DEFAULT_PLACEMENTS // operations)
    return min(_DEFAULT_PLANS, affordable, _MOST_DEFAULT_PLACEMENTS // operations)


def seconds_of(options: SolveOptions) -> float:
    """The time limit in seconds."""
    return options.time_limit.seconds + options.time_limit.nanos / 1e9


def _check_count(name: str, count: object, limit: int, faults: Faults) -> bool:
    is_valid = isinstance(count, int) and 1 <= count <= limit
    if not is_valid:
        faults.add(name, f"{count!r} is not a whole number from 1 to the limit of {limit:,}.")
    return is_valid


def _check_seconds(seconds: float, faults: Faults) -> bool:
    is_valid = 0 < seconds <= limits.MAX_RUN_SECONDS
    if not is_valid:
        faults.add("time_limit", f"{seconds:g} s must be more than 0 and within the limit of 24 hours.")
    return is_valid
