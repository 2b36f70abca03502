"""Accuracy and interval coverage of the Fourier methods, beside SALib and OpenTURNS."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import openturns as ot
import pandas as pd
from SALib.analyze import fast as salib_fast
from SALib.analyze import rbd_fast
from SALib.sample import fast_sampler
from scipy import stats

import labsupport as ls

N, SEEDS = 1000, 40
KINDS = ["first_order", "total_order"]


@dataclass(frozen=True)
class Case:
    model: Callable[[np.ndarray], np.ndarray]
    inputs: ls.Inputs
    truth: np.ndarray
    """First-order and total indices, shape (d, 2)."""

    def on_cube(self, u: Any) -> np.ndarray:
        return self.model(self.inputs.from_unit(u))

    @property
    def problem(self) -> dict[str, Any]:
        d = len(self.inputs)
        return {"num_vars": d, "names": list(self.inputs), "bounds": [[0, 1]] * d}


def _known(model: Any, indices: Any = None) -> Case:
    indices = indices or model
    return Case(model, model.inputs, np.column_stack([indices.first_order, indices.total_order]))


def _sampled(model: Any) -> Case:
    return _known(
        model,
        ls.sobol(model, model.inputs, 2**16, seed=0, estimator="saltelli2010", progress=False),
    )


def _sum(*laws: Any) -> Case:
    shares = np.array([law.var() for law in laws]) / sum(law.var() for law in laws)
    inputs = ls.Inputs({f"x{j}": law for j, law in enumerate(laws)})
    return Case(lambda x: x.sum(axis=1), inputs, np.column_stack([shares, shares]))


def _product(*laws: Any) -> Case:
    mean, variance = np.array([law.stats() for law in laws]).T
    factors = np.array([mean**2, mean**2 + variance])
    parts = variance * factors.prod(axis=1, keepdims=True) / factors
    truth = parts.T / np.diff(factors.prod(axis=1))
    return Case(lambda x: x.prod(axis=1), _sum(*laws).inputs, truth)


def cases() -> dict[str, Case]:
    flame, unit = ls.models.Flame(), ls.uniform(0, 1)
    return {
        "Ishigami": _known(ls.models.Ishigami()),
        "g-function, 5 inputs": _known(ls.models.GFunction()),
        "g-function, 15 inputs": _known(ls.models.GFunction(np.arange(15).tolist())),
        "flame": _known(flame, ls.exact_sobol(flame, flame.inputs, 12)),
        "flood cost": _sampled(ls.models.Flood("Cp_review", fixed=("Zm", "L", "B"))),
        "wheat": _sampled(ls.models.Wheat()),
        "sum, unbounded": _sum(stats.norm(0, 2), stats.expon(), stats.gumbel_r()),
        "sum, discrete": _sum(stats.randint(1, 4), unit),
        "product, unbounded": _product(stats.norm(1, 1), stats.norm(0.5, 1), stats.expon()),
        "product, discrete": _product(stats.bernoulli(0.5), stats.poisson(3), unit),
    }


def _salib(case: Case, seed: int) -> np.ndarray:
    y = case.on_cube(fast_sampler.sample(case.problem, N, seed=seed))
    result = salib_fast.analyze(case.problem, y, num_resamples=2)
    return np.column_stack([result["S1"], result["ST"]])


def _openturns(case: Case, seed: int) -> np.ndarray:
    d = len(case.inputs)
    ot.RandomGenerator.SetSeed(seed)
    function = ot.PythonFunction(d, 1, func_sample=lambda u: case.on_cube(u)[:, None])
    peer = ot.FAST(function, ot.JointDistribution([ot.Uniform(0, 1)] * d), N)
    peer.setBlockSize(N)
    return np.column_stack([peer.getFirstOrderIndices(), peer.getTotalOrderIndices()])


def _salib_rbd(case: Case, seed: int) -> np.ndarray:
    x = case.inputs.sample(N, seed=seed, sampling="lhs")
    return np.array(rbd_fast.analyze(case.problem, x, case.model(x), num_resamples=2)["S1"])[
        :, None
    ]


def _error(estimates: Any, case: Case) -> float:
    estimates = np.array(estimates)
    return float(np.sqrt(np.mean((estimates - case.truth[:, : estimates.shape[2]]) ** 2)))


def _ours(method: Callable[..., Any], case: Case) -> tuple[float, float]:
    """The RMS error, and the share of the intervals that hold the true value."""
    frames = [method(case.model, case.inputs, N, seed=seed).to_frame() for seed in range(SEEDS)]
    kinds = [kind for kind in KINDS if kind in frames[0]]
    values, low, high = (
        np.array([frame[[kind + end for kind in kinds]] for frame in frames])
        for end in ("", "_low", "_high")
    )
    truth = case.truth[:, : len(kinds)]
    return _error(values, case), float(np.mean((low <= truth) & (truth <= high)))


def _row(case: Case) -> dict[str, str]:
    peers = {"SALib": _salib, "OpenTURNS": _openturns, "SALib RBD": _salib_rbd}
    errors = {
        name: _error([f(case, s + 1) for s in range(SEEDS)], case) for name, f in peers.items()
    }
    (fast, covers), (rbd, rbd_covers) = _ours(ls.fast, case), _ours(ls.rbd, case)
    return {
        "ls.fast": f"{fast:.4f}",
        "SALib": f"{errors['SALib']:.4f}",
        "OpenTURNS": f"{errors['OpenTURNS']:.4f}",
        "below both": "yes" if fast < min(errors["SALib"], errors["OpenTURNS"]) else "NO",
        "coverage": f"{covers:.0%}",
        "1999 coverage": f"{_ours(partial(ls.fast, variant='saltelli1999'), case)[1]:.0%}",
        "ls.rbd": f"{rbd:.4f}",
        "SALib RBD": f"{errors['SALib RBD']:.4f}",
        "RBD coverage": f"{rbd_covers:.0%}",
    }


def main() -> None:
    warnings.filterwarnings("ignore", "FAST confidence")  # SALib's bootstrap, which is not used
    warnings.filterwarnings("ignore", module="SALib")
    print(f"RMS error and coverage of 95 % intervals at n = {N}, over {SEEDS} seeds.")
    print("Target: ls.fast has a smaller error than both peers.\n")
    table = pd.DataFrame({name: _row(case) for name, case in cases().items()}).T
    table = table.reset_index(names="model")
    for row in (table.columns, ["---"] * table.shape[1], *table.to_numpy()):
        print("| " + " | ".join(row) + " |")


if __name__ == "__main__":
    main()
