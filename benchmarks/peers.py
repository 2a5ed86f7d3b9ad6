"""The solvers that Shopfront is compared with, on classic flexible job shops. Model building counts as their time."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
import pyjobshop
from ortools.sat.python import cp_model
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import shopfront_solver
from benchmarks.common import WORKLOADS, points
from shopfront.fronts.pareto import Points
from shopfront.v1.instance_pb2 import Instance, Operation
from shopfront.v1.result_pb2 import SearchProgress

Trace = list[tuple[float, float]]
"""Seconds since the call, and the best makespan by then."""
Routings = list[list[list[tuple[int, int]]]]


class Setting(NamedTuple):
    """What every solver gets for one run."""

    instance: Instance
    seconds: float
    threads: int
    seed: int

    def routings(self) -> Routings:
        """For each job and operation, its machines and durations."""
        index = {machine.id: number for number, machine in enumerate(self.instance.machines)}

        def options(operation: Operation) -> list[tuple[int, int]]:
            return [(index[option.machine], option.duration) for option in operation.options]

        return [[options(operation) for operation in job.operations] for job in self.instance.jobs]


def shopfront_makespan(setting: Setting) -> Trace:
    began = time.monotonic()
    trace: Trace = []

    def on_progress(progress: SearchProgress) -> None:
        trace.extend((time.monotonic() - began, value) for value in progress.best_values.values())

    result = shopfront_solver.solve(
        setting.instance,
        criteria=["makespan"],
        time_limit=setting.seconds,
        threads=setting.threads,
        seed=setting.seed,
        on_progress=on_progress,
    )
    return [*trace, (time.monotonic() - began, result.plans[0].values["makespan"])]


def shopfront_front(setting: Setting) -> Points:
    result = shopfront_solver.solve(
        setting.instance,
        criteria=WORKLOADS,
        time_limit=setting.seconds,
        threads=setting.threads,
        seed=setting.seed,
        max_plans=1000,
    )
    return points(result)


class _Tracer(cp_model.CpSolverSolutionCallback):
    def __init__(self, began: float) -> None:
        super().__init__()
        self.began = began
        self.trace: Trace = []

    def on_solution_callback(self) -> None:
        self.trace.append((time.monotonic() - self.began, self.objective_value))


def solve_in_time(model: cp_model.CpModel, setting: Setting, began: float) -> Trace:
    """With the time that building the model has left."""
    solver = cp_model.CpSolver()
    tracer = _Tracer(began)
    solver.parameters.num_workers = setting.threads
    solver.parameters.random_seed = setting.seed
    solver.parameters.max_time_in_seconds = max(0.01, setting.seconds - (time.monotonic() - began))
    solver.solve(model, tracer)
    return tracer.trace


def direct_cp_sat(setting: Setting) -> Trace:
    """Optional intervals on each machine, with each machine's workload at most the makespan."""
    began = time.monotonic()
    model = cp_model.CpModel()
    routings = setting.routings()
    horizon = sum(max(duration for _, duration in step) for job in routings for step in job)
    makespan = model.new_int_var(0, horizon, "")
    queues: list[list[tuple[cp_model.IntVar, int, cp_model.IntVar]]] = [[] for _ in setting.instance.machines]
    for job in routings:
        end: cp_model.LinearExprT = 0
        for step in job:
            start = model.new_int_var(0, horizon, "")
            chosen = [model.new_bool_var("") for _ in step]
            model.add_exactly_one(chosen)
            model.add(start >= end)
            end = start + sum(duration * flag for (_, duration), flag in zip(step, chosen, strict=True))
            for (machine, duration), flag in zip(step, chosen, strict=True):
                queues[machine].append((start, duration, flag))
        model.add(makespan >= end)
    for queue in queues:
        model.add_no_overlap(model.new_optional_fixed_size_interval_var(*entry, "") for entry in queue if entry[1])
        model.add(sum(duration * flag for _, duration, flag in queue) <= makespan)
    model.minimize(makespan)
    return solve_in_time(model, setting, began)


def pyjobshop_cp_sat(setting: Setting) -> Trace:
    from pyjobshop.solvers.ortools import CPModel

    began = time.monotonic()
    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in setting.instance.machines]
    for routing in setting.routings():
        job = model.add_job()
        previous = None
        for step in routing:
            task = model.add_task(job)
            for machine, duration in step:
                model.add_mode(task, machines[machine], duration)
            if previous is not None:
                model.add_end_before_start(previous, task)
            previous = task
    return solve_in_time(CPModel(model.data()).model, setting, began)


def _decode(keys: Any, jobs: Any, firsts: Any, options: Any, machines: int) -> Any:
    """The makespan, total and heaviest workload of each row of random keys.

    The first half of a row picks options, and the order of its second half is that of the jobs' turns. `jobs` has each
    operation's job, and `firsts` where its rows of `options` begin.
    """
    size = len(jobs)
    values = np.zeros((len(keys), 3))
    for row in numba.prange(len(keys)):
        next_step = np.searchsorted(jobs, np.arange(jobs[-1] + 1))
        job_free = np.zeros(jobs[-1] + 1)
        machine_free, loads = np.zeros(machines), np.zeros(machines)
        for job in jobs[np.argsort(keys[row, size:])]:
            step = next_step[job]
            next_step[job] += 1
            count = firsts[step + 1] - firsts[step]
            machine, duration = options[firsts[step] + min(count - 1, int(keys[row, step] * count))]
            job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + duration
            loads[machine] += duration
        values[row] = job_free.max(), loads.sum(), loads.max()
    return values


_compiled_decode = numba.njit(parallel=True)(_decode)


def _nsga2(setting: Setting, columns: int) -> tuple[Trace, Points]:
    """The trace and front on the first `columns` criteria, by pymoo's defaults with a compiled, parallel decoder."""
    routings = setting.routings()
    steps = [sorted(step, key=lambda option: option[1]) for job in routings for step in job]
    jobs = np.array([number for number, job in enumerate(routings) for _ in job])
    shop = (jobs, np.cumsum([0, *map(len, steps)]), np.concatenate(steps), len(setting.instance.machines))
    numba.set_num_threads(min(setting.threads, numba.config.NUMBA_NUM_THREADS))
    # Compile before the clock starts.
    _compiled_decode(np.zeros((1, 2 * len(steps))), *shop)
    began = time.monotonic()
    trace: Trace = []

    class Shop(Problem):  # type: ignore[misc]
        def _evaluate(self, keys: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = _compiled_decode(np.ascontiguousarray(keys), *shop)[:, :columns]
            trace.append((time.monotonic() - began, out["F"][:, 0].min()))

    problem = Shop(n_var=2 * len(steps), n_obj=columns, xl=0.0, xu=1.0)
    found = minimize(problem, NSGA2(pop_size=100), TimeBasedTermination(setting.seconds), seed=setting.seed)
    return trace, np.atleast_2d(found.F)


MAKESPAN_SOLVERS: dict[str, Callable[[Setting], Trace]] = {
    "Shopfront": shopfront_makespan,
    "CP-SAT, direct": direct_cp_sat,
    "CP-SAT, PyJobShop": pyjobshop_cp_sat,
    "pymoo NSGA-II": lambda setting: _nsga2(setting, 1)[0],
}
FRONT_SOLVERS: dict[str, Callable[[Setting], Points]] = {
    "Shopfront": shopfront_front,
    "pymoo NSGA-II": lambda setting: _nsga2(setting, 3)[1],
}
