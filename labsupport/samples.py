"""Existing runs (x, y), as the methods that take a given sample receive them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .running.outputs import Outputs, as_floats


def read_points(x: Any, names: Sequence[str] | None = None) -> tuple[np.ndarray, tuple[str, ...]]:
    """``x`` as finite floats of shape (n, d), with the inputs' names.

    The names are ``names`` (which then pick a DataFrame's columns, if it has any), else a
    DataFrame's columns, else x1, x2, …
    """
    if isinstance(x, dict | pd.Series):
        x = pd.DataFrame(x)
    if isinstance(x, pd.DataFrame):
        if names is None:
            names = [str(column) for column in x.columns]
        elif set(names) <= set(x.columns):
            x = x[list(names)]
        elif set(names) & set(x.columns):
            missing = [name for name in names if name not in x.columns]
            raise ValueError(f"x has no column for {', '.join(missing)}; it has {list(x.columns)}.")
    values = as_floats(x, "x")
    values = values[:, None] if values.ndim == 1 else values
    if values.ndim != 2 or values.size == 0:
        raise ValueError(f"x must have one row a run and one column an input; got {values.shape}.")
    names = tuple(f"x{j + 1}" for j in range(values.shape[1])) if names is None else tuple(names)
    if len(names) != values.shape[1] or len(set(names)) != len(names):
        raise ValueError(f"x has {values.shape[1]} columns, each needing its own name: {names}.")
    rows, columns = np.nonzero(~np.isfinite(values))
    if rows.size:
        raise ValueError(
            f"x has {rows.size} NaN or infinite values; the first is input {names[columns[0]]!r} "
            f"in row {rows[0]} (counted from 0)."
        )
    return values, names


def read_sample(
    x: Any, y: Any, names: Sequence[str] | None = None, *, minimum: int = 3
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...], Outputs]:
    """Checked runs: x of shape (n, d), y of shape (n, m), the inputs' names and the outputs'."""
    points, names = read_points(x, names)
    if len(points) < minimum:
        raise ValueError(f"This method needs at least {minimum} runs, not {len(points)}.")
    values, outputs = Outputs.checked(y, len(points))
    return points, values, names, outputs
