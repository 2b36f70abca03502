"""What students' functions are tried on: points and models that they have not seen."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..collect import Polynomial, plain
from ..questions import LEVELS, QUESTIONS
from ..variant import DEFAULT, Variant
from .flames import SURVEY

Probe = dict[str, Any]


def probes(variant: Variant = DEFAULT, seed: int = 0) -> dict[str, Probe]:
    """For each question, what :func:`labsupport.tp.collect.collect` needs: plain JSON values.

    They hold no expected value. Functions are general, so every variant has the same probes.
    """
    return _probes(seed)


@lru_cache(maxsize=16)
def _probes(seed: int) -> dict[str, Probe]:
    rng = np.random.default_rng(abs(seed))
    points = rng.uniform([1, 0.1, 900, 0.25, 1], [4, 0.8, 1600, 0.8, 2.5], (6, 5)).round(2)
    centre = np.array([3, 400, 20, 8]) * rng.uniform(0.8, 1.2, 4).round(1)
    centre = centre.round(1)
    half = (centre * [0.1, 0.15, 0.08, 0.12]).round(2)
    bounds = np.column_stack([centre - half, centre + half]).round(2).tolist()

    def model(constant: float, linear: list[float], products: dict, drift: Any = (0,) * 4) -> Any:
        slopes = (np.array(linear) * rng.uniform(0.9, 1.1, 4)).round(1)
        terms = tuple((i, j, c) for (i, j), c in products.items())
        return plain(Polynomial(tuple(centre), tuple(half), constant, tuple(slopes), terms, drift))

    # Each model makes the slips of its question plain to see: a falling input and curvature for
    # slopes; strong interactions, and a mean neither zero nor large, for shares of variance.
    trials: dict[str, Probe] = {
        "1.1": {"points": points.tolist(), "survey": SURVEY.tolist()},
        "2.1": {
            "model": model(50, [8, -12, 3, 15], {(0, 0): 2, (3, 3): -3, (1, 2): 4}),
            "calls": [[centre.tolist(), step] for step in (0.01, 0.1)],
        },
        "3.1": {
            "model": model(900, [15, -40, 30, 22], {(2, 3): 16}),
            "calls": [[bounds, 200, LEVELS]],
        },
        "4.1": {
            "model": model(4, [6, 4, 1, 3], {(1, 2): 9, (0, 2): 6}),
            "calls": [[bounds, 8192]],
        },
        "5.1": {
            "model": model(4, [12, -2, 1, 3], {(1, 2): 9, (0, 2): 4}, drift=(-4, 3, 0, 0)),
            "calls": [[[1.2, 2.0, 2.9], bounds, 4096]],
        },
    }
    return {
        key: {
            "function": question.function,
            "variables": [name for name in question.names if name != question.function],
            **trials.get(key, {}),
        }
        for key, question in QUESTIONS.items()
    }
