import numpy as np
import pytest

from distcover.basics.clock import Deadline
from distcover.kernels.contraction import core_of
from distcover.kernels.paths import Network


@pytest.mark.parametrize("directed", [False, True])
def test_the_core_keeps_the_distances(directed):
    removed = 0
    for seed in range(100):
        rng = np.random.default_rng(seed)
        ends = rng.integers(60, size=(2, rng.integers(0, 200)))
        network = Network(60, *ends, rng.integers(0, 9, ends.shape[1]).astype(float), directed)
        kept = rng.integers(60, size=6)
        core, numbers = core_of(network, kept, Deadline())
        assert (core.distances(numbers)[:, numbers] == network.distances(kept)[:, kept]).all()
        removed += 60 - core.n
    assert removed > 100 * 40
