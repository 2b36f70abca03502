"""The flood model: a river against a dyke, and the dyke's yearly cost."""

from collections.abc import Collection

import numpy as np
from scipy import stats

from ..arguments import one_of
from ..inputs import Inputs
from ..laws import triangular, truncated, uniform
from .base import Model

_INPUTS = {  # law, nominal value, unit
    "Q": (truncated(stats.gumbel_r(1013, 558), 500, 3000), 1013.0, "m³/s"),
    "Ks": (truncated(stats.norm(30, 8), low=15), 30.0, "m¹ᐟ³/s"),
    "Zv": (triangular(49, 50, 51), 50.0, "m"),
    "Zm": (triangular(54, 55, 56), 55.0, "m"),
    "Hd": (uniform(7, 9), 8.0, "m"),
    "Cb": (triangular(55, 55.5, 56), 55.5, "m"),
    "L": (triangular(4990, 5000, 5010), 5000.0, "m"),
    "B": (triangular(295, 300, 305), 300.0, "m"),
}
_OUTPUTS = {
    "S": ("overflow S", "m"),
    "Cp_review": ("yearly cost Cp", "M€"),
    "Cp_lecture": ("yearly cost Cp", "M€"),
}


class Flood(Model):
    """The overflow of a dyke, or its yearly cost, from up to eight inputs.

    They are the flow ``Q``, Strickler's friction coefficient ``Ks``, the river bed's levels
    downstream ``Zv`` and upstream ``Zm``, the dyke's height ``Hd``, the bank's level ``Cb``, and
    the reach's length ``L`` and width ``B``.

    Parameters
    ----------
    output
        ``"S"``, the water's height above the dyke; or the cost, which two sources define
        differently. Its upkeep term depends on S in ``"Cp_review"`` (Iooss, 2011), and in
        ``"Cp_lecture"`` (Iooss, 2026) on the overflow of an 8 m dyke.
    fixed
        Inputs held at their nominal value and removed from the columns. After screening, the
        review fixes ``("Zm", "L", "B")``.

    Examples
    --------
    >>> Flood("Cp_review", fixed=("Zm", "L", "B")).inputs
    Inputs(Q, Ks, Zv, Hd, Cb)
    """

    source = (
        "Iooss (2011), Journal de la Société Française de Statistique 152(1), equations (2)–(3)"
    )

    def __init__(self, output: str = "S", *, fixed: Collection[str] = ()) -> None:
        self._kind = one_of("output", output, _OUTPUTS)
        self.output, self.output_unit = _OUTPUTS[output]
        fixed = [fixed] if isinstance(fixed, str) else fixed
        self._fixed = {one_of("A fixed input", name, _INPUTS): _INPUTS[name][1] for name in fixed}
        free = {name: row for name, row in _INPUTS.items() if name not in self._fixed}
        self.inputs = Inputs({name: law for name, (law, _, _) in free.items()})
        self.nominal = {name: value for name, (_, value, _) in free.items()}
        self.units = {name: unit for name, (_, _, unit) in free.items()}

    def _evaluate(self, x: np.ndarray) -> np.ndarray:
        values = self._fixed | dict(zip(self.inputs, x.T, strict=True))
        Q, Ks, Zv, Zm, Hd, Cb, L, B = (values[name] for name in _INPUTS)
        depth = (Q / (B * Ks * np.sqrt((Zm - Zv) / L))) ** 0.6
        overflow = Zv + depth - Hd - Cb
        if self._kind == "S":
            return overflow
        margin = overflow if self._kind == "Cp_review" else overflow + Hd - 8
        with np.errstate(divide="ignore"):
            upkeep = 0.2 - 0.8 * np.expm1(-1000 / np.square(margin * margin))
        return np.where(overflow > 0, 1.0, upkeep) + np.maximum(Hd, 8) / 20
