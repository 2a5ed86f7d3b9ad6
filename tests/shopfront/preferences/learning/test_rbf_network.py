import numpy as np
import pytest

from shopfront import RbfNetwork


@pytest.mark.parametrize("seed", range(5))
def test_each_incremental_operation_equals_training_afresh(seed):
    random = np.random.default_rng(seed)
    network = RbfNetwork(random.random((12, 4)), random.random(12), random.random((8, 4)), width=0.8, ridge=1e-3)
    operations = (
        lambda: network.add_pattern(random.random(4), 0.3),
        lambda: network.remove_pattern(3),
        lambda: network.add_basis(random.random(4)),
        lambda: network.remove_basis(2),
    )
    for number in random.permutation(12):
        before = network.predict(np.full((1, 4), 0.5))
        operations[number % 4]()
        assert network.weights == pytest.approx(
            RbfNetwork(network.inputs, network.outputs, network.centres, 0.8, 1e-3).weights, abs=1e-6
        )
        assert network.predict(np.full((1, 4), 0.5)) != before
