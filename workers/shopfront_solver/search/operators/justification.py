"""Runs forward-backward improvement, with noise on the jobs that fades out."""

from shopfront_solver.kernels import measures
from shopfront_solver.kernels.arrays import Genes, Objective
from shopfront_solver.kernels.justification import justify, new_justifier
from shopfront_solver.search.mirroring import mirrored
from shopfront_solver.search.search_thread import SearchThread
from shopfront_solver.search.session import Candidate

# In mean durations. With more noise the passes lose the plan's order faster than they can pack it again.
_NOISE = 3.0
# The options that one slice places, for about SLICE_SECONDS.
_OPTIONS_A_SLICE = 30_000


def justified(thread: SearchThread, objective: Objective, genes: Genes, until: float) -> Candidate:
    """The best plan of the rounds from a starting plan, until that share of the budget is used."""
    problem, solution, mirror = thread.problem, thread.solution, mirrored(thread.problem, thread.session.encoding.reach)
    justifier = new_justifier(problem, mirror)
    best = genes.copy()
    state = justifier.state[0]
    state["best_cost"] = thread.evaluate(objective, genes).cost
    state["to_makespan"] = objective.terms["value"][0] == measures.MAKESPAN
    rounds = max(1, _OPTIONS_A_SLICE // len(problem.options))
    noise = thread.varied(_NOISE, -0.3, 0.3) * problem.mean_duration
    for progress in thread.progress_until(until):
        state["noise"] = noise * (1 - progress)
        thread.run(justify, problem, mirror, solution, objective, justifier, thread.archive, best, thread.rng, rounds)
        thread.session.budget.evaluations += rounds
    return thread.evaluate(objective, best)
