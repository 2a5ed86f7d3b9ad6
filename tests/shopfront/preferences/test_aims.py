import numpy as np
import pytest

from shopfront.preferences.run_preference import RunPreference
from tests.support.preferences import preference

CRITERIA = ["weighted_tardiness", "tardy_jobs", "total_workload"]
# What a brief survey has found: an end for each criterion.
SURVEY = np.array([[1000.0, 100, 1100], [1200, 90, 1100], [5000, 150, 1010]])
BOUNDS = np.array([0.0, 0, 1000])


def aimed_levels(weights, levels, boldness, seed):
    wish = preference(CRITERIA, rmp={"weights": weights, "profiles": [{"levels": levels}]})
    return RunPreference(wish, CRITERIA).aim(SURVEY, BOUNDS, boldness, np.random.default_rng(seed)).levels


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(("column", "level"), [(0, 920), (1, 83), (2, 1005)])
def test_with_time_left_a_weighty_level_just_beyond_the_survey_is_aimed_at(column, level, seed):
    is_weighty = np.arange(3) == column
    weights, levels = np.where(is_weighty, 0.8, 0.1).tolist(), np.where(is_weighty, level, SURVEY.min(axis=0)).tolist()
    assert aimed_levels(weights, levels, boldness=0.9, seed=seed)[column] == level
    assert aimed_levels(weights, levels, boldness=0.05, seed=seed)[column] == np.inf


@pytest.mark.parametrize("seed", range(5))
def test_a_level_below_its_lower_bound_is_never_aimed_at(seed):
    assert aimed_levels([0.1, 0.1, 0.8], [1000, 100, 999], boldness=1.0, seed=seed).tolist() == [1000, 100, np.inf]
