"""The maximum wait after work that has begun is only a wish. A plan that misses it says so."""

from collections.abc import Sequence

from shopfront.shop.model import MaxWait, Shop, Slot

# The notices travel in a Run, which must stay small.
_MOST_NAMED = 5


def missed_waits(shop: Shop, slots: Sequence[Slot]) -> list[MaxWait]:
    """The maximum waits after begun work that a plan misses, the greatest excess first."""

    def excess(link: MaxWait) -> int:
        return slots[link.after].start - slots[link.before].end - link.wait

    missed = [link for link in shop.max_waits if shop.operations[link.before].begun and excess(link) > 0]
    return sorted(missed, key=excess, reverse=True)


def missed_wait_notices(shop: Shop, slots: Sequence[Slot]) -> list[str]:
    """A notice for each of the gravest missed waits, and one that counts the rest."""
    missed = missed_waits(shop, slots)
    show = shop.clock.show_duration
    notices = [
        f"A maximum wait is missed: {shop.label(after)} starts {show(slots[after].start - slots[before].end)} after "
        f"the end of {shop.label(before)}, which has begun and allows {show(wait)}."
        for before, after, wait in missed[:_MOST_NAMED]
    ]
    if len(missed) > _MOST_NAMED:
        notices.append(f"In all, {len(missed):,} maximum waits after begun work are missed.")
    return notices
