"""One thread's means to place lists: its ledger, and the prices by which options are chosen."""

import numpy as np

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import (
    CHOICES,
    NONE,
    ORDER,
    Floats,
    Genes,
    Indices,
    Integers,
    Objective,
    new_solution,
)
from shopfront_solver.kernels.serial.arrays import PICKS, WANTED_OPTIONS, new_placer
from shopfront_solver.kernels.serial.list_decoding import decode_list
from shopfront_solver.kernels.serial.timetables import save_timetable
from shopfront_solver.search.scalarization import cost_of, depends_on_time, unit_sizes
from shopfront_solver.search.serial.encoding import SerialEncoding

USUAL_THRIFT = 1.0
# Most work is booked in one or two stretches, for each of a few needs. A ledger that turns out too small is doubled.
_BOOKINGS_AN_OPERATION = 8
# Delaying one operation delays the criteria by only a share of that, which makes prices count for more.
_CRITICAL_SHARE = 0.3
_LEAST_TIME_WEIGHT = 1e-4
_LARGEST_PRICE = 1e9


class ListPlacement:
    """Its solution is its own, since it stays half placed between two calls."""

    def __init__(self, encoding: SerialEncoding) -> None:
        self.encoding = encoding
        self.problem = encoding.problem
        self.constraints = encoding.constraints
        self.solution = new_solution(self.problem)
        self.placer = new_placer(self.problem, self.constraints)
        self.ledger = encoding.new_ledger(_BOOKINGS_AN_OPERATION * self.problem.size + 1)
        self._units = unit_sizes(self.problem)

    def set_prices(self, objective: Objective, thrift: float = USUAL_THRIFT, setup_price: float = 0.0) -> None:
        """Make the choice of an option weigh what the objective weighs, in units of an earlier end."""
        weights = np.zeros(measures.VALUE_COUNT)
        weights[objective.terms["value"]] = objective.terms["weight"] + objective.terms["penalty"]
        timed = [value for value in range(measures.OVERLOAD) if depends_on_time(value)]
        self.price_choices(weights, _CRITICAL_SHARE * float(weights[timed] @ self._units[timed]), thrift, setup_price)

    def price_choices(self, weights: Floats, time_weight: float, thrift: float, setup_price: float) -> None:
        """From the cost of a unit of each value, and that of a unit by which one operation ends later."""
        prices = weights / max(_LEAST_TIME_WEIGHT, time_weight)
        options = self.problem.options
        surcharges: Floats = (
            prices[measures.PROCESSING_COST] * options["cost"]
            + prices[measures.MACHINE_CHANGES] * options["changes_machine"]
            + prices[measures.TOTAL_WORKLOAD] * options["duration"]
        )
        self.placer.surcharges[:] = surcharges.clip(max=_LARGEST_PRICE)
        setup_price += prices[measures.SETUP_TIME] + prices[measures.SETUP_COST] * self._units[measures.SETUP_COST]
        self.placer.state["thrift"] = thrift
        self.placer.state["setup_price"] = thrift + setup_price

    def set_order(self, order: Indices) -> None:
        """List each piece where its first operation is."""
        pieces = self.constraints.tasks["piece"][order]
        if len(pieces) > len(self.placer.pieces):
            pieces = pieces[np.sort(np.unique(pieces, return_index=True)[1])]
        self.placer.pieces[:] = pieces

    def hold_back(self, least_starts: Integers) -> None:
        """Start no operation before its time here, as far as its pin allows."""
        operations = self.encoding.problem.operations.copy()
        own = operations[: self.problem.size]
        own["release"] = np.maximum(own["release"], np.minimum(least_starts, own["latest_start"]))
        self.problem = self.problem._replace(operations=operations)

    def free_choices(self) -> None:
        self.placer.wanted_options[:] = NONE
        self.placer.wanted_picks[:] = NONE

    def adopt(self, genes: Genes, *, holds_choices: bool = False) -> None:
        """Take a timetable's list, and what it wanted or else all that it chose."""
        table, count = genes.view(np.int32), self.constraints.pick_count
        self.set_order(genes[ORDER])
        self.placer.wanted_options[:] = table[CHOICES if holds_choices else WANTED_OPTIONS]
        first = PICKS if holds_choices else len(table) - count
        self.placer.wanted_picks[:] = table[first : first + count].T

    def resume(self, objective: Objective, genes: Genes, cost: float) -> None:
        """Adopt a timetable of that cost. If present prices would make a worse plan of it, its choices are held."""
        self.adopt(genes)
        if self.place(objective) > cost + 1e-6:
            self.adopt(genes, holds_choices=True)

    def place(self, objective: Objective) -> float:
        """Place the whole list, and return its cost."""
        while True:
            decode_list(self.problem, self.constraints, self.solution, objective, self.ledger, self.placer, 0)
            if not self.make_room():
                return cost_of(objective, self.solution.values)

    def make_room(self) -> bool:
        """Replace a ledger that has been full by a larger, empty one. Returns whether it had been."""
        if not self.ledger.state["is_full"][0]:
            return False
        self.clear_ledger(growth=2)
        return True

    def clear_ledger(self, growth: int = 1) -> None:
        self.ledger = self.encoding.new_ledger(growth * len(self.ledger.bookings))
        self.placer.state["depth"] = self.placer.state["decoded"] = 0
        self.placer.placed["is_placed"][: self.problem.size] = 0

    def genes(self) -> Genes:
        """The timetable of the list that was placed last."""
        genes = np.zeros((self.encoding.gene_rows, self.problem.size), np.uint32)
        save_timetable(self.solution, self.ledger, self.placer, genes)
        return genes

    def retimed(self, objective: Objective, genes: Genes, picks: Integers | None = None) -> Genes:
        """The timetable for the options and the order of some genes, whose other rows may be outdated or missing."""
        self.set_order(genes[ORDER])
        self.free_choices()
        self.placer.wanted_options[:] = genes[CHOICES]
        if picks is not None:
            self.placer.wanted_picks[:] = picks
        self.place(objective)
        return self.genes()
