"""The flags that say what to search for, and for how long."""

from dataclasses import dataclass
from typing import Annotated, Any

from shopfront_cli.flags.common import PreferenceSource
from shopfront_cli.flags.declaration import Section, flag


def _tuning(metavar: str, help: str) -> Any:
    return flag(metavar, help, Section.SEARCH)


@dataclass
class SharedSearchFlags:
    """Those that `compare` takes too, since all of its runs can share them."""

    time_limit: Annotated[
        float | None, flag("SECONDS", "How long one search takes. Default: 10, or no limit with --iteration-limit.")
    ] = None
    criteria: Annotated[
        list[str] | None,
        flag("A,B", "What to keep low; see Criteria below. The default suits the shop and the algorithm."),
    ] = None
    preference: PreferenceSource = ""
    max_plans: Annotated[
        int | None, _tuning("N", "Keep at most N alternative plans. Default: 100, fewer for large shops.")
    ] = None
    iteration_limit: Annotated[
        int | None, _tuning("N", "Stop after N steps. The same seed and threads then give the same plans.")
    ] = None
    threads: Annotated[int | None, _tuning("N", "How many cores to search on. Default: all that may be used.")] = None


@dataclass
class SearchFlags(SharedSearchFlags):
    timing: Annotated[
        str | None, flag("earliest|latest", "Start work as early as it can (default), or as late as does no harm.")
    ] = None
    seed: Annotated[int | None, _tuning("N", "Seeds the random choices. Default: 0.")] = None
    algorithm: Annotated[str | None, _tuning("NAME", "One of {algorithms}. Default: auto.")] = None
    parameter: Annotated[
        list[str] | None,
        _tuning("NAME=VALUE", "Set a parameter of the algorithm, such as population=50 for nsga2. Repeatable."),
    ] = None
    islands: Annotated[int | None, flag("N", "Search on up to N of the server's workers at once.", Section.SERVER)] = (
        None
    )
