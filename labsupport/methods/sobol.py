"""Sobol' indices by pick-freeze sampling."""

from collections.abc import Iterator, Mapping
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ..arguments import one_of, whole_number
from ..designs.base import Design, Runs
from ..designs.points import SAMPLINGS, fixed_seed, unit_chunks
from ..inputs import Inputs
from ..laws import Law
from ..results import LEVEL
from ..running.calls import ModelFunction
from ..running.runner import RunOptions
from . import pick_freeze
from .pick_freeze import Moments
from .variance_result import Groups, SobolResult, group_masks, pair_labels

ESTIMATORS = (*pick_freeze.CENTRED, "sobol1993")
_JACKKNIFE_PARTS = 32


class SobolDesign(Design):
    """``n`` blocks of rows: a point of A, one of B, then their mixtures. See :func:`sobol`."""

    def __init__(
        self,
        inputs: Mapping[str, Law],
        n: int = 1024,
        *,
        seed: int | None = None,
        second_order: bool = False,
        groups: Groups | None = None,
        estimator: str = "saltelli2010",
        sampling: str = "sobol",
    ) -> None:
        self._inputs = Inputs.of(inputs)
        self._n, self._seed = whole_number("n", n, 4), fixed_seed(seed)
        self._estimator = one_of("estimator", estimator, ESTIMATORS)
        self._sampling = one_of("sampling", sampling, SAMPLINGS)
        self._second_order = second_order
        self.names = self._inputs.names
        self._factors, masks = group_masks(self.names, groups)
        from_b = [np.zeros_like(masks[:1]), np.ones_like(masks[:1]), masks]
        if second_order:
            i, j = np.triu_indices(len(masks), 1)
            from_b.append(masks[i] | masks[j] if estimator == "sobol1993" else ~masks)
        self._from_b = np.concatenate(from_b)
        self.block_size = len(self._from_b)
        self.n_calls = self._n * self.block_size

    def _chunks(self) -> Iterator[np.ndarray]:
        d = len(self.names)
        size = max(2**21 // (self.block_size * d), 1)
        for u in unit_chunks(self._n, 2 * d, self._sampling, self._seed, size):
            x = self._inputs.from_unit(u.reshape(-1, 2, d))
            yield np.where(self._from_b, x[:, 1:], x[:, :1]).reshape(-1, d)

    def analyze(self, y: Runs | ArrayLike, *, drop_failed: bool = False) -> SobolResult:
        blocks, _, outputs = self._blocks(y, drop_failed, minimum=4)
        shift = blocks[:, :2].mean(axis=(0, 1))
        scale = np.where(outputs.constant, 1, np.ptp(blocks, axis=(0, 1)))
        parts = np.array_split((blocks - shift) / scale, min(_JACKKNIFE_PARTS, len(blocks)))
        sizes = np.array([len(part) for part in parts])
        moments = Moments.leave_one_out([self._moments(part) for part in parts], sizes)
        with np.errstate(divide="ignore", invalid="ignore"):
            estimates = self._estimates(moments, shift / scale)
        fields = {}
        for kind, values in estimates.items():
            labels = pair_labels(self._factors) if kind == "second_order" else self._factors
            error = np.sqrt((len(parts) - 1) * values[1:].var(axis=0))
            half = stats.t.ppf((1 + LEVEL) / 2, len(parts) - 1) * error
            fields[kind] = outputs.indices(values[0], labels)
            fields[f"{kind}_ci"] = outputs.interval(values[0] - half, values[0] + half, labels)
        return SobolResult(
            **fields,
            mean=outputs.scalar(shift + scale * moments.mean[0, 0]),
            variance=outputs.scalar(scale**2 * moments.variance[0, 0]),
            method=self._estimator,
            n_calls=self.n_calls,
        )

    def _moments(self, blocks: np.ndarray) -> Moments:
        d = len(self._factors)
        a, b, c, extra = np.split(blocks, [1, 2, 2 + d], axis=1)
        if self._estimator == "sobol1993" or not self._second_order:
            return Moments.of(a, b, c, b, extra)
        i, j = np.triu_indices(d, 1)
        return Moments.of(a, b, c, c[:, i], extra[:, j])

    def _estimates(self, moments: Moments, shift: np.ndarray) -> dict[str, np.ndarray]:
        textbook = self._estimator == "sobol1993"
        if textbook:
            first, total = pick_freeze.sobol_1993(moments, shift)
        else:
            first, total = pick_freeze.CENTRED[self._estimator](moments)
        estimates = {"first_order": first, "total_order": total}
        if self._second_order:
            estimates["second_order"] = (
                pick_freeze.second_order_1993(moments, shift)
                if textbook
                else pick_freeze.second_order_2002(moments)
            )
        return estimates


def sobol(
    model: ModelFunction,
    inputs: Mapping[str, Law],
    n: int = 1024,
    *,
    seed: int | None = None,
    second_order: bool = False,
    groups: Groups | None = None,
    estimator: str = "saltelli2010",
    sampling: str = "sobol",
    **options: Unpack[RunOptions],
) -> SobolResult:
    """First-order and total Sobol' indices with 95 % intervals, in n(d + 2) runs.

    Parameters
    ----------
    model
        Maps shape (n, d) to (n,) or (n, m).
    inputs
        Independent inputs.
    n
        The size of each of the two base samples. Any will do; a power of two suits Sobol' points.
    seed
        The same seed gives the same points.
    second_order
        Also estimate the interaction of each pair, for nd more runs (nd(d − 1)/2 more with
        ``"sobol1993"``).
    groups
        Name → inputs treated as one factor. The other inputs stay factors of their own, and d
        above counts the factors.
    estimator
        ``"saltelli2010"``, ``"saltelli2002"``, ``"jansen"``, ``"martinez"``, or ``"sobol1993"``,
        the lab's textbook formula, whose noise grows with the output's mean.
    sampling
        ``"sobol"`` (a scrambled sequence), ``"lhs"`` or ``"random"``.

    Notes
    -----
    The intervals come from a jackknife over 32 consecutive parts of the sample. They are
    calibrated for ``"random"`` points, and wider than they need be for the other two.

    Examples
    --------
    >>> import labsupport as ls
    >>> inputs = ls.Inputs({"a": ls.uniform(0, 1), "b": ls.uniform(0, 2)})
    >>> ls.sobol(lambda x: x.sum(axis=1), inputs, seed=0).first_order.round(2).to_dict()
    {'a': 0.2, 'b': 0.8}
    """
    design = SobolDesign(
        inputs,
        n,
        seed=seed,
        second_order=second_order,
        groups=groups,
        estimator=estimator,
        sampling=sampling,
    )
    return design.analyze(design.evaluate(model, **options))
