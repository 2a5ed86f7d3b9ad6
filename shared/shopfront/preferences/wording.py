"""Criteria and amounts as a planner would say them."""

from collections.abc import Sequence

from shopfront.shop.criteria import CRITERIA


class Wording:
    """For the columns of a table. A criterion that is not one of Shopfront's keeps its name and has no unit."""

    def __init__(self, criteria: Sequence[str], time_unit: str) -> None:
        self.names = [CRITERIA[name].words if name in CRITERIA else name for name in criteria]
        self._units = [time_unit if name in CRITERIA and CRITERIA[name].is_time else "" for name in criteria]

    def amount(self, column: int, amount: float) -> str:
        """Such as "1,250.5 min": two decimals at most, or two digits of a very small amount."""
        digits = f"{amount:,.2f}".rstrip("0").rstrip(".") if abs(amount) >= 0.1 else f"{amount:.2g}"
        unit = self._units[column]
        return f"{digits} {unit}" if unit else digits

    def listed(self, columns: Sequence[int]) -> str:
        """Such as "makespan, setup time and late jobs"."""
        *most, last = (self.names[column] for column in columns)
        return f"{', '.join(most)} and {last}" if most else last
