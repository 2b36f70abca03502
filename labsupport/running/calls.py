"""One call of the user's model, with errors that say what to change."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .outputs import as_floats

ModelFunction = Callable[[np.ndarray], Any]

_CONTRACT = (
    "A model receives all its points at once, as an array of shape (n, d), and returns shape (n,), "
    "or (n, m) for m outputs. Write x[:, 0] for the first input, or wrap a function of one point: "
    "ls.pointwise(model), or ls.pointwise(lambda point: model(*point)) if it takes one argument "
    "for each input."
)


@dataclass(frozen=True)
class _Pointwise:  # a class and not a closure, so that it can be sent to another process
    function: Callable[[np.ndarray], Any]

    def __call__(self, x: np.ndarray) -> np.ndarray:
        return np.array([self.function(point) for point in np.array(x, dtype=float)])


def pointwise(function: Callable[[np.ndarray], Any]) -> ModelFunction:
    """Turn a function of one point, shape (d,), into a model of many points, shape (n, d).

    Examples
    --------
    >>> import math
    >>> model = pointwise(lambda point: math.hypot(point[0], point[1]))
    >>> model([[3, 4], [5, 12]])
    array([ 5., 13.])
    """
    return _Pointwise(function)


def call_model(model: ModelFunction, x: np.ndarray) -> tuple[np.ndarray, pd.Index | None]:
    """The outputs at ``x``, shape (n,) or (n, m), and their names if the model gives any."""
    try:
        returned = model(np.array(x))  # a copy: the model may write into its argument
    except (TypeError, ValueError, IndexError) as error:
        if _wants_one_point(model, x, error):
            raise TypeError(
                f"The model seems to take one point at a time: on shape {x.shape} it raised "
                f"{type(error).__name__}: {error}. {_CONTRACT}"
            ) from error
        raise
    if returned is None:
        raise TypeError("The model returned None. Is its return statement missing?")
    y = as_floats(returned, "The model's output")
    if y.ndim not in (1, 2) or len(y) != len(x) or y.size == 0:
        stack = " For several outputs, use np.column_stack." if y.shape[1:] == (len(x),) else ""
        raise ValueError(
            f"The model returned shape {y.shape} for {len(x)} points. {_CONTRACT}{stack}"
        )
    labels = returned.columns if isinstance(returned, pd.DataFrame) else None
    return np.array(y), labels  # a copy again: the model may reuse its buffer


def _wants_one_point(model: ModelFunction, x: np.ndarray, error: Exception) -> bool:
    """Whether the model works on one point but not on a table of one row."""
    if isinstance(error, TypeError) and "required positional argument" in str(error):
        return error.__traceback__ is not None and error.__traceback__.tb_next is None

    def length(argument: np.ndarray) -> tuple[int, ...] | None:
        try:
            return np.shape(model(np.array(argument)))[:1]
        except Exception:
            return None

    return length(x[0]) is not None and (length(x[:1]) != (1,) or _is_about_arrays(error))


def _is_about_arrays(error: Exception) -> bool:
    return any(words in str(error) for words in ("truth value of an array", "Python scalars"))
