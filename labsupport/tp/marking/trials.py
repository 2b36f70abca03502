"""What the questions that ask for a method have in common."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..variant import Bounds
from . import reading
from .verdict import Explanation, Tally, explain


def results(tally: Tally, count: int = 1) -> list[Any]:
    """What the student's function returned at each call."""
    found = tally.answer.get("results")
    return found if isinstance(found, list) and len(found) == count else [None] * count


def as_bounds(ends: list[list[float]]) -> Bounds:
    return tuple((low, high) for low, high in ends)


def judge_method(
    tally: Tally,
    values: np.ndarray | None,
    explanations: Iterable[Explanation],
    form: str,
    bounds: Bounds | None = None,
) -> None:
    """Mark a function by where it ran the hidden model, and by what it returned."""
    stray = _stray(tally, bounds) if bounds else None
    if tally.answer.get("runs") == 0:
        tally.earn(1, ("ignores_model",))
    elif values is None:
        tally.note(f"`{tally.question.function}` should return {form}, all finite.")
    elif stray in ("unit_cube", "upper_as_width"):
        tally.earn(1, (stray,))
    elif found := explain(values, explanations):
        if stray:
            found = replace(found, slips=(*found.slips, stray))
        tally.earn(1, found.slips)
    else:
        tally.note(
            f"`{tally.question.function}` is wrong on a model that you have not seen. Try it on "
            "one whose answer you know, such as a weighted sum of the inputs."
        )


def _stray(tally: Tally, bounds: Bounds) -> str | None:
    """The slip that explains runs outside the ranges, if there were any."""
    reach = reading.table(tally.answer.get("reach"))
    if reach is None or len(reach[1]) != 2:
        return None
    (least, most), (low, high) = reach[1], np.array(bounds).T
    if (least >= -1).all() and (most <= 2).all():
        return "unit_cube"
    if np.allclose(most, low + high, rtol=0.05):
        return "upper_as_width"
    beyond = np.maximum(low - least, most - high) / (high - low)
    return "leaves_range" if (beyond > 0.01).any() else None
