"""``ls.regression`` and ``ls.trend_sobol`` on existing runs: accuracy, coverage and time."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import openturns as ot
from SALib.analyze import rbd_fast

import labsupport as ls
from labsupport.models import Model

REPEATS = 50


def accuracy(model: Model, exact: np.ndarray, n: int) -> str:
    """Errors of three estimators on the same random samples, then the coverage of ours."""
    problem = {"num_vars": len(exact), "names": list(model.inputs)}
    errors, covered = [], []
    for seed in range(REPEATS):
        x = model.inputs.sample(n, seed=seed)
        y = model(x)
        ours, low, high = ls.trend_sobol(x, y).to_frame().to_numpy().T
        salib = rbd_fast.analyze(problem, x, y, num_resamples=2, seed=1)["S1"]
        ranks = ot.RankSobolSensitivityAlgorithm(ot.Sample(x), ot.Sample(y[:, None]))
        errors.append(np.array([ours, salib, ranks.getFirstOrderIndices()]) - exact)
        covered.append((low <= exact) & (exact <= high))
    cells = [f"{error:.3f}" for error in np.sqrt(np.mean(np.square(errors), axis=(0, 2)))]
    return " | ".join([*cells, f"{100 * np.mean(covered):.0f} %"])


def six_indices(x: np.ndarray, y: np.ndarray) -> list[Any]:
    """What OpenTURNS offers of ``ls.regression``."""
    peer = ot.CorrelationAnalysis(ot.Sample(x), ot.Sample(y[:, None]))
    kinds = ("LinearCorrelation", "SRC", "PCC", "SpearmanCorrelation", "SRRC", "PRCC")
    return [getattr(peer, f"compute{kind}")() for kind in kinds]


def seconds(method: Callable[[np.ndarray, np.ndarray], object], n: int) -> float:
    """CPU time on ``n`` runs of 20 inputs."""
    x = np.random.default_rng(0).normal(size=(n, 20))
    y = x @ np.arange(20) + x[:, 0] ** 2
    start = time.process_time()
    method(x, y)
    return time.process_time() - start


def main() -> None:
    warnings.simplefilter("ignore", RuntimeWarning)  # SALib's intervals, on small samples
    flood = ls.models.Flood("Cp_review", fixed=("Zm", "L", "B"))
    ishigami, g = ls.models.Ishigami(), ls.models.GFunction()
    cases = {
        "flood, cost": (flood, ls.exact_sobol(flood, flood.inputs).first_order),
        "Ishigami": (ishigami, ishigami.first_order),
        "g-function": (g, g.first_order),
    }
    print("| Model | Runs | trend_sobol | SALib, RBD-FAST | OpenTURNS, ranks | Coverage |")
    print("|---|---|---|---|---|---|")
    for name, (model, exact) in cases.items():
        for n in (100, 1000):
            print(f"| {name} | {n:,} | {accuracy(model, exact.to_numpy(), n)} |")
    methods: dict[str, Callable[[np.ndarray, np.ndarray], object]] = {
        "regression, no intervals": lambda x, y: ls.regression(x, y, n_boot=0),
        "regression": ls.regression,
        "trend_sobol": ls.trend_sobol,
        "OpenTURNS, six indices, no intervals": six_indices,
    }
    print("\n| 20 inputs | 10,000 runs | 100,000 runs | Under 10 s |\n|---|---|---|---|")
    for name, method in methods.items():
        small, large = seconds(method, 10_000), seconds(method, 100_000)
        print(f"| {name} | {small:.1f} s | {large:.1f} s | {'yes' if large < 10 else 'no'} |")


if __name__ == "__main__":
    main()
