"""The map of an input's index."""

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes

from .style import axes, symbol

Extent = tuple[float, float, float, float]


def index_map(
    values: np.ndarray, name: str, total: bool, extent: Extent | None, ax: Axes | None
) -> Axes:
    """An index from 0 to 1 over a map or along a curve; NaN is grey."""
    if values.ndim > 2:
        raise ValueError("A volume cannot be drawn as a map: take a slice of .map(name).")
    ax, label = axes(ax), f"{'Total' if total else 'First-order'} index of {symbol(name)} (–)"
    if values.ndim == 1:
        cells = np.arange(len(values))
        ax.plot(cells, values, color="black")
        ax.fill_between(cells, 0, 1, where=np.isnan(values).tolist(), color="0.85")
        ax.set(xlabel="Cell", ylabel=label)
        return ax
    shades = mpl.colormaps["viridis"].with_extremes(bad="0.85")
    image = ax.imshow(values, shades, vmin=0, vmax=1, origin="lower", extent=extent)
    ax.figure.colorbar(image, ax=ax, label=label)
    ax.grid(False)
    ax.set(xlabel="Column" if extent is None else "x", ylabel="Row" if extent is None else "y")
    return ax
