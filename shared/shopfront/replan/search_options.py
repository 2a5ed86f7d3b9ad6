"""What a replan searches for."""

from shopfront.options import complete_options
from shopfront.replan.revision import Revision
from shopfront.shop.criteria import STABILITY
from shopfront.v1.run_pb2 import SolveOptions


def replanning_options(options: SolveOptions, revision: Revision) -> SolveOptions:
    """Completed options whose criteria count the disturbance."""
    complete = complete_options(options, revision.shop)
    if not set(STABILITY) & set(complete.criteria):
        complete.criteria.extend(STABILITY)
    # Again, since an algorithm may refuse those.
    return complete_options(complete, revision.shop)
