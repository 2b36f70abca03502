"""Main effects and interactions: what the inputs do, beyond how much."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..running.outputs import Indices
from .indices import bars
from .scatterplots import panels
from .style import MARKERS, axes, colors, symbol

_MOST_BARS = 15


def main_effects(curves: Mapping[str, pd.Series], unit: str, ax: Axes | None) -> Axes:
    """One curve for each input, indexed by the input's quantile level."""
    ax = axes(ax)
    for j, (name, hue) in enumerate(colors(curves).items()):
        marker, every = MARKERS[j % len(MARKERS)], max(len(curves[name]) // 8, 1)
        ax.plot(curves[name], color=hue, marker=marker, ms=4, markevery=every, label=symbol(name))
    ax.axhline(0, color="black", linewidth=0.8)
    ax.set(xlabel="Quantile level of the input (–)", ylabel=f"Main effect ({unit})")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), ncols=1 + len(curves) // 14)
    return ax


def interaction_map(effect: pd.DataFrame, unit: str, ax: Axes | None) -> Axes:
    """Filled contours, the rows' input across and the columns' upwards; negative ones dashed."""
    ax, reach = axes(ax), abs(effect.to_numpy()).max() or 1.0
    levels = np.asarray(MaxNLocator(10, symmetric=True).tick_values(-reach, reach))
    grid = (effect.index, effect.columns, effect.to_numpy().T)
    filled = ax.contourf(*grid, levels=levels, cmap="RdBu_r")
    ax.contour(*grid, levels=levels[abs(levels) > 1e-9 * reach], colors="0.2", linewidths=0.5)
    ax.figure.colorbar(filled, ax=ax, label=f"Interaction ({unit})")
    ax.set(xlabel=symbol(effect.index.name), ylabel=symbol(effect.columns.name))
    ax.grid(False)
    return ax


def components(
    curves: Mapping[str, pd.Series], surfaces: list[pd.DataFrame], unit: str
) -> np.ndarray:
    """A panel for each main effect, all on one scale, then a map of each interaction."""
    axs = panels(len(curves) + len(surfaces), sharey=False)
    for ax, (name, hue) in zip(axs, colors(curves).items(), strict=False):
        ax.plot(curves[name], ".-", color=hue)
        ax.axhline(0, color="black", linewidth=0.8)
        ax.set(xlabel=symbol(name), ylabel=f"Main effect ({unit})")
        if ax is not axs[0]:
            ax.sharey(axs[0])
    axs[0].autoscale(axis="y")
    for ax, effect in zip(axs[len(curves) :], surfaces, strict=True):
        interaction_map(effect, unit, ax)
    return axs


def term_bars(shares: Indices, names: Sequence[str], ax: Axes | None) -> Axes:
    """The largest terms, in their order: an input in its colour, any other term hatched in grey."""
    sizes = pd.DataFrame(shares).max(axis=1).to_numpy()
    shown = shares.iloc[np.sort(np.argsort(-sizes, kind="stable")[:_MOST_BARS])]
    ax = bars({"share": shown}, ylabel="Share of the variance (–)", ax=ax)
    if shown.ndim == 1:
        hues = colors(names)
        for bar, term in zip(ax.patches[-len(shown) :], shown.index, strict=True):
            fill, edge = hues.get(term, "0.85"), hues.get(term, "0.35")
            bar.set(facecolor=fill, edgecolor=edge, hatch="" if term in hues else "///")
        ax.set_xlabel("Term")
    return ax
