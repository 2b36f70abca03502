"""One look for every figure, and one colour for each input."""

from collections.abc import Iterable

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes

# Okabe and Ito's palette, which colour-blind readers can tell apart; its yellow, too pale on white,
# gives way to a wine red and a grey.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#882255", "#777777")
MARKERS = "osD^vPX*"

_COURSE_INPUTS = (
    ("eps", "T", "D", "H"),
    ("Q", "Ks", "Zv", "Zm", "Hd", "Cb", "L", "B"),
    ("Eb", "Eimax", "K", "Lmax", "A", "TI", None, "B"),
    ("kd1", "kd2", "i3", "per1", "per2", "disp", "poros"),
    tuple(f"x{i}" for i in range(1, 9)),
)
_SLOTS = {name: slot for names in _COURSE_INPUTS for slot, name in enumerate(names)}


def colors(names: Iterable[str]) -> dict[str, str]:
    """A colour for each input. The course's inputs keep theirs in every figure.

    Examples
    --------
    >>> colors(["T", "eps"])["T"] == colors(["T"])["T"]
    True
    """
    names = list(names)
    slots = {name: _SLOTS[name] for name in names if name in _SLOTS}
    if len(set(slots.values())) < len(slots):  # a user's model that borrows names from two of ours
        slots = {}
    free = [slot for slot in range(len(PALETTE)) if slot not in slots.values()] or [-1]
    others = (name for name in names if name not in slots)
    slots |= {name: free[k % len(free)] for k, name in enumerate(others)}
    return {name: PALETTE[slots[name]] for name in names}


def symbol(name: object) -> str:
    """An input's name, or a pair of names, as figures print it: ``eps`` is ε."""
    if isinstance(name, tuple):
        return "–".join(map(symbol, name))
    return "ε" if name == "eps" else str(name).replace("$", r"\$")


def use_style() -> None:
    """Give Matplotlib the book's look. Figures are opaque, so they read on a dark page too."""
    mpl.rcParams.update(
        {
            "figure.figsize": (6.4, 3.6),
            "figure.dpi": 110,
            "figure.facecolor": "white",
            "figure.constrained_layout.use": True,
            "font.size": 10,
            "axes.titlesize": 10.5,
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=PALETTE),
            "grid.color": "#E8E8E8",
            "legend.frameon": False,
            "image.cmap": "viridis",
        }
    )


def axes(ax: Axes | None) -> Axes:
    """``ax``, or the axes of a new figure."""
    return plt.subplots()[1] if ax is None else ax
