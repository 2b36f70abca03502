"""The leave-one-out check of a kriging metamodel."""

import numpy as np
from matplotlib.axes import Axes

from .style import axes


def leave_one_out(
    y: np.ndarray, predicted: np.ndarray, std: np.ndarray, q2: float, ax: Axes | None
) -> Axes:
    """Predictions against outputs, with 95 % intervals; those that miss are marked."""
    ax, half = axes(ax), 1.96 * std
    missed = abs(y - predicted) > half
    for rows, marker, hue, label in (
        (~missed, "o", "0.35", "holds"),
        (missed, "X", "#882255", "misses"),
    ):
        ax.vlines(y[rows], (predicted - half)[rows], (predicted + half)[rows], hue, linewidth=0.7)
        label = f"the 95 % interval {label} the output ({rows.sum()} of {len(y)})"
        ax.plot(y[rows], predicted[rows], marker, color=hue, markersize=4, label=label)
    ax.axline((y.mean(), y.mean()), slope=1, color="black", linestyle=":", linewidth=1)
    ax.set(xlabel="Output", ylabel="Leave-one-out prediction", title=f"Q² = {q2:.3f}")
    ax.legend()
    return ax
