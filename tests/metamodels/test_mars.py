import numpy as np
import pytest
from sklearn.datasets import make_friedman1
from sklearn.utils.estimator_checks import check_estimator

import labsupport as ls

X, Y = make_friedman1(200, noise=1, random_state=0)
TEST = make_friedman1(2000, noise=0, random_state=1)


def test_a_product_of_hinges_is_recovered_exactly():
    def model(x):
        return 2 + 3 * np.maximum(x[:, 0] - 2, 0) * np.maximum(3 - x[:, 1], 0) + abs(x[:, 0] - 2)

    rng = np.random.default_rng(0)
    x, between = rng.integers(6, size=(300, 3)), rng.uniform(0, 5, (100, 3))
    np.testing.assert_allclose(
        ls.Mars().fit(x, model(x)).predict(between), model(between), atol=1e-8
    )


def test_friedmans_function_needs_its_interaction():
    additive, paired = (ls.Mars(interactions=k).fit(X, Y) for k in (1, 2))
    assert max(map(len, additive.terms_)) == 1
    assert paired.score(*TEST) > 0.97 > additive.score(*TEST) > 0.85


def test_pruning_removes_most_of_what_fits_noise():
    noise = np.random.default_rng(0).normal(size=200)
    assert len(ls.Mars().fit(X, noise).terms_) < 15 < len(ls.Mars(penalty=0).fit(X, noise).terms_)


def test_units_change_nothing():
    units = np.logspace(-5, 7, 10)
    scaled = ls.Mars().fit(X * units, Y + 1e8).predict(TEST[0] * units)
    np.testing.assert_allclose(scaled - 1e8, ls.Mars().fit(X, Y).predict(TEST[0]), atol=1e-4)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
def test_the_conventions_of_scikit_learn():
    check_estimator(ls.Mars(max_terms=7))


@pytest.mark.parametrize("settings", [{"max_terms": 500}, {"interactions": 0}, {"penalty": -1}])
def test_bad_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        ls.Mars(**settings).fit(X, Y)


def test_too_many_runs_are_refused():
    with pytest.raises(ValueError, match="at most 500,000 values"):
        ls.Mars().fit(np.zeros((60_000, 10)), np.zeros(60_000))
