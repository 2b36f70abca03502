"""The peers' Sobol' estimators behind one signature, each at n(d + 2) runs.

All of them work on the unit cube, and the model applies the quantile functions, so that every law
is available to every peer.
"""

from collections.abc import Callable

import numpy as np
import openturns as ot
from SALib.analyze import sobol as salib_analyze
from SALib.sample import sobol as salib_sample
from scipy import stats

import labsupport as ls

from .sobol_cases import Case

Answer = tuple[np.ndarray, np.ndarray | None]
"""The first-order then the total indices, and their intervals' ends, shape (2, 2d), if any."""
Method = Callable[[Case, int, int], Answer]
_CHAOS_TERMS = 150  # its time grows as the cube of this


def labsupport(case: Case, n: int, seed: int, estimator: str = "control_variates") -> Answer:
    result = ls.sobol(case.model, case.inputs, n, seed=seed, estimator=estimator, progress=False)
    ends = np.r_[result.first_order_ci, result.total_order_ci].T
    return np.r_[result.first_order, result.total_order], ends


def _run(case: Case, u: np.ndarray) -> np.ndarray:
    return case.model(case.inputs.from_unit(u))


def salib(case: Case, n: int, seed: int, resamples: int = 100) -> Answer:
    d = len(case.inputs)
    problem = {"num_vars": d, "names": list(case.inputs), "bounds": [[0, 1]] * d}
    y = _run(case, salib_sample.sample(problem, n, calc_second_order=False, seed=seed))
    found = salib_analyze.analyze(problem, y, False, resamples, seed=seed + 1)
    values, halves = np.r_[found["S1"], found["ST"]], np.r_[found["S1_conf"], found["ST_conf"]]
    return values, np.array([values - halves, values + halves])


def scipy(case: Case, n: int, seed: int) -> Answer:
    """Without its bootstrap, whose memory grows as n²."""
    laws = [stats.uniform()] * len(case.inputs)
    found = stats.sobol_indices(func=lambda u: _run(case, u.T), n=n, dists=laws, rng=seed)
    return np.r_[found.first_order, found.total_order], None


def _cube(case: Case, seed: int) -> ot.Distribution:
    ot.RandomGenerator.SetSeed(seed)
    return ot.JointDistribution([ot.Uniform(0, 1)] * len(case.inputs))


def openturns(case: Case, n: int, seed: int, intervals: bool = False) -> Answer:
    """Martinez's estimator: on randomized Sobol' points, or as by default with its intervals."""
    cube, d = _cube(case, seed), len(case.inputs)
    if intervals:
        u = ot.SobolIndicesExperiment(cube, n).generate()
    else:
        points = ot.LowDiscrepancyExperiment(ot.SobolSequence(), cube, n)
        points.setRandomize(True)
        u = ot.SobolIndicesExperiment(points).generate()
    y = ot.Sample(_run(case, np.asarray(u))[:, None])
    found = ot.MartinezSensitivityAlgorithm(u, y, n)
    values = np.r_[found.getFirstOrderIndices(), found.getTotalOrderIndices()]
    if not intervals:
        return values, None
    boxes = found.getFirstOrderIndicesInterval(), found.getTotalOrderIndicesInterval()
    ends = np.array([[box.getLowerBound(), box.getUpperBound()] for box in boxes])
    return values, ends.swapaxes(0, 1).reshape(2, 2 * d)


def openturns_chaos(case: Case, n: int, seed: int) -> Answer:
    """LARS with corrected leave-one-out, on hyperbolic Legendre terms and Sobol' points."""
    cube, d = _cube(case, seed), len(case.inputs)
    u = stats.qmc.Sobol(d, rng=seed).random_base2(int(np.ceil(np.log2(n * (d + 2)))))[: n * (d + 2)]
    ot.ResourceMap.SetAsString("LeastSquaresMetaModelSelection-DecompositionMethod", "Cholesky")
    basis = ot.OrthogonalProductPolynomialFactory(
        [ot.LegendreFactory()] * d, ot.HyperbolicAnisotropicEnumerateFunction(d, 0.7)
    )
    selection = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
    algorithm = ot.FunctionalChaosAlgorithm(
        u,
        _run(case, u)[:, None],
        cube,
        ot.FixedStrategy(basis, _CHAOS_TERMS),
        ot.LeastSquaresStrategy(selection),
    )
    algorithm.run()
    found = ot.FunctionalChaosSobolIndices(algorithm.getResult())
    kinds = found.getSobolIndex, found.getSobolTotalIndex
    return np.array([kind(i) for kind in kinds for i in range(d)]), None
