import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score
from sklearn.neighbors import KNeighborsRegressor

from labsupport.metamodels.validation import cross_validated_q2, q2

RNG = np.random.default_rng(0)
X, NOISE = RNG.random((30, 3)), RNG.normal(size=30)
Y = X @ [4, 2, 0] + NOISE / 3


def test_q2_is_scikit_learns_score_whatever_the_mean():
    assert q2(Y + 1e8, Y + NOISE + 1e8) == pytest.approx(r2_score(Y, Y + NOISE), abs=1e-6)


def test_one_q2_for_each_labelled_output():
    result = q2(pd.DataFrame({"good": Y, "flat": Y}), np.column_stack([Y, np.full(30, Y.mean())]))
    assert result.to_dict() == pytest.approx({"good": 1, "flat": 0})


def test_one_fold_a_run_gives_the_press_statistic():
    press = sm.OLS(Y, sm.add_constant(X)).fit().get_influence().resid_press
    result = cross_validated_q2(LinearRegression(), X, Y, folds=1000)
    assert result == pytest.approx(1 - np.mean(press**2) / Y.var())


def test_learning_noise_by_heart_earns_nothing():
    assert cross_validated_q2(KNeighborsRegressor(1), X, NOISE) < 0


@pytest.mark.parametrize(
    ("y", "predicted", "message"),
    [
        (Y, Y[:5], "each of the 30 runs"),
        (Y, X, "1 outputs, but predicted has 3"),
        (Y, Y * np.nan, "30 of 30 predictions"),
        (0 * Y, Y, "does not vary"),
    ],
)
def test_bad_input_is_explained(y, predicted, message):
    with pytest.raises(ValueError, match=message):
        q2(y, predicted)
