import numpy as np
import openturns as ot
import pytest

from labsupport.designs import factorial


def test_resolution_three_is_balanced_orthogonal_and_small():
    for d in range(1, 130):
        matrix = factorial.resolution3(d)
        n, columns = len(matrix), np.column_stack([np.ones(len(matrix)), matrix])
        assert set(np.unique(matrix)) == {-1, 1}
        np.testing.assert_array_equal(columns.T @ columns, n * np.eye(d + 1))
        assert n <= d + (4 if d < 48 else 8)


@pytest.mark.parametrize("d", [1, 2, 3, 5, 8, 12, 27])
def test_resolution_four_is_orthogonal_to_all_pairs(d):
    matrix = factorial.resolution4(d)
    np.testing.assert_array_equal(matrix.T @ matrix, len(matrix) * np.eye(d))
    assert not np.einsum("ki,kj,kl->ijl", matrix, matrix, matrix).any()
    assert len(matrix) <= 2 * (d + 3)


def test_full_design_is_the_box_of_openturns():
    corners = 2 * np.array(ot.Box([0] * 4).generate()) - 1
    np.testing.assert_array_equal(factorial.full(4), corners)
    with pytest.raises(ValueError, match="the limit is 16"):
        factorial.full(100)


@pytest.mark.parametrize("d", [10, 22, 42, 102])
def test_supersaturated_design_has_the_least_possible_correlation(d):
    matrix = factorial.supersaturated(d)
    n, products = len(matrix), (matrix.T @ matrix)[np.triu_indices(d, 1)]
    assert n == d // 2 + 1
    assert not matrix.sum(axis=0).any()
    assert abs(products).max() < n / 2
    # The bound on E(s²) that follows from the trace of the matrix's square.
    assert np.mean(products**2) == pytest.approx(n**2 * (d - n + 1) / ((d - 1) * (n - 1)))
