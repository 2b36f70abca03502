"""Accuracy of ``ls.analyze`` and coverage of its intervals, on functions with known indices."""

import time
import warnings
from collections import Counter
from collections.abc import Callable

import numpy as np

import labsupport as ls

REPEATS = 10
Case = tuple[Callable[[np.ndarray], np.ndarray], float, list[float]]


def _product_shares(rates: np.ndarray) -> list[float]:
    """First-order indices of exp(Σ rate·u), from the two first moments of each factor."""
    ratio = (np.expm1(2 * rates) / (2 * rates)) / (np.expm1(rates) / rates) ** 2
    return list((ratio - 1) / (ratio.prod() - 1))


def _ishigami(u: np.ndarray) -> np.ndarray:
    return ls.models.Ishigami()(np.pi * (2 * u[:, :3] - 1))


# Each function of five uniform inputs, the noise added to it, and its non-zero shares.
CASES: dict[str, Case] = {
    "linear": (lambda u: u[:, :3] @ [3, 2, 1], 0, [9 / 14, 4 / 14, 1 / 14]),
    "noisy linear": (lambda u: u[:, :2] @ [2, 1], 12**-0.5, [4 / 6, 1 / 6]),
    "monotonic": (lambda u: np.exp(u[:, :3] @ [4, 2, 1]), 0, _product_shares(np.array([4, 2, 1]))),
    "Ishigami": (_ishigami, 0, [0.3139, 0.4424]),
    "pure interaction": (lambda u: (u[:, 0] - 0.5) * (u[:, 1] - 0.5), 0, []),
    "step": (lambda u: (u[:, 0] > 0.5) + u[:, 1], 0, [3 / 4, 1 / 4]),
    "corner": (lambda u: 1.0 * ((u[:, 0] > 0.5) & (u[:, 1] > 0.5)), 0, [1 / 3, 1 / 3]),
    "pure noise": (lambda u: 0 * u[:, 0], 1, []),
}


def measure(case: Case, n: int, repeats: int) -> str:
    """The cells of one row: branches, errors beside the rivals', coverage and time."""
    function, noise, shares = case
    truth = np.pad(np.array(shares, dtype=float), (0, 5 - len(shares)))
    errors, covered, methods, start = [], [], Counter[str](), time.process_time()
    for seed in range(repeats):
        rng = np.random.default_rng(seed)
        x = rng.random((n, 5))
        y = function(x) + noise * rng.standard_normal(n)
        result = ls.analyze(x, y)
        assert result.regression is not None
        rivals = result.regression.src**2, result.regression.srrc**2
        errors.append([abs(values - truth).max() for values in (result.first_order, *rivals)])
        low, high = result.first_order_ci.to_numpy().T
        covered.append((low <= truth) & (truth <= high))
        methods[result.method] += 1
    cells = [
        ", ".join(f"{method} {count}" for method, count in methods.most_common()),
        *(f"{error:.3f}" for error in np.mean(errors, axis=0)),
        f"{100 * np.mean(np.array(covered)[:, : len(shares) or 5]):.0f} %",
        f"{(time.process_time() - start) / repeats:.1f}",
    ]
    return " | ".join(cells)


def main() -> None:
    print("| Function | Runs | Branch | Worst error | of SRC² | of SRRC² | Coverage | Seconds |")
    print("|---" * 8 + "|")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        for name, case in CASES.items():
            for n in (30, 300):
                print(f"| {name} | {n} | {measure(case, n, REPEATS)} |", flush=True)


if __name__ == "__main__":
    main()
