"""The solvers that Shopfront is compared with, on classic flexible job shops. Model building counts as their time."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
import numpy as np
import pyjobshop
from numpy.typing import NDArray
from ortools.sat.python import cp_model
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

import shopfront_solver
from benchmarks.common import WORKLOADS
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.result_pb2 import SearchProgress

Trace = list[tuple[float, float]]
"""Seconds since the call, and the best makespan by then."""
Routings = list[list[list[tuple[int, int]]]]


class Trial(NamedTuple):
    instance: Instance
    seconds: float
    threads: int
    seed: int

    def routings(self) -> Routings:
        """For each job and operation, its machines and durations."""
        index = {machine.id: number for number, machine in enumerate(self.instance.machines)}
        jobs = self.instance.jobs
        return [[[(index[o.machine], o.duration) for o in step.options] for step in job.operations] for job in jobs]


def shopfront_makespan(trial: Trial) -> Trace:
    began = time.monotonic()
    trace: Trace = []

    def note(progress: SearchProgress) -> None:
        trace.extend((time.monotonic() - began, value) for value in progress.best_values.values())

    result = shopfront_solver.solve(
        trial.instance,
        criteria=["makespan"],
        time_limit=trial.seconds,
        threads=trial.threads,
        seed=trial.seed,
        on_progress=note,
    )
    return [*trace, (time.monotonic() - began, result.plans[0].values["makespan"])]


def shopfront_front(trial: Trial) -> NDArray[np.float64]:
    result = shopfront_solver.solve(
        trial.instance,
        criteria=WORKLOADS,
        time_limit=trial.seconds,
        threads=trial.threads,
        seed=trial.seed,
        max_plans=1000,
    )
    return np.array([[plan.values[name] for name in WORKLOADS] for plan in result.plans])


class _Tracer(cp_model.CpSolverSolutionCallback):
    def __init__(self, began: float) -> None:
        super().__init__()
        self.began = began
        self.trace: Trace = []

    def on_solution_callback(self) -> None:
        self.trace.append((time.monotonic() - self.began, self.objective_value))


def _solve(model: cp_model.CpModel, trial: Trial, began: float) -> Trace:
    solver, tracer = cp_model.CpSolver(), _Tracer(began)
    solver.parameters.num_workers, solver.parameters.random_seed = trial.threads, trial.seed
    solver.parameters.max_time_in_seconds = max(0.01, trial.seconds - (time.monotonic() - began))
    solver.solve(model, tracer)
    return tracer.trace


def direct_cp_sat(trial: Trial) -> Trace:
    """Optional intervals on each machine, with each machine's workload at most the makespan."""
    began, model, routings = time.monotonic(), cp_model.CpModel(), trial.routings()
    horizon = sum(max(duration for _, duration in step) for job in routings for step in job)
    makespan = model.new_int_var(0, horizon, "")
    queues: list[list[tuple[cp_model.IntVar, int, cp_model.IntVar]]] = [[] for _ in trial.instance.machines]
    for job in routings:
        end: cp_model.LinearExprT = 0
        for step in job:
            start, chosen = model.new_int_var(0, horizon, ""), [model.new_bool_var("") for _ in step]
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
    return _solve(model, trial, began)


def pyjobshop_cp_sat(trial: Trial) -> Trace:
    from pyjobshop.solvers.ortools import CPModel

    began, model = time.monotonic(), pyjobshop.Model()
    machines = [model.add_machine() for _ in trial.instance.machines]
    for routing in trial.routings():
        job, previous = model.add_job(), None
        for step in routing:
            task = model.add_task(job)
            for machine, duration in step:
                model.add_mode(task, machines[machine], duration)
            if previous is not None:
                model.add_end_before_start(previous, task)
            previous = task
    return _solve(CPModel(model.data()).model, trial, began)


def _decode(keys: Any, jobs: Any, firsts: Any, options: Any, machines: int) -> Any:
    """Random keys: the first half picks options, and the order of the second half is that of the jobs' turns."""
    size, values = len(jobs), np.zeros((len(keys), 3))
    for row in numba.prange(len(keys)):
        following, job_free = np.searchsorted(jobs, np.arange(jobs[-1] + 1)), np.zeros(jobs[-1] + 1)
        machine_free, loads = np.zeros(machines), np.zeros(machines)
        for job in jobs[np.argsort(keys[row, size:])]:
            step = following[job]
            following[job] += 1
            count = firsts[step + 1] - firsts[step]
            machine, duration = options[firsts[step] + min(count - 1, int(keys[row, step] * count))]
            job_free[job] = machine_free[machine] = max(job_free[job], machine_free[machine]) + duration
            loads[machine] += duration
        values[row] = job_free.max(), loads.sum(), loads.max()
    return values


_compiled_decode = numba.njit(parallel=True)(_decode)


def _nsga2(trial: Trial, columns: int) -> tuple[Trace, NDArray[np.float64]]:
    """pymoo's defaults, with a compiled decoder on all threads."""
    routings = trial.routings()
    steps = [sorted(step, key=lambda option: option[1]) for job in routings for step in job]
    jobs = np.array([number for number, job in enumerate(routings) for _ in job])
    shop = (jobs, np.cumsum([0, *map(len, steps)]), np.concatenate(steps), len(trial.instance.machines))
    numba.set_num_threads(min(trial.threads, numba.config.NUMBA_NUM_THREADS))
    _compiled_decode(np.zeros((1, 2 * len(steps))), *shop)
    began, trace = time.monotonic(), []

    class Shop(Problem):  # type: ignore[misc]
        def _evaluate(self, keys: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = _compiled_decode(np.ascontiguousarray(keys), *shop)[:, :columns]
            trace.append((time.monotonic() - began, out["F"][:, 0].min()))

    problem = Shop(n_var=2 * len(steps), n_obj=columns, xl=0.0, xu=1.0)
    found = minimize(problem, NSGA2(pop_size=100), TimeBasedTermination(trial.seconds), seed=trial.seed)
    return trace, np.atleast_2d(found.F)


MAKESPAN_SOLVERS: dict[str, Callable[[Trial], Trace]] = {
    "Shopfront": shopfront_makespan,
    "CP-SAT, direct": direct_cp_sat,
    "CP-SAT, PyJobShop": pyjobshop_cp_sat,
    "pymoo NSGA-II": lambda trial: _nsga2(trial, 1)[0],
}
FRONT_SOLVERS: dict[str, Callable[[Trial], NDArray[np.float64]]] = {
    "Shopfront": shopfront_front,
    "pymoo NSGA-II": lambda trial: _nsga2(trial, 3)[1],
}
