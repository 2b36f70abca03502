"""The result of every method that shares out the output's variance, and groups of inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..results import Result, table, zero_notes
from ..running.outputs import Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Groups = Mapping[str, Sequence[str]]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class SobolResult(Result):
    """Sobol' indices. Estimates are not clipped: a small index may come out negative."""

    first_order: Indices
    """The share of the variance that each input explains alone."""
    total_order: Indices
    """The share in which each input takes part, interactions included."""
    first_order_ci: pd.DataFrame | None = None
    """95 % intervals; ``None`` where the indices are not estimated from a sample."""
    total_order_ci: pd.DataFrame | None = None
    second_order: Indices | None = None
    """The pure interaction of each pair, labelled (input, later input), if it was asked for."""
    second_order_ci: pd.DataFrame | None = None
    mean: float | pd.Series
    """The output's mean."""
    variance: float | pd.Series
    """The output's variance."""
    method: str
    """How the indices were computed."""
    n_calls: int

    def to_frame(self) -> pd.DataFrame:
        indices = {"first_order": self.first_order, "total_order": self.total_order}
        intervals = {"first_order": self.first_order_ci, "total_order": self.total_order_ci}
        return table(indices, {name: ci for name, ci in intervals.items() if ci is not None})

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        from ..plots.indices import bars

        return bars(
            {"first order": self.first_order, "total": self.total_order},
            {"first order": self.first_order_ci, "total": self.total_order_ci},
            ylabel="Share of the variance (–)",
            ax=ax,
        )

    def _title(self) -> str:
        return f"Sobol' indices ({self.method}), from {self.n_calls:,} runs"

    def _notes(self) -> list[str]:
        return zero_notes(
            {
                "first-order": self.first_order_ci,
                "total": self.total_order_ci,
                "second-order": self.second_order_ci,
            }
        )


def pair_labels(names: Sequence[str]) -> pd.MultiIndex:
    """The labels of second-order indices, in the order of ``np.triu_indices(len(names), 1)``."""
    codes = np.array(list(combinations(range(len(names)), 2)), dtype=int).reshape(-1, 2)
    return pd.MultiIndex(levels=[list(names)] * 2, codes=codes.T)


def group_masks(names: Sequence[str], groups: Groups | None) -> tuple[tuple[str, ...], np.ndarray]:
    """The factors' names, and a (factors, d) mask of their inputs.

    The groups come first; an input that is in none stays a factor of its own.
    """
    if groups is not None and not isinstance(groups, Mapping):
        raise TypeError("groups must map a name to its inputs, as {'size': ['D', 'H']}.")
    factors: dict[str, list[str]] = {}
    grouped: set[str] = set()
    for group, members in (groups or {}).items():
        factors[group] = [members] if isinstance(members, str) else list(members)
        if not factors[group]:
            raise ValueError(f"Group {group!r} is empty.")
        for name in factors[group]:
            if name not in names:
                raise ValueError(
                    f"Group {group!r} holds {name!r}, which is not an input ({', '.join(names)})."
                )
            if name in grouped:
                raise ValueError(
                    f"Input {name!r} is listed twice in groups; they must not overlap."
                )
            grouped.add(name)
    for name in names:
        if name not in grouped:
            if name in factors:
                raise ValueError(f"Group {name!r} has the name of an input outside it.")
            factors[name] = [name]
    return tuple(factors), np.array([[n in members for n in names] for members in factors.values()])
