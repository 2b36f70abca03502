"""Test functions whose Sobol' indices are known in closed form."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..inputs import Inputs
from ..laws import uniform
from .base import Model


class _Analytic(Model):
    output, output_unit = "y", "–"
    first_order: pd.Series
    """The exact first-order indices."""
    total_order: pd.Series
    """The exact total indices."""

    def __init__(self, low: float, high: float, first: np.ndarray, total: np.ndarray) -> None:
        names = [f"x{i + 1}" for i in range(len(first))]
        self.inputs = Inputs(dict.fromkeys(names, uniform(low, high)))
        self.nominal = dict.fromkeys(names, (low + high) / 2)
        self.units = dict.fromkeys(names, "–")
        self.first_order, self.total_order = pd.Series(first, names), pd.Series(total, names)


class Ishigami(_Analytic):
    """sin x₁ + a sin² x₂ + b x₃⁴ sin x₁ on [−π, π]³: x₃ acts only through an interaction.

    Examples
    --------
    >>> Ishigami().first_order.round(3).to_dict()
    {'x1': 0.314, 'x2': 0.442, 'x3': 0.0}
    """

    source = "Ishigami and Homma (1990)"

    def __init__(self, a: float = 7.0, b: float = 0.1) -> None:
        self.a, self.b = a, b
        v1, v2, v13 = (1 + b * np.pi**4 / 5) ** 2 / 2, a**2 / 8, 8 * b**2 * np.pi**8 / 225
        first, total = np.array([[v1, v2, 0], [v1 + v13, v2, v13]]) / (v1 + v2 + v13)
        super().__init__(-np.pi, np.pi, first, total)

    def _evaluate(self, x: np.ndarray) -> np.ndarray:
        return np.sin(x[:, 0]) * (1 + self.b * x[:, 2] ** 4) + self.a * np.sin(x[:, 1]) ** 2


class GFunction(_Analytic):
    """Sobol's g-function ∏ (abs(4xᵢ − 2) + aᵢ)/(1 + aᵢ) on the unit cube: a small aᵢ matters most.

    Examples
    --------
    >>> GFunction([0, 9]).first_order.round(3).to_dict()
    {'x1': 0.987, 'x2': 0.01}
    """

    source = "Saltelli and Sobol' (1995)"

    def __init__(self, a: Sequence[float] = (1, 2, 3, 4, 5)) -> None:
        self.a = np.array(a, dtype=float)
        if self.a.ndim != 1 or self.a.size == 0 or not (self.a >= 0).all():
            raise ValueError("a must list one non-negative coefficient for each input.")
        v = 1 / (3 * (1 + self.a) ** 2)
        product = np.prod(1 + v)
        super().__init__(0, 1, v / (product - 1), v * product / (1 + v) / (product - 1))

    def _evaluate(self, x: np.ndarray) -> np.ndarray:
        return np.prod((abs(4 * x - 2) + self.a) / (1 + self.a), axis=1)
