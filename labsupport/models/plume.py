"""A strontium-90 plume in groundwater: a synthetic stand-in for the Kurchatov case study."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from ..arguments import one_of
from ..inputs import Inputs
from ..laws import uniform
from ..samples import read_points
from .base import Model

_INPUTS = {  # law, nominal value, unit
    "kd1": (stats.loguniform(3, 15), 7.0, "L/kg"),
    "kd2": (stats.loguniform(3, 15), 7.0, "L/kg"),
    "i3": (uniform(0, 2), 1.0, "m/year"),
    "per1": (uniform(8, 14), 11.0, "m/day"),
    "per2": (uniform(8, 14), 11.0, "m/day"),
    "disp": (uniform(3, 9), 6.0, "m"),
    "poros": (uniform(0.25, 0.35), 0.3, "–"),
}
_WELLS = {"W1": (75, 265), "W2": (75, 190), "W3": (180, 215), "W4": (160, 60), "W5": (75, 110)}
_CELLS, _WIDTH, _LENGTH = 64, 250.0, 350.0  # m, west to east and south to north
_HALF_LIFE = 28.8  # years
_DAYS_A_YEAR = 365.25
_GRADIENT = 0.012  # of the water table, which falls towards the south
_DENSITY = 1.6  # kg of soil per litre of aquifer
_THICKNESS = 5.0  # m, of each layer
_LITRES = 1000.0  # in a cubic metre
_TRANSVERSE = 0.2  # dispersivity across the flow, as a share of that along it
_LEACHING = 0.05  # share of the trench's strontium taken by each metre of infiltrated water
_RELEASES = 16  # Gauss nodes in time for the trench's continuous release


class _Patch(NamedTuple):
    """A round Gaussian patch: its centre and standard deviation, in metres."""

    east: float
    north: float
    radius: float


_OLD_PATCHES = (_Patch(75, 265, 18), _Patch(160, 135, 20))  # in the upper and the lower layer
_FIRST_PEAK = 100.0  # Bq/L at their centres, when the simulation starts
_TRENCH, _TRENCH_ACTIVITY = _Patch(180, 250, 14), 2.5e10  # Bq


class Plume(Model):
    """Strontium-90 in the groundwater under a 250 m × 350 m waste site, on 64 × 64 cells.

    This is a **synthetic stand-in** for the Kurchatov study, whose code cannot be re-run: the
    physics is of the same kind, but the site and every number are made up for teaching.

    Water flows south through two separate layers, each holding an old patch of strontium, and a
    leaking pipe washes more from a trench into the upper one. The strontium is carried, dispersed,
    sorbed on the soil, and decays. The output is the mean of the two layers' concentrations.

    The inputs are each layer's sorption coefficient (``kd1``, ``kd2``) and permeability (``per1``,
    ``per2``), the infiltration under the pipe ``i3``, the dispersivity ``disp`` and the porosity
    ``poros``.

    Parameters
    ----------
    output
        ``"map"``: 4,096 values a run, to be reshaped to ``shape``, with rows from south to north.
        ``"wells"``: the cells of the five observation wells.
    years
        The time elapsed, up to 30 years. The study ran from August 2002 to December 2010.

    Examples
    --------
    >>> plume = Plume()
    >>> plume(plume.inputs.sample(3, seed=0)).reshape(-1, *plume.shape).shape
    (3, 64, 64)
    """

    output, output_unit = "strontium-90 concentration", "Bq/L"
    source = "A synthetic stand-in for the site of Volkova, Iooss and Van Dorpe (2008)"
    shape = (_CELLS, _CELLS)
    """The map's rows and columns."""
    extent = (0.0, _WIDTH, 0.0, _LENGTH)
    """Its west, east, south and north edges, in metres."""
    wells: pd.DataFrame
    """Each well's ``east`` and ``north`` position in metres, and its ``cell`` in the flat map."""

    def __init__(self, output: str = "map", *, years: float = 8.33) -> None:
        if not 0 <= years <= 30:
            raise ValueError(f"years must lie between 0 and 30, not {years}.")
        self.years = years
        self.inputs = Inputs({name: law for name, (law, _, _) in _INPUTS.items()})
        self.nominal = {name: value for name, (_, value, _) in _INPUTS.items()}
        self.units = {name: unit for name, (_, _, unit) in _INPUTS.items()}
        self.wells = pd.DataFrame.from_dict(_WELLS, orient="index", columns=["east", "north"])
        column, row = (self.wells.to_numpy() * _CELLS // [_WIDTH, _LENGTH]).astype(int).T
        self.wells["cell"] = row * _CELLS + column
        if one_of("output", output, ("map", "wells")) == "wells":
            self.labels = self.wells.index.rename("Well")

    def layers(self, x: ArrayLike) -> np.ndarray:
        """The concentration in the upper and the lower layer, in Bq/L: shape (n, 2, 64, 64)."""
        points, _ = read_points(np.atleast_2d(x) if np.ndim(x) == 1 else x, self.inputs.names)
        return np.stack([north @ east for north, east in self._factors(points)], axis=1)

    def _evaluate(self, x: np.ndarray) -> np.ndarray:
        y = np.empty((len(x), _CELLS**2 if self.labels is None else len(self.wells)))
        rows, columns = np.divmod(self.wells["cell"].to_numpy(), _CELLS)
        for start in range(0, len(x), 256):
            upper, lower = self._factors(x[start : start + 256])
            north = np.concatenate([upper[0], lower[0]], axis=2) / 2
            east = np.concatenate([upper[1], lower[1]], axis=1)
            y[start : start + 256] = (
                (north @ east).reshape(len(north), -1)
                if self.labels is None
                else np.einsum("nwk,nkw->nw", north[:, rows], east[:, :, columns])
            )
        return y

    def _factors(self, x: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each layer, two stacks of matrices whose products are its maps.

        In a uniform flow a Gaussian patch stays Gaussian: a south–north profile times a west–east
        one. The trench's release is a sum of such patches, of every age.
        """
        _check_physical(x)
        kd1, kd2, i3, per1, per2, disp, poros = x.T[:, :, None]
        nodes, weights = special.roots_sh_legendre(_RELEASES)
        rate = _LEACHING * i3
        released = (
            _TRENCH_ACTIVITY * rate * np.exp(-rate * self.years * nodes) * self.years * weights
        )
        factors = []
        for patch, kd, permeability in zip(_OLD_PATCHES, (kd1, kd2), (per1, per2), strict=True):
            capacity = poros + _DENSITY * kd  # activity in water and soil, over that in water
            path = permeability * _GRADIENT * _DAYS_A_YEAR * self.years / capacity
            parts = [_carried(patch, _FIRST_PEAK * 2 * np.pi * patch.radius**2, path, disp)]
            if kd is kd1:
                amount = released / (capacity * _THICKNESS * _LITRES)
                parts.append(_carried(_TRENCH, amount, path * (1 - nodes), disp))
            north, east = (np.concatenate(side, axis=1) for side in zip(*parts, strict=True))
            factors.append((north.swapaxes(1, 2) * 0.5 ** (self.years / _HALF_LIFE), east))
        return factors


def _carried(
    patch: _Patch, amount: np.ndarray | float, path: np.ndarray, dispersivity: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The two profiles of a patch holding ``amount`` Bq/L·m², once it has moved ``path`` metres."""
    spread = 2 * dispersivity * path
    north = _profile(patch.north - path, patch.radius**2 + spread, _LENGTH)
    east = _profile(np.array(patch.east), patch.radius**2 + _TRANSVERSE * spread, _WIDTH)
    return np.asarray(amount)[..., None] * north, east


def _profile(centre: np.ndarray, variance: np.ndarray, length: float) -> np.ndarray:
    """A normal density averaged over each cell, along a new last axis."""
    edges = np.linspace(0, length, _CELLS + 1)
    below = special.ndtr((edges - centre[..., None]) / np.sqrt(variance)[..., None])
    return np.diff(below) * _CELLS / length


def _check_physical(x: np.ndarray) -> None:
    for name, column in zip(_INPUTS, x.T, strict=True):
        if (column < 0).any():
            raise ValueError(f"The plume's {name} cannot be negative; got {column.min():g}.")
    if ((x[:, -1] == 0) | (x[:, -1] > 1)).any():
        raise ValueError("The porosity poros is a share of the volume: above 0, and at most 1.")
