import pytest

from shopfront_solver.search.operators.dispatching import usual_rule
from shopfront_solver.search.operators.toolbox import Operators
from shopfront_solver.search.strategies.race import Race
from shopfront_solver.search.strategies.single_objective import SingleObjective
from tests.support.search_threads import thread_for
from tests.support.shops import hard_shop

pytestmark = pytest.mark.usefixtures("kernels")


class Scripted(SingleObjective):
    """Its short runs lower the makespan by the given amounts."""

    def __init__(self, session, *gains):
        super().__init__(session, session.single_criterion(session.values[0]), 1.0)
        self.gains, self.trials, self.steps = list(gains), 0, 0

    def try_out(self, operators, until):
        values = self.best.values.copy()
        values[self.scalarization.lead] -= self.gains[self.trials]
        self.keep(self.best._replace(values=values))
        self.trials += 1

    def step(self, operators):
        self.steps += 1


def raced(*scripts):
    thread = thread_for(hard_shop())
    operators, contenders = Operators(thread), [Scripted(thread.session, *script) for script in scripts]
    race = Race(contenders)
    race.adopt(thread, operators.dispatching.build_now(race.objective, usual_rule(race.scalarization.lead)))
    for _ in range(20):
        race.step(operators)
    return contenders


@pytest.mark.parametrize(
    ("scripts", "winner"),
    [
        ([(50,), (10,), (20,)], 0),
        ([(10, 10), (50, 5), (20,)], 1),
        ([(10, 40, 1), (50, 5, 5)], 1),
        ([(10, 40, 8), (50, 5, 5)], 0),
        ([(10, 190, 45), (200, 30, 20)], 1),
        ([(0,), (0,)], 0),
    ],
    ids=[
        "the usual one",
        "another at once",
        "another in the end",
        "a slow starter",
        "after a poor start",
        "no gain at all",
    ],
)
def test_the_greatest_gain_gets_the_rest_of_the_budget(scripts, winner):
    assert [number for number, contender in enumerate(raced(*scripts)) if contender.steps] == [winner]


def test_a_contender_that_is_far_behind_gets_one_run():
    assert raced((50, 1, 1), (49, 1, 1), (5,))[2].trials == 1


@pytest.mark.parametrize(("slices", "trials"), [(1, 2), (10, 1)])
def test_a_run_that_had_hardly_a_slice_is_made_once_more(monkeypatch, slices, trials):
    scripted = Scripted.try_out

    def with_slices(self, operators, until):
        operators.thread.slices += slices
        scripted(self, operators, until)

    monkeypatch.setattr(Scripted, "try_out", with_slices)
    assert raced((50, 1), (5, 1))[1].trials == trials
