"""Plots of screening: the effects of a two-level design, and the course of a search by groups."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..running.outputs import Indices
from .indices import bars
from .style import axes, symbol

_MOST_NAMES = 24
_FILLS = {True: "0.25", False: "0.88"}


def effect_bars(effects: Indices, ax: Axes | None = None) -> Axes:
    """A bar for each input's effect; of many inputs, only the largest, in their own order."""
    sizes = pd.DataFrame(effects).abs().max(axis=1)
    shown = sizes.index.isin(sizes.nlargest(_MOST_NAMES).index)
    ax = bars({"effect": effects[shown]}, ylabel="Effect (output units)", ax=ax)
    if not shown.all():
        ax.set_title(f"The {shown.sum()} largest effects of {len(shown)}")
    return ax


def search_tree(history: pd.DataFrame, names: Sequence[str], ax: Axes | None = None) -> Axes:
    """The groups of each stage, as bars across their inputs: dark if kept, pale if dropped."""
    ax, position = axes(ax), {name: j + 1 for j, name in enumerate(names)}
    for stage, members, effect, kept in history.itertuples(index=False):
        places = np.sort([position[name] for name in members])
        for span in np.split(places, np.flatnonzero(np.diff(places) > 1) + 1):
            ax.barh(stage, len(span), 0.75, left=span[0] - 0.5, fc=_FILLS[kept], ec="white")
            if len(span) >= len(names) / 14:
                ink = "white" if kept else "black"
                ax.text(
                    span.mean(), stage, f"{effect:.3g}", c=ink, ha="center", va="center", size=8
                )
    if len(names) <= _MOST_NAMES:
        ax.set_xticks(list(position.values()), map(symbol, names), rotation=90 * (len(names) > 12))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set(xlabel="Input", xlim=(0.5, len(names) + 0.5))
    ax.set(ylabel="Stage", ylim=(history["stage"].max() + 0.5, 0.5))
    ax.grid(False)
    legend = [Patch(label="kept", fc=_FILLS[True]), Patch(label="dropped", fc=_FILLS[False])]
    ax.legend(handles=legend, loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
    return ax
