"""Gauss rules for any law, and their tensor product."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg, special

from ..inputs import Inputs

MAX_POINTS = 20_000_000


def fine_rule(inputs: Inputs, name: str) -> tuple[np.ndarray, np.ndarray]:
    """A few thousand values and weights that stand for an input's law, far tails included."""
    law = inputs[name]
    if inputs.is_discrete(name):
        tails = 2.0 ** -np.arange(13, 45, 0.25)
        probes = np.concatenate([tails, (np.arange(2**12) + 0.5) / 2**12, 1 - tails])
        values = np.unique(np.asarray(law.ppf(probes), dtype=float))
        # Bisect for the probability at which the quantile function leaves each value.
        low, high = np.zeros(len(values) - 1), np.ones(len(values) - 1)
        for _ in range(50):
            middle = (low + high) / 2
            below = law.ppf(middle) <= (values[:-1] + values[1:]) / 2
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        weights = np.diff(high, prepend=0, append=1)
        return values[weights > 0], weights[weights > 0]
    # Gauss–Legendre panels in probability, halving in width towards both ends.
    half = np.concatenate([[0], 2.0 ** -np.arange(44, 7, -1), np.arange(1, 65) / 128])
    edges = np.concatenate([half, 1 - half[-2::-1]])
    nodes, weights = special.roots_sh_legendre(8)
    widths = np.diff(edges)[:, None]
    values = law.ppf((edges[:-1, None] + widths * nodes).ravel())
    return np.asarray(values, dtype=float), (widths * weights).ravel()


def gauss_rule(inputs: Inputs, name: str, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights that integrate polynomials of degree under 2·``size`` against the law.

    A discrete law gives its own values and probabilities, however many: a model may be defined
    nowhere else.
    """
    values, weights = fine_rule(inputs, name)
    if inputs.is_discrete(name):
        return values, weights
    # The rule is the spectrum of the Jacobi matrix (Golub–Welsch).
    centre, scale = centre_and_scale(values, weights)
    diagonal, off_diagonal = recurrence((values - centre) / scale, weights, size)
    nodes, vectors = linalg.eigh_tridiagonal(diagonal, off_diagonal[:-1])
    return centre + scale * nodes, vectors[0] ** 2


def centre_and_scale(values: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """The mean and the standard deviation of weighted values."""
    centre = weights @ values
    return float(centre), float(np.sqrt(weights @ (values - centre) ** 2))


def recurrence(z: np.ndarray, weights: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The first ``size`` coefficients a, b of the polynomials orthonormal for weighted values.

    They satisfy b[k]·p[k+1] = (z − a[k])·p[k] − b[k−1]·p[k−1], and come from Lanczos's iteration.
    """
    basis, diagonal, off_diagonal = [np.sqrt(weights)], [], []
    for _ in range(size):
        vector, done = z * basis[-1], np.array(basis)
        diagonal.append(vector @ basis[-1])
        for _ in range(2):
            vector -= done.T @ (done @ vector)
        off_diagonal.append(np.linalg.norm(vector))
        basis.append(vector / off_diagonal[-1])
    return np.array(diagonal), np.array(off_diagonal)


def grid_chunks(nodes: list[np.ndarray], size: int = 2**18) -> Iterator[np.ndarray]:
    """The points of the tensor grid in C order, ``size`` rows at a time."""
    shape = [len(values) for values in nodes]
    total = int(np.prod(shape))
    for start in range(0, total, size):
        indices = np.unravel_index(np.arange(start, min(start + size, total)), shape)
        yield np.column_stack([values[i] for values, i in zip(nodes, indices, strict=True)])
