"""Multivariate adaptive regression splines (Friedman, 1991)."""

from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from ..arguments import whole_number

MAX_TERMS = 201
MAX_VALUES = 500_000
_KNOTS = 20
_NEGLIGIBLE = 1e-9

Hinge = tuple[int, float, int]
"""(column, knot, sign): the function max(0, sign · (x[column] − knot))."""
Term = tuple[Hinge, ...]


class Mars(RegressorMixin, BaseEstimator):
    """A sum of products of hinges max(0, ±(x − knot)), whose knots the runs choose.

    A forward pass adds the best mirrored pair of hinges, times a term already there; a backward
    pass prunes by generalized cross-validation. Knots lie at 20 quantiles of each input. It follows
    scikit-learn's conventions, for one output, and needs no scaling of the inputs.

    Parameters
    ----------
    max_terms
        Where the forward pass stops, the constant included; at most 201.
    interactions
        The most inputs in one term; 1 gives an additive model.
    penalty
        The degrees of freedom that the pruning charges for each knot.

    Attributes
    ----------
    terms_ : list
        Each term, as a tuple of hinges (column, knot, sign). The first, empty, is the constant.
    coef_ : numpy.ndarray
        The terms' coefficients.

    Examples
    --------
    >>> x = np.linspace(-1, 1, 101)[:, None]
    >>> round(Mars().fit(x, abs(x[:, 0])).score(x, abs(x[:, 0])), 2)
    1.0
    """

    def __init__(self, *, max_terms: int = 41, interactions: int = 2, penalty: float = 3.0) -> None:
        self.max_terms = max_terms
        self.interactions = interactions
        self.penalty = penalty

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit to runs ``X`` of shape (n, d) and ``y`` of shape (n,), with nd at most 500,000."""
        max_terms = whole_number("max_terms", self.max_terms, 3)
        if max_terms > MAX_TERMS:
            raise ValueError(f"max_terms must be at most {MAX_TERMS}, not {max_terms}.")
        if not self.penalty >= 0:
            raise ValueError(f"penalty must be zero or more, not {self.penalty}.")
        points, values = validate_data(self, X, y, dtype=float, y_numeric=True)
        if points.size > MAX_VALUES:
            raise ValueError(
                f"Mars takes at most {MAX_VALUES:,} values (runs × inputs), not {points.size:,}. "
                "Use a subset, or scikit-learn's HistGradientBoostingRegressor."
            )
        centred = values - values.mean()
        terms = _grow(points, centred, max_terms, whole_number("interactions", self.interactions))
        basis = _basis(points, terms)
        norms = np.linalg.norm(basis, axis=0)
        kept = _prune(basis / norms, centred, self.penalty)
        self.terms_ = [terms[k] for k in kept]
        self.coef_ = np.linalg.lstsq((basis / norms)[:, kept], centred)[0] / norms[kept]
        self.coef_[0] += values.mean()
        return self

    def predict(self, X: ArrayLike) -> np.ndarray:
        """The fitted function at points of shape (n, d)."""
        check_is_fitted(self)
        points = validate_data(self, X, dtype=float, order="F", reset=False)
        total = np.zeros(len(points))
        for coefficient, term in zip(self.coef_, self.terms_, strict=True):
            total += coefficient * _value(points, term)
        return total


def _value(x: np.ndarray, term: Term) -> np.ndarray:
    value = np.ones(len(x))
    for column, knot, sign in term:
        value *= np.maximum(sign * (x[:, column] - knot), 0)
    return value


def _basis(x: np.ndarray, terms: list[Term]) -> np.ndarray:
    return np.column_stack([_value(x, term) for term in terms])


@dataclass
class _Parent:
    """A term, and the sums that say what each pair of hinges times that term would gain."""

    term: Term
    value: np.ndarray
    allowed: np.ndarray
    norms: np.ndarray
    """The candidates' squared norms, shape (2, knots)."""
    seen: int = 0
    inside: np.ndarray = field(default_factory=lambda: np.zeros((3, 1)))
    """Products (++, −−, +−) of their projections on the first ``seen`` orthonormal terms."""

    def gains(self, hinges: np.ndarray, span: np.ndarray, residual: np.ndarray) -> np.ndarray:
        """The fall in the residual sum of squares for each knot."""
        products = (np.vstack([span[self.seen :], residual]) * self.value) @ hinges
        up, down = products[:, :-1]
        self.inside = self.inside + np.sum([up * up, down * down, up * down], axis=1)
        self.seen = len(span)
        # Mirrored hinges are never both non-zero, so only their projections correlate them.
        (a, b), cross = self.norms - self.inside[:2], -self.inside[2]
        first, second = products[:, -1]
        a = np.where(a > _NEGLIGIBLE * self.norms[0], a, np.inf)
        b, second = b - cross**2 / a, second - cross * first / a
        b = np.where(b > _NEGLIGIBLE * self.norms[1], b, np.inf)
        return np.where(self.allowed, first**2 / a + second**2 / b, 0)


def _end_span(x: np.ndarray) -> int:
    """The fewest runs under a hinge: a slope that rests on fewer goes wild at the edges.

    It is Friedman's rule, but at most a tenth of the runs.
    """
    return int(max(min(3 + np.log2(20 * x.shape[1]), len(x) // 10), 1))


def _knots(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The column and the position of every knot on offer."""
    margin = min(_end_span(x), (len(x) - 1) // 2)
    ranks = np.linspace(margin, len(x) - 1 - margin, _KNOTS - 1).round().astype(int)
    knots = [np.unique(column) for column in np.sort(x, axis=0)[[0, *ranks]].T]
    return np.repeat(range(len(knots)), [len(k) for k in knots]), np.concatenate(knots)


def _grow(x: np.ndarray, y: np.ndarray, max_terms: int, interactions: int) -> list[Term]:
    """The forward pass, on centred ``y``."""
    columns, knots = _knots(x)
    hinges = np.maximum([x[:, columns] - knots, knots - x[:, columns]], 0)
    squares, active = hinges**2, (hinges > 0).astype(np.float32)

    def parent(term: Term, value: np.ndarray) -> _Parent:
        support = (value > 0).astype(np.float32) @ active
        allowed = ((support == 0) | (support >= _end_span(x))).all(axis=0)
        allowed &= ~np.isin(columns, [column for column, _, _ in term])
        return _Parent(term, value, allowed, value**2 @ squares)

    terms: list[Term] = [()]
    parents, span, residual = [parent((), np.ones(len(x)))], np.full((1, len(x)), len(x) ** -0.5), y
    while len(terms) + 2 <= min(max_terms, len(x)):
        gains = np.array([each.gains(hinges, span, residual) for each in parents])
        which, k = np.unravel_index(gains.argmax(), gains.shape)
        count = len(terms)
        for sign in (1, -1) if gains[which, k] > _NEGLIGIBLE * (y @ y) else ():
            term = (*parents[which].term, (int(columns[k]), float(knots[k]), sign))
            value = _value(x, term)
            new = value - (span @ value) @ span
            if new @ new > _NEGLIGIBLE * (value @ value):
                new /= np.linalg.norm(new)
                span, residual = np.vstack([span, new]), residual - (new @ residual) * new
                terms.append(term)
                if len(term) < interactions:
                    parents.append(parent(term, value))
        if len(terms) == count:
            break
    return terms


def _prune(basis: np.ndarray, y: np.ndarray, penalty: float) -> list[int]:
    """The backward pass: the columns with the lowest generalized cross-validation error."""
    kept, trials = list(range(basis.shape[1])), []
    while True:
        q, r = np.linalg.qr(basis[:, kept])
        inverse, projection = np.linalg.inv(r), y @ q
        error = np.sum((y - q @ projection) ** 2) + _NEGLIGIBLE**2 * (y @ y)
        free = len(y) - len(kept) - penalty * (len(kept) - 1) / 2
        trials.append((error / free**2 if free > 0 else np.inf, len(kept), kept.copy()))
        if len(kept) == 1:
            return min(trials)[2]
        losses = (inverse @ projection) ** 2 / np.sum(inverse**2, axis=1)
        del kept[1 + int(np.argmin(losses[1:]))]
