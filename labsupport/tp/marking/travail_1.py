"""Travail 1: the flame, and its flux against distance."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from . import reading
from .flames import PROFILE_POINT, SURVEY, TRUE_FLAME, WRONG_FLAMES, Rebuilt
from .probing import Probe
from .verdict import Explanation, Paper, Tally, rounded

_with_gaps = partial(reading.numbers, gaps=True)


def flame(tally: Tally, probe: Probe) -> None:
    points = np.array(probe["points"])
    flux = _with_gaps(tally.answer.get("results"))
    if flux is None or len(flux) != len(points) or np.isnan(flux).all():
        tally.note("`FlammeSolide` should return one finite number, the flux in W/m².")
        return

    def matches(expected: np.ndarray) -> bool:
        return rounded(expected).fits(flux)

    if matches(TRUE_FLAME(points[:, 0], points[:, 1:])):
        tally.earn(1)
        return
    for slip, wrong in WRONG_FLAMES:
        if matches(wrong(points[:, 0], points[:, 1:])):
            tally.earn(1, (slip,))
            tally.paper.flames.append((wrong, (slip,)))
            return
    tally.earn(1, ("own_flame",))
    survey = _with_gaps(tally.answer.get("survey"))
    if survey is not None and len(survey) == len(SURVEY) and (own := Rebuilt(survey)).is_a_flame:
        tally.paper.flames.append((own, ("own_flame",)))


def profile(tally: Tally, probe: Probe) -> None:
    distances = tally.read("flux_distances", reading.numbers, "a list of distances in metres")
    flux = tally.read("flux_values", _with_gaps, "a list of fluxes in W/m²")
    if distances is None or flux is None:
        return
    if len(distances) != len(flux):
        tally.note("`flux_values` should hold one flux for each of `flux_distances`.")
        return
    asked = (distances > 0.499) & (distances < 5.001)
    distances, flux = distances[asked], flux[asked]
    if len(set(distances)) < 5 or distances.min() > 0.6 or distances.max() < 4.4:
        tally.note("Take at least five distances, from 0.5 m to 5 m.")
        return
    otherwise = "These are not the fluxes of the flame that the question describes."
    tally.numbers(1, flux, _profiles(tally.paper, distances), otherwise)


def _profiles(paper: Paper, distances: np.ndarray) -> Iterator[Explanation]:
    x = np.tile(PROFILE_POINT, (len(distances), 1))
    for model, slips in paper.flames:
        flux = model(distances, x)
        yield rounded(flux, slips)
        yield rounded(flux / 1000, (*slips, "kilowatts"))
        yield rounded(flux * paper.variant.nominal[0] / PROFILE_POINT[0], (*slips, "eps_nominal"))
    for slip, wrong in WRONG_FLAMES:
        yield rounded(wrong(distances, x), (slip,))
