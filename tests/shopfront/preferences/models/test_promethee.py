import json

import numpy as np
import pytest

from shopfront import rank
from tests.support.preferences import curved_front, in_input_order, preference, table

SHAPES = {"usual": "USUAL", "ushape": "U", "vshape": "V", "level": "LEVEL", "linear": "LINEAR", "gaussian": "GAUSSIAN"}
THRESHOLDS = {"q": "indifference", "p": "preference", "s": "sigma"}


def model_of(case):
    specs = case["criteria"]
    functions = [
        {"shape": f"SHAPE_{SHAPES[s['function']]}", **{THRESHOLDS[k]: s[k] for k in THRESHOLDS.keys() & s}}
        for s in specs
    ]
    maximized = [f"c{n}" for n, spec in enumerate(specs) if spec["direction"] == "max"]
    return preference(
        len(specs), maximized=maximized, promethee={"weights": list(case["weights"]), "functions": functions}
    )


def test_the_four_alternatives_of_guliashki_and_kirilov():
    rows = np.array([[109, 40, 40], [92, 35, 35], [92, 34, 37], [107, 41, 41]])
    functions = [{"indifference": 0, "preference": int(span)} for span in np.ptp(rows, axis=0)]
    ranked = in_input_order(preference(3, promethee={"functions": functions}), rows)
    assert [3 * each.promethee.positive_flow for each in ranked] == pytest.approx(
        [0.103, 1.873, 1.683, 0.039], abs=1e-3
    )
    assert [each.rank for each in ranked] == [3, 1, 2, 4]


def test_the_reference_cases(shared):
    hydro, second, usual = json.loads((shared / "reference" / "promethee.json").read_text())
    ranked = in_input_order(model_of(hydro), hydro["performance"])
    assert [5 * each.promethee.positive_flow for each in ranked] == pytest.approx(hydro["phi_plus_sum"], abs=0.005)
    assert [5 * each.promethee.negative_flow for each in ranked] == pytest.approx(hydro["phi_minus_sum"], abs=0.005)
    assert [each.rank for each in ranked] == hydro["rank_1_is_best"]
    ranked = in_input_order(model_of(second), second["performance"])
    assert [each.rank for each in ranked] == second["rank_1_is_best"]
    assert all(b - 1 in ranked[a - 1].promethee.outranks for a, b in second["promethee1_outranks_1based"])
    assert all(b - 1 in ranked[a - 1].promethee.incomparable for a, b in second["promethee1_incomparable_1based"])
    assert [each.score for each in in_input_order(model_of(usual), usual["performance"])] == pytest.approx(
        usual["phi_net_normalised"]
    )


@pytest.mark.parametrize("shape", ["usual", "ushape", "vshape", "level", "linear"])
@pytest.mark.parametrize("seed", range(4))
def test_net_flows_agree_with_pymcdm(shape, seed):
    from pymcdm.methods import PROMETHEE_II

    random = np.random.default_rng(seed)
    rows = random.random((150, 4)).round(2) * 10
    weights = random.dirichlet(np.ones(4))
    types = random.choice([-1, 1], 4)
    q, p = random.uniform(0, 2, 4), random.uniform(2, 6, 4)
    specs = [
        {"function": shape, "direction": "max" if t > 0 else "min", "q": low, "p": high}
        for t, low, high in zip(types, q, p, strict=True)
    ]
    theirs = PROMETHEE_II("vshape_2" if shape == "linear" else shape, p=p, q=q)(rows, weights, types, validation=False)
    ranked = in_input_order(model_of({"criteria": specs, "weights": weights}), rows)
    assert [each.score for each in ranked] == pytest.approx(theirs)


@pytest.mark.parametrize("seed", range(5))
def test_the_winner_stays_exactly_within_its_weight_ranges(seed):
    rows, weights = table(curved_front(seed, 12)), np.random.default_rng(seed).dirichlet(np.ones(3))
    ranking = rank(preference(3, promethee={"weights": list(weights)}), rows)

    def stays(column, weight):
        changed = np.where(np.arange(3) == column, weight, weights * (1 - weight) / (1 - weights[column]))
        return (
            rank(preference(3, promethee={"weights": list(changed)}), rows).alternatives[0].index
            == ranking.alternatives[0].index
        )

    for column, stable in enumerate(ranking.weight_ranges):
        assert stays(column, stable.lowest + 1e-5)
        assert stays(column, stable.highest - 1e-5)
        assert not any(
            stays(column, weight) for weight in (stable.lowest - 1e-5, stable.highest + 1e-5) if 0 < weight < 1
        )
