import numpy as np
import pytest

import labsupport as ls

CASES = {  # Q, Ks, Zv, Zm, Hd, Cb; quasi-Monte Carlo with n = 2²⁰, computed independently
    "S": (
        (),
        [0.345, 0.134, 0.190, 0.004, 0.284, 0.036],
        [0.354, 0.142, 0.190, 0.004, 0.284, 0.036],
    ),
    "Cp_lecture": (
        (),
        [0.286, 0.126, 0.135, 0.003, 0.342, 0.024],
        [0.359, 0.187, 0.166, 0.006, 0.342, 0.030],
    ),
    "Cp_review": (
        ("Zm", "L", "B"),
        [0.360, 0.158, 0.170, 0.121, 0.031],
        [0.482, 0.252, 0.223, 0.178, 0.040],
    ),
}


@pytest.mark.parametrize("output", CASES)
def test_sobol_indices(output):
    fixed, first, total = CASES[output]
    flood = ls.models.Flood(output, fixed=fixed)
    result = ls.sobol(flood, flood.inputs, 2**16, seed=0, estimator="saltelli2010")
    np.testing.assert_allclose(result.first_order.iloc[: len(first)], first, atol=0.003)
    np.testing.assert_allclose(result.total_order.iloc[: len(total)], total, atol=0.003)
    assert (result.total_order.iloc[len(total) :] < 0.0003).all()


def test_a_flood_costs_one_million_on_top_of_the_dyke():
    for output in ("Cp_review", "Cp_lecture"):
        assert ls.models.Flood(output)([30000, 15, 51, 54, 8.5, 55, 5000, 295]) == 1 + 8.5 / 20
