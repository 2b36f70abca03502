import pytest

from labsupport.tp.borrowing import borrowed

LS = "import labsupport as ls"


@pytest.mark.parametrize(
    ("cells", "question"),
    [
        ([LS, "def FlammeSolide(p, e):\n    return ls.models.Flame(p[0])(e)"], "1.1"),
        (["%pip install x\nfrom labsupport import oat as mine", "local_indices = mine"], "2.1"),
        (["from labsupport import morris as morris_screening"], "3.1"),
        (["from labsupport import *", "def morris_screening(*a): return morris(*a)"], "3.1"),
        ([LS, "def aid(f): return ls.sobol(f)", "(", "def sobol_indices(f): return aid(f)"], "4.1"),
        (
            ["def sobol_indices(f):\n import scipy.stats\n return scipy.stats.sobol_indices(f)"],
            "4.1",
        ),
        ([LS, "def sensitivity_functions(m, d): return [ls.exact_sobol(m(L)) for L in d]"], "5.1"),
    ],
)
def test_a_required_function_that_delegates_is_flagged(cells, question):
    assert list(borrowed(cells)) == [question]


@pytest.mark.parametrize(
    "cells",
    [
        [LS, "def sobol_indices(f): return f", "print(ls.sobol(f), sobol_indices(f))"],
        [LS, "model = ls.oat", "def local_indices(model): return model(1)  # as ls.oat does"],
        [LS, "def FlammeSolide(p): return ls.models.Flame(p)", "def FlammeSolide(p): return 1"],
        ["from scipy.stats import qmc", "def sobol_indices(n): return qmc.Sobol(8).random(n)"],
        ["\0", "(" * 10_000],
    ],
)
def test_comparing_with_the_library_is_not(cells):
    assert borrowed(cells) == {}
