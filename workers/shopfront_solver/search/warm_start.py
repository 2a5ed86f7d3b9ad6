"""Warm starts: genes from plans that were made elsewhere: a baseline, an earlier run or another island."""

import heapq
from collections.abc import Mapping, Sequence
from itertools import islice, repeat
from typing import NamedTuple

import numpy as np

from shopfront.shop.model import Shop, Slot
from shopfront.shop.plan_clock import on_clock
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.store_pb2 import Sketch
from shopfront_solver.kernels import arrays, measures
from shopfront_solver.kernels.arrays import NEVER, NONE, ORDER, Genes, Objective, Problem
from shopfront_solver.search.encoding import Encoding
from shopfront_solver.search.scalarization import Scalarization, unit_sizes
from shopfront_solver.search.serial.booked_timetable import reinsertion_pays
from shopfront_solver.search.serial.encoding import SerialEncoding
from shopfront_solver.search.serial.list_placement import ListPlacement

_WAIT_TO_REROUTE = 2.0  # in mean durations


class Place(NamedTuple):
    machine: int
    start: int
    resources: Sequence[int] = ()
    setup_start: int | None = None


Placements = Mapping[int, Place]
"""For some of a shop's operations."""


def baseline_placements(shop: Shop) -> Placements:
    return {
        index: Place(each.baseline_machine, each.baseline_start, each.baseline_resources, each.baseline_setup_start)
        for index, each in enumerate(shop.operations)
        if each.baseline_machine is not None
    }


def plan_placements(shop: Shop, plan: Plan) -> Placements:
    """Whatever of a plan still fits the shop, which may have changed since."""
    places = {}
    for placed in on_clock(plan, shop.clock).operations:
        index, machine = (
            shop.operation_index.get((placed.job, placed.operation)),
            shop.machine_index.get(placed.machine),
        )
        if index is not None and machine is not None:
            resources = [shop.resource_index.get(name, NONE) for name in placed.resources]
            start = shop.clock.read(placed, "start", round_up=False) or 0
            setup_start = shop.clock.read(placed, "setup_start", round_up=False) if shop.resources else None
            places[index] = Place(machine, start, resources, setup_start)
    return places


def sketch_placements(sketch: Sketch) -> Placements:
    resources = iter(sketch.resources)
    counts, setup_starts = sketch.resource_counts or repeat(0), sketch.setup_starts or repeat(None)
    rows = zip(sketch.machines, sketch.starts, counts, setup_starts, strict=False)
    return {
        index: Place(machine, start, tuple(islice(resources, count)), setup_start)
        for index, (machine, start, count, setup_start) in enumerate(rows)
    }


def sketch_of(encoding: Encoding, solution: arrays.Solution, genes: Genes) -> Sketch:
    """From a plan's genes and the solution that they are loaded in."""
    steps = solution.steps[: encoding.problem.size]
    columns = np.zeros((2, len(encoding.shop.operations)), np.int64)
    columns[:, encoding.indices] = encoding.option_machines[steps["option"]], steps["start"]
    sketch = Sketch(machines=columns[0].tolist(), starts=columns[1].tolist())
    if encoding.shop.resources:
        slots = encoding.slots(solution, genes)
        sketch.resource_counts.extend(len(slot.resources) for slot in slots)
        sketch.resources.extend(resource for slot in slots for resource in slot.resources)
        sketch.setup_starts.extend(slot.start if slot.setup_start is None else slot.setup_start for slot in slots)
    return sketch


def genes_of_slots(encoding: Encoding, slots: Sequence[Slot]) -> Genes:
    """The genes of a whole, valid plan. They make a plan that is as good on every criterion."""
    if isinstance(encoding, SerialEncoding):
        return encoding.genes_of(slots)
    return genes_from(encoding, {index: Place(slot.machine, slot.start) for index, slot in enumerate(slots)})


def genes_from(encoding: Encoding, places: Placements, *, new_work_last: bool = False) -> Genes:
    """Keep the machines and the order of the given places, as far as options and precedences allow.

    Other work takes its fastest option, either as soon as it could start in an empty shop or after everything else.
    """
    genes = _sequenced(encoding, places, new_work_last=new_work_last)
    return _timetable(_as_planned(encoding, places, genes)) if isinstance(encoding, SerialEncoding) else genes


def giving_way(encoding: SerialEncoding, places: Placements) -> Genes:
    """A timetable in which all work keeps its place if it can. The rest, and new work, goes into the gaps."""
    placement = _as_planned(encoding, places, _sequenced(encoding, places, new_work_last=True))
    operations = placement.problem.operations[: encoding.problem.size]
    is_planned = np.isin(encoding.indices, list(places)) & (operations["latest_start"] == NEVER)
    placement.placer.planned_starts[is_planned] = operations["release"][is_planned]
    return _timetable(placement)


def rerouted(encoding: SerialEncoding, places: Placements) -> Genes:
    """A timetable in which work keeps its turn, and changes its machine where it would wait long. New work cuts in."""
    problem = encoding.problem
    placement = _as_planned(encoding, places, _sequenced(encoding, places, new_work_last=False))
    placement.placer.wanted_options[:] = NONE
    placement.placer.surcharges[:] = _WAIT_TO_REROUTE * problem.mean_duration * problem.options["changes_machine"]
    return _timetable(placement)


def _sequenced(encoding: Encoding, places: Placements, *, new_work_last: bool) -> Genes:
    """Only the options and the order."""
    shop, problem = encoding.shop, encoding.problem
    rows, indices = encoding.rows.tolist(), encoding.indices.tolist()
    machines = encoding.option_machines.tolist()
    ranges = problem.operations[["first_option", "end_option"]][: problem.size].tolist()
    after_all = max((place.start for place in places.values()), default=0) + 1 - shop.now if new_work_last else 0
    choices, keys = [], []
    for index, (first, end) in zip(indices, ranges, strict=True):
        machine, start = places[index][:2] if index in places else (NONE, encoding.empty.starts[index] + after_all)
        choices.append(next((option for option in range(first, end) if machines[option] == machine), first))
        pin = shop.operations[index].pin_start
        keys.append(start if pin is None else pin)

    unmet = [sum(rows[other] != NONE for other in shop.operations[index].predecessors) for index in indices]
    ready = sorted((keys[row], row) for row, count in enumerate(unmet) if count == 0)
    order = []
    while ready:
        order.append(heapq.heappop(ready)[1])
        for successor in map(rows.__getitem__, shop.successors[indices[order[-1]]]):
            unmet[successor] -= 1
            if unmet[successor] == 0:
                heapq.heappush(ready, (keys[successor], successor))
    return np.array([choices, order], np.uint32)


def _any_objective(problem: Problem) -> Objective:
    return Scalarization(measures.MAKESPAN, {measures.MAKESPAN: 1.0}).objective(unit_sizes(problem))


def _timetable(placement: ListPlacement) -> Genes:
    placement.place(_any_objective(placement.problem))
    return placement.genes()


def _as_planned(encoding: SerialEncoding, places: Placements, genes: Genes) -> ListPlacement:
    """A list in the genes' order that wants the machines and the people of the places. Other work may go anywhere.

    A larger shop also keeps their times. Its plans are so tight that work which moved up would displace other work.
    """
    placement = ListPlacement(encoding)
    placement.set_prices(_any_objective(encoding.problem))
    placement.set_order(genes[ORDER])
    placer, keeps_times = placement.placer, reinsertion_pays(encoding.problem)
    least_starts = np.full(encoding.problem.size, -NEVER)
    for row, index in enumerate(encoding.indices.tolist()):
        if index in places:
            machine, start, resources, setup_start = places[index]
            option = encoding.option_for(row, machine, resources)
            placer.wanted_options[row] = NONE if option is None else option
            picks = resources[: encoding.constraints.pick_count]
            placer.wanted_picks[row, : len(picks)] = picks
            if keeps_times:
                least_starts[row] = start
                placer.wanted_setup_starts[row] = NEVER if setup_start is None else setup_start
    placement.hold_back(least_starts)
    return placement
