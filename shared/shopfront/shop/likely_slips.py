"""Notices about input that is valid, but more likely a slip than meant."""

from collections.abc import Iterator

from shopfront.errors import quoted, suggestion
from shopfront.shop.criteria import CRITERIA, STABILITY, Basis, Fold, OverJobs, Term
from shopfront.shop.model import FREE, Shop
from shopfront.shop.unused_input import unused_input
from shopfront.v1.run_pb2 import SolveOptions

# A few examples show the slip; a notice for every family would bury the others.
_MOST_FAMILIES = 5


def run_notices(shop: Shop, options: SolveOptions) -> list[str]:
    """A notice for each likely slip in a shop, or in the options of a run on it."""
    return [*instance_notices(shop), *_criteria_slips(shop, options)]


def instance_notices(shop: Shop) -> list[str]:
    """A notice for each likely slip in a shop, whatever is searched for."""
    return [*_unlisted_families(shop), *unused_input(shop)]


def _unlisted_families(shop: Shop) -> list[str]:
    """Notices about families that no changeover names. A mistyped one would lose its changeovers without a word."""
    tables = {id(m.setups): m.setups for m in shop.machines if m.setups and m.setups.changeovers}.values()
    listed = {family for table in tables for pair in table.changeovers for family in pair}
    folded = {family.strip().casefold() for family in listed}
    unlisted: dict[str, int] = {}
    for index, operation in enumerate(shop.operations if listed else ()):
        family = operation.family
        if operation.begun or family in listed or family in unlisted:
            continue
        own = [setups for m in operation.options if (setups := shop.machines[m].setups) and setups.changeovers]
        # Where a table has a default, a family may be left to that on purpose.
        if own and (family.strip().casefold() in folded or all(setups.default == FREE for setups in own)):
            unlisted[family] = index
    notices = []
    for family, index in list(unlisted.items())[:_MOST_FAMILIES]:
        label = shop.label(index)
        if family:
            notices.append(f"No changeover names the family {quoted(family)} of {label}.{suggestion(family, listed)}")
        else:
            notices.append(f"There are changeovers, but {label} has no family.")
    return notices


def _counts_weights(shop: Shop, options: SolveOptions) -> bool:
    """Whether the weights of the jobs affect any criterion of the run."""
    criteria = (CRITERIA[name] for name in options.criteria)
    terms = {each.term for each in criteria if isinstance(each, OverJobs) and each.fold == Fold.WEIGHTED_SUM}
    return Term.COMPLETION in terms or (bool(terms) and any(job.due is not None for job in shop.jobs))


def _criteria_slips(shop: Shop, options: SolveOptions) -> Iterator[str]:
    """Notices about criteria that cannot tell plans apart, and about input that the criteria ignore."""
    has_due_dates = any(job.due is not None for job in shop.jobs)
    has_setups = any(machine.setups for machine in shop.machines)
    for name in options.criteria:
        criterion = CRITERIA[name]
        if isinstance(criterion, OverJobs) and criterion.term in (Term.TARDINESS, Term.TARDY) and not has_due_dates:
            yield f"No job has a due date, so {name} is 0 in every plan."
        elif criterion.basis == Basis.SEQUENCES and not has_setups:
            yield f"No machine has setups, so {name} is 0 in every plan."
    if options.criteria and len({job.weight for job in shop.jobs}) > 1 and not _counts_weights(shop, options):
        yield "The weights of the jobs only break ties: no criterion of this run counts them."
    counted = [name for name in STABILITY if name in options.criteria]
    if counted and options.HasField("preference") and not set(counted) & set(options.preference.criteria):
        yield f"The preference ignores {' and '.join(counted)}, so its first plan may disturb the old one the most."
