import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import labsupport as ls


def test_a_labelled_panel_for_each_input_and_no_spare():
    x = pd.DataFrame(np.random.default_rng(0).random((20, 5)), columns=list("abcde"))
    axs = ls.plots.scatter(x, x.a.rename("cost"), units={"a": "m"})
    assert [ax.get_xlabel() for ax in axs[0].figure.axes] == ["a (m)", "b", "c", "d", "e"]
    assert [ax.get_ylabel() for ax in axs] == ["cost", "", "", "cost", ""]
    assert_allclose(axs[1].collections[0].get_offsets(), x[["b", "a"]])


def test_the_trend_uses_every_run_though_few_are_drawn():
    x = np.linspace(-1, 1, 10_000)
    axs = ls.plots.scatter({"x": x, "fixed": 0 * x}, 5 + x**2, trend=True)
    along, curve = axs[0].lines[0].get_data()
    assert_allclose(np.ravel(curve), 5 + along**2, atol=1e-6)
    assert len(axs[0].collections[0].get_offsets()) == 3000


def test_one_of_several_outputs_must_be_chosen():
    x = np.arange(5.0)
    y = pd.DataFrame({"u": x, "v": -x})
    assert ls.plots.scatter(x, y, output="v", trend=True)[0].get_ylabel() == "v"
    with pytest.raises(ValueError, match="'u', 'v'"):
        ls.plots.scatter(x, y)


def test_too_many_inputs_are_refused():
    with pytest.raises(ValueError, match="at most 100"):
        ls.plots.scatter(np.eye(101), np.arange(101))
