"""The search curves of the Fourier methods, and the choice of their frequencies.

At run k of a curve of N runs, an input of frequency ω and phase φ has the angle θ = 2πωk/N + φ and
sits at quantile u = arccos(cos θ)/π of its law. Then cos(pπu) = cos(pθ): term p of the cosine
series of its main effect appears in the outputs' spectrum at frequency pω, modulo N.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .primes import prime_at_most

SHORTEST_COMB = 25
"""The fewest runs on a curve of :func:`comb_shape`."""
_CANDIDATES = 128
_WEIGHT = 0.15  # how much an interference counts for each input that takes part in it


@dataclass(frozen=True, eq=False)
class Curves:
    """Closed curves of ``size`` runs. Both arrays have shape (repeats, curves, d)."""

    size: int
    frequencies: np.ndarray
    phases: np.ndarray

    def points(self, repeat: int, curve: int) -> np.ndarray:
        """The quantiles that one curve visits, shape (size, d)."""
        steps = np.outer(np.arange(self.size), self.frequencies[repeat, curve]) % self.size
        return triangle_wave(steps / self.size + self.phases[repeat, curve] / (2 * np.pi))


def triangle_wave(turns: np.ndarray) -> np.ndarray:
    """arccos(cos θ)/π for θ = 2π ``turns``, without the rounding of the two functions."""
    return 1 - abs(1 - 2 * (turns % 1))


def random_curves(
    size: int, frequencies: np.ndarray, repeats: int, rng: np.random.Generator, *, extended: bool
) -> Curves:
    """Curves with random phases, on which the inputs share out ``frequencies`` at random.

    An ``extended`` repeat has d curves, and on curve i the first frequency goes to input i.
    """
    d = len(frequencies)
    if extended:
        others = rng.permuted(np.tile(frequencies[1:], (repeats * d, 1)), axis=1)
        dealt = np.full((repeats, d, d), frequencies[0])
        dealt[:, ~np.eye(d, dtype=bool)] = others.reshape(repeats, d * (d - 1))
    else:
        dealt = rng.permuted(np.tile(frequencies, (repeats, 1, 1)), axis=2)
    return Curves(size, dealt, rng.uniform(0, 2 * np.pi, dealt.shape))


def band_frequencies(size: int, d: int, harmonics: int) -> np.ndarray:
    """Saltelli, Tarantola and Chan (1999): the highest usable frequency, then d − 1 low ones."""
    high = (size - 1) // (2 * harmonics)
    top = high // (2 * harmonics)
    low = np.linspace(1, top, d - 1).astype(int) if top >= d - 1 else np.arange(d - 1) % top + 1
    return np.append(high, low)


def comb_shape(runs: int) -> tuple[int, int]:
    """The comb's spacing L, a prime near the cube root of ``runs``, and the curve's length.

    A wide spacing hides fewer harmonics of the studied input; a narrow one leaves the other inputs
    more distinct points, length/L.
    """
    spacing = prime_at_most(max(round(1.2 * runs ** (1 / 3)), 5))
    return spacing, runs - runs % spacing


def comb_frequencies(size: int, d: int, spacing: int) -> np.ndarray:
    """Frequency 1, then d − 1 multiples of ``spacing``, whose sums and differences are too."""
    teeth = np.arange(spacing, size // 2 + 1, spacing)
    # An interaction with a slow input lands among the first harmonics of frequency 1.
    spare = np.clip(len(teeth) - max(d, len(teeth) // 2), 0, 3)
    return _least_interference(size, d, lambda _: teeth[spare:])


def distinct_frequencies(runs: int, d: int, harmonics: int) -> tuple[int, np.ndarray]:
    """A curve's length, and d frequencies whose first ``harmonics`` multiples are all distinct.

    The length is prime, so each input rules out at most ``harmonics``² frequencies: the search
    cannot fail if ``runs`` exceeds 4d ``harmonics``².
    """
    size, orders = prime_at_most(runs), np.arange(1, harmonics + 1)
    every = np.arange(1, size // 2 + 1)

    def free(chosen: list[int]) -> np.ndarray:
        taken = np.zeros(size, dtype=bool)
        taken[np.outer(chosen, [*orders, *-orders]) % size] = True
        return every[~taken[np.outer(every, orders) % size].any(axis=1)]

    return size, _least_interference(size, d, free)


def _least_interference(
    size: int, d: int, allowed: Callable[[list[int]], np.ndarray]
) -> np.ndarray:
    """Frequency 1, then each time the allowed frequency that interferes least with those chosen.

    A curve is a rank-1 lattice, and this is its component-by-component construction. The score
    adds up the combinations Σ hᵢωᵢ that vanish modulo ``size``, each weighted by 1/∏hᵢ².
    """
    k = np.arange(size)
    kernel = 1 + _WEIGHT * 2 * np.pi**2 * ((k / size) ** 2 - k / size + 1 / 6)
    chosen, product = [1], kernel
    for _ in range(d - 1):
        candidates = allowed(chosen)
        uses = (candidates[:, None] == chosen).sum(axis=1)
        candidates = candidates[uses == uses.min()]
        if len(candidates) > _CANDIDATES:  # multiples of the golden ratio spread over the list
            spread = np.arange(1, _CANDIDATES + 1) * (5**0.5 - 1) / 2 % 1
            candidates = candidates[(spread * len(candidates)).astype(int)]
        scores = np.array([product @ kernel[k * omega % size] for omega in candidates])
        best = candidates[np.argmax(scores <= scores.min() * (1 + 1e-12))]  # ties, on any machine
        chosen.append(int(best))
        product = product * kernel[k * best % size]
        product /= product.max()
    return np.array(chosen)
