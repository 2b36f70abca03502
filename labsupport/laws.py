"""Probability laws, spelled with the parameters that engineers write down."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats


class Law(Protocol):
    """Anything with a quantile function: a frozen ``scipy.stats`` law, for one."""

    def ppf(self, q: Any, /) -> Any: ...


def uniform(low: float, high: float) -> Any:
    """The uniform law on [low, high]. (SciPy's takes the lower end and the *width*.)

    Examples
    --------
    >>> float(uniform(1100, 1500).ppf(0.5))
    1300.0
    """
    if not low < high:
        raise ValueError(f"A uniform law needs low < high, not {low} and {high}.")
    return stats.uniform(low, high - low)


def triangular(low: float, mode: float, high: float) -> Any:
    """The triangular law on [low, high] whose density peaks at ``mode``.

    Examples
    --------
    >>> float(triangular(49, 50, 51).ppf(0.125))
    49.5
    """
    if not (low <= mode <= high and low < high):
        raise ValueError(
            f"A triangular law needs low <= mode <= high and low < high, not {low}, {mode}, {high}."
        )
    return stats.triang((mode - low) / (high - low), low, high - low)


@dataclass(frozen=True)
class Truncated:
    """A law conditioned on lying in [low, high]; made by :func:`truncated`."""

    law: Any
    low: float
    high: float

    def _tails(self) -> tuple[Any, Any, float, float]:
        # Far into the upper tail the cdf rounds to 1, so work with the survival function there.
        below = np.nextafter(self.low, -np.inf)  # keeps an atom at `low` itself
        if hasattr(self.law, "pmf"):
            below = np.ceil(self.low) - 1
        if self.law.cdf(below) > 0.5 and hasattr(self.law, "isf"):
            forward, inverse = self.law.sf, self.law.isf
        else:
            forward, inverse = self.law.cdf, self.law.ppf
        return forward, inverse, float(forward(below)), float(forward(self.high))

    @property
    def mass(self) -> float:
        """The probability that the original law gives to [low, high]."""
        _, _, start, stop = self._tails()
        return abs(stop - start)

    def ppf(self, q: ArrayLike) -> np.ndarray:
        _, inverse, start, stop = self._tails()
        low = np.ceil(self.low) if hasattr(self.law, "pmf") else self.low
        return np.clip(inverse(start + np.asarray(q) * (stop - start)), low, self.high)

    def cdf(self, x: ArrayLike) -> np.ndarray:
        forward, _, start, stop = self._tails()
        return np.clip((forward(x) - start) / (stop - start), 0, 1)

    def pdf(self, x: ArrayLike) -> np.ndarray:
        x = np.asarray(x)
        return np.where((self.low <= x) & (x <= self.high), self.law.pdf(x) / self.mass, 0.0)


def truncated(law: Any, low: float = -np.inf, high: float = np.inf) -> Truncated:
    """``law`` conditioned on lying in [low, high]; it has ``ppf``, ``cdf`` and ``pdf``.

    Examples
    --------
    >>> from scipy import stats
    >>> strickler = truncated(stats.norm(30, 8), low=15)
    >>> round(float(strickler.ppf(0)), 6)
    15.0
    """
    if not hasattr(law, "cdf"):
        raise TypeError("To be truncated, a law needs a .cdf method as well as .ppf.")
    if not low < high:
        raise ValueError(f"A truncated law needs low < high, not {low} and {high}.")
    result = Truncated(law, low, high)
    if result.mass == 0:  # NaN, from impossible parameters, is left for Inputs to name
        raise ValueError(f"The law gives no probability to [{low}, {high}].")
    return result
