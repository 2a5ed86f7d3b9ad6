import numpy as np
import pytest

from shopfront.options import complete_options, options_message
from shopfront.preferences.registry import build_model
from shopfront_solver.kernels.arrays import CHOICES
from shopfront_solver.published import nsga2
from tests.support.preferences import preference
from tests.support.search_threads import thread_for
from tests.support.shops import classic_shop

pytestmark = pytest.mark.usefixtures("kernels")


def test_the_roulette_puts_the_front_before_rmp_and_alpha_sharpens_it():
    fronts, secondary = np.array([0, 0, 1]), np.array([0.5, 0.1, 0.9])
    assert nsga2.roulette_fitness(fronts, secondary, 1) == pytest.approx([0.75, 0.55, 0.45])
    assert nsga2.roulette_fitness(fronts, secondary, 2) == pytest.approx(np.square([0.75, 0.55, 0.45]))


def test_survival_goes_by_front_then_in_proportion_to_rmp_score_then_by_crowding():
    fronts, scores = np.array([0] * 2 + [1] * 10 + [2]), np.array([0.1] * 2 + [0.75] * 5 + [0.25] * 5 + [1])
    assert nsga2.survivors(fronts, scores, np.arange(13.0), 6).tolist() == [0, 1, 4, 5, 6, 11]
    assert nsga2.survivors(fronts, scores, np.arange(13.0), 10).tolist() == [0, 1, 2, 3, 4, 5, 6, 9, 10, 11]


def test_rmp_star_is_the_mean_of_the_score_the_gain_and_the_nearness():
    model = preference(2, rmp={"weights": [0.4, 0.6], "profiles": [{"levels": [1, 1]}, {"levels": [2, 2]}]})
    # In the paper's order, these are in the 4th and 9th of 9 categories, and the first is a quarter short of the 6th.
    points = np.array([[1.25, 1.75], [0.5, 0.5]])
    assert nsga2.rmp_star(build_model(model), points) == pytest.approx([(4 / 9 + 2 / 9 + 0.75) / 3, 1 / 3])


def test_a_repeated_assignment_comes_behind_all_fronts_but_an_equal_point_does_not():
    points = np.array([[1.0, 1], [1, 1], [1, 1], [2, 2]])
    choices = np.array([[0, 2], [0, 2], [1, 2], [1, 3]], np.uint32)
    assert nsga2.fronts_with_duplicates_last(points, choices).tolist() == [0, 2, 0, 1]


def last_assignments(algorithm, **parameters):
    thread = thread_for(classic_shop(0, jobs=4, steps=3, machines=4), ["makespan", "total_workload"])
    given = {"algorithm": algorithm, "parameters": {"population": 20, "generations": 40, **parameters}}
    *_, last = nsga2.populations(thread, complete_options(options_message(given), thread.session.encoding.shop))
    return {last.genes_of(row)[CHOICES].tobytes() for row in range(20)}


@pytest.mark.parametrize("algorithm", ["nsga2", "moga-rmp"])
def test_clones_take_over_unless_they_rank_last(algorithm):
    assert len(last_assignments(algorithm)) == 20
    assert len(last_assignments(algorithm, duplicates="alike")) < 15
