"""Guliashki and Kirilov, section IV: their example's offspring, and what the variants of the method reach."""

from pathlib import Path

import numpy as np

from benchmarks.common import WORKLOADS, Rows, print_table
from benchmarks.paper_figures import GULIASHKI_OFFSPRING, GULIASHKI_PARENT
from benchmarks.reproduction.experiment import Experiment, group_of, one_thread
from examples.paper_shops import guliashki_example
from shopfront import compare_fronts, read_instance
from shopfront.fronts.pareto import Points
from shopfront_solver.kernels.arrays import CHOICES, ORDER, Genes, new_genes
from shopfront_solver.published import pbga
from shopfront_solver.search.search_thread import SearchThread

INSTANCES = ("mk01", "mk02", "mk04")
VARIANTS: tuple[dict[str, float | str], ...] = (
    {},
    {"machines": "fastest"},
    {"parent": "next-best"},
    {"parent": "next-best", "population": 20},
)
RUNS = 10


def printed_parent(thread: SearchThread) -> Genes:
    """The paper's first plan, with its operation string in the printed order."""
    problem = thread.problem
    jobs = problem.operations["job"][: problem.size]
    waiting = [np.flatnonzero(jobs == job).tolist() for job in range(len(problem.jobs))]
    genes = new_genes(problem)
    for position, (job, machine) in enumerate(GULIASHKI_PARENT):
        operation = genes[ORDER, position] = waiting[job - 1].pop(0)
        is_chosen = (problem.options["operation"] == operation) & (problem.options["machine"] == machine - 1)
        genes[CHOICES, operation] = is_chosen.argmax()
    return genes


def _offspring_rows() -> Rows:
    with one_thread(guliashki_example(), algorithm="pbga") as (thread, _):
        session = thread.session

        def values(genes: Genes) -> tuple[int, ...]:
            return tuple(map(int, thread.evaluate(session.plain_objective, genes).values[session.values]))

        parent = printed_parent(thread)
        rows: list[list[object]] = []
        for position, printed in GULIASHKI_OFFSPRING.items():
            children = (
                pbga.modified_crossover(thread, parent, position - 1, rule) for rule in ("least-loaded", "fastest")
            )
            rows.append([f"offspring at position {position}", printed, *map(values, children)])
        rows.append(["first parent", values(parent), values(pbga.shifting_bottleneck_start(thread).genes), "the same"])
    return iter(rows)


def run(path: Path | None, parameters: dict[str, float | str], seed: int) -> Points:
    """The archive of a run to its end, on an instance or else on the paper's example."""
    instance = read_instance(path) if path else guliashki_example()
    with one_thread(instance, algorithm="pbga", parameters=parameters, seed=seed) as (thread, options):
        pbga.search(thread, options)
    return thread.session.front.points


def _variant_rows(experiment: Experiment) -> Rows:
    for name, path in {"the example": None, **{name: experiment.path(name) for name in INSTANCES}}.items():
        seeds = experiment.seed_range(RUNS)
        groups = [group_of(*experiment.runs(run, [(path, each, seed) for seed in seeds])) for each in VARIANTS]
        comparison = compare_fronts(WORKLOADS, groups)
        p_values = {each.second: each.p_values["hypervolume"] for each in comparison.contests if each.first == 0}
        cells = [f"{group.summary.values['hypervolume']:.2f}" for group in comparison.groups]
        yield [name, cells[0], *(f"{cells[number]} (p = {p_value:.2g})" for number, p_value in p_values.items())]


def report(experiment: Experiment) -> None:
    print_table(["pbga", "printed", "`machines=least-loaded`", "`machines=fastest`"], _offspring_rows())
    labels = (", ".join(f"`{name}={value}`" for name, value in each.items()) or "defaults" for each in VARIANTS)
    print_table(["median hypervolume", *labels], _variant_rows(experiment))
