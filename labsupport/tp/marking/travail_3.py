"""Travail 3: Morris's method, under any of its usual steps and normalizations."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..collect import Polynomial
from ..questions import LEVELS, MIN_TRAJECTORIES, OTHER_LEVELS
from ..variant import Bounds
from . import orders, reading
from .flames import AtDistance, Model
from .probing import Probe
from .travail_2 import local_readings
from .trials import as_bounds, judge_method, results
from .verdict import ERRORS, Explanation, Paper, Slips, Tally

_MOVES = 2048
# Room, on a logarithmic scale, for what varies between sound programs at any r: how a trajectory
# turns at the edge, where it may start, whether ten cells are ten levels or eleven. These
# matter more on a coarse grid, so a part of the room goes as one over the number of levels.
_SLACK_MU, _SLACK_SIGMA, _SLACK_GRID = 0.05, 0.2, 0.7
# Few trajectories cannot establish these slips: almost any numbers would fit one of them.
_SUBTLE, _TELLING_R = {"unsigned_step", "no_step", "mu", "stale_output"}, 100
_NEGLIGIBLE = 0.01  # of the largest μ*
# A sum of squared errors that sound screenings of ten trajectories almost never reach, and how
# much of the error of μ* is found again in that of σ.
_MOST_DISCORD, _CORRELATION = 20, 0.6


class _Screening(Explanation):
    """Rows of μ* and σ. Their band is wide at small r, but their errors go together."""

    def _follows(self, values: np.ndarray) -> bool:
        floor = _NEGLIGIBLE * self.expected.max()
        errors, room = np.log((np.array([values, self.high]) + floor) / (self.expected + floor))
        mu_star, sigma = ERRORS * errors / room
        discord = np.square([mu_star - mu_star.mean(), sigma - _CORRELATION * mu_star]).sum()
        return bool(discord <= _MOST_DISCORD) and super()._follows(values)


class _Law(NamedTuple):
    """The law of each input's elementary effect under one convention."""

    mu: np.ndarray
    mu_star: np.ndarray
    sigma: np.ndarray
    kurtosis: np.ndarray
    slips: Slips

    @classmethod
    def of(cls, effects: np.ndarray, slips: Slips = ()) -> "_Law":
        mu, sigma = effects.mean(axis=0), effects.std(axis=0)
        kurtosis = np.nan_to_num((((effects - mu) / sigma) ** 4).mean(axis=0), nan=3)
        return cls(mu, abs(effects).mean(axis=0), sigma, kurtosis, slips)

    def explanation(self, r: float, levels: int, slips: Slips) -> Explanation:
        """μ* and σ from r trajectories. Both are skewed, so the band is a ratio."""
        floor = _NEGLIGIBLE * self.mu_star.max()
        spread_mu = self.sigma / (self.mu_star + floor) / np.sqrt(r)
        spread_sigma = np.sqrt(np.maximum(self.kurtosis - 1, 2) / (4 * (r - 1)))
        room = np.array([_SLACK_MU + ERRORS * spread_mu, _SLACK_SIGMA + ERRORS * spread_sigma])
        ratio = np.exp(room + _SLACK_GRID / levels)
        expected = np.array([self.mu_star, self.sigma])
        low, high = expected / ratio - floor, expected * ratio + floor
        return _Screening(expected, low, high, slips + self.slips, noisy=True)


def method(tally: Tally, probe: Probe) -> None:
    ((ends, r, levels),) = probe["calls"]
    bounds, (result,) = as_bounds(ends), results(tally)
    rows = [reading.vector(part) for part in _mu_star_and_sigma(result)]
    values = None if any(row is None for row in rows) else np.array(rows)
    explanations = _explanations(Polynomial.of(probe["model"]), bounds, levels, r)
    judge_method(
        tally, values, explanations, "μ* and σ, each with one value for each input", bounds
    )


def screening(tally: Tally, probe: Probe) -> None:
    r, advice = tally.size("morris_r", MIN_TRAJECTORIES)
    mu_star, sigma = tally.vector("morris_mu_star"), tally.vector("morris_sigma")
    if mu_star is not None and sigma is not None:
        explanations = _on_flame(tally.paper, LEVELS, r)
        otherwise = f"These are not the flame's μ* and σ.{advice}"
        tally.keep("3.2", tally.numbers(0.5, np.array([mu_star, sigma]), explanations, otherwise))
    form = "a dict from two or more numbers of levels (3 to 1,000) to their four μ*"
    grids = tally.read("morris_by_levels", _grids, form) or []
    for levels, row in grids:
        explanations = _mu_star_alone(tally.paper, levels, r)
        otherwise = f"`morris_by_levels` does not hold the flame's μ*.{advice}"
        tally.numbers(0.2 / len(grids), row, explanations, otherwise)
    tally.conclusion(0.3, "morris_ranking", "ranking", "3.2", lambda v: orders.rankings(v[0]))


def against_local(tally: Tally, probe: Probe) -> None:
    def same(pick: Callable[[np.ndarray], set[int]]) -> Callable[[np.ndarray], set[bool]]:
        local = set().union(*map(pick, local_readings(tally.paper)))
        return lambda rows: orders.sameness(pick(rows[0]), local)

    tally.conclusion(0.5, "morris_same_leader", "yes/no", "3.2", same(orders.leaders))
    tally.conclusion(0.5, "morris_same_last", "yes/no", "3.2", same(orders.lasts))


def _mu_star_and_sigma(result: Any) -> tuple[Any, Any]:
    if isinstance(result, list) and len(result) == 3:  # μ comes first
        result = result[1:]
    return reading.two_parts(result, "mustar μstar muetoile mu", "sigma σ std")


def _grids(value: Any) -> Sequence[tuple[int, np.ndarray]] | None:
    """Up to four (levels, μ*). An entry may be the whole result, (μ*, σ)."""
    table = reading.table(value)
    if table is None and isinstance(value, dict) and len(value) <= reading.MAX_ROWS:
        table = reading.table({key: _mu_star_and_sigma(entry)[0] for key, entry in value.items()})
    if table is None:
        return None
    levels, rows = np.array(OTHER_LEVELS) if table[0] is None else table[0], table[1]
    if len(levels) != len(rows):
        return None
    grids = {int(p): row for p, row in zip(levels, rows, strict=True) if 3 <= p <= 1000}
    return list(grids.items())[:4] if len(grids) > 1 else None


def _mu_star_alone(paper: Paper, levels: int, r: float) -> Iterator[Explanation]:
    """One row is too little to ask for a pattern, or to diagnose a new slip."""
    for both in _on_flame(paper, levels, r):
        if paper.charged.issuperset(both.slips):
            yield Explanation(both.expected[0], both.low[0], both.high[0], both.slips)


def _on_flame(paper: Paper, levels: int, r: float) -> Iterator[Explanation]:
    settings = [(AtDistance(f, v.distance), v.bounds, slips) for f, v, slips in paper.settings()]
    for sound in (True, False):
        for model, bounds, slips in settings:
            for each in _explanations(model, bounds, levels, r, slips):
                new = set(each.slips) - paper.charged
                if sound == (each.slips == slips) and (r >= _TELLING_R or not new & _SUBTLE):
                    yield each


def _explanations(
    model: Model, bounds: Bounds, levels: int, r: float, slips: Slips = ()
) -> Iterator[Explanation]:
    laws = _laws(model, bounds, levels)
    yield from (law.explanation(r, levels, slips) for law in laws)
    for law in (law for law in laws if not law.slips):
        right = law.explanation(r, levels, slips)
        stacked = np.array([right.expected, right.low, right.high])
        squared, signed = stacked.copy(), stacked.copy()
        squared[:, 1] *= abs(stacked[:, 1])
        yield Explanation(squared[0], squared[1], squared[2], (*slips, "variance"))
        signed[:, 0] += law.mu - law.mu_star
        yield Explanation(signed[0], signed[1], signed[2], (*slips, "mu"))
        # One trajectory, repeated: μ* is a single effect, and σ is nothing but rounding.
        lone = law.explanation(2, levels, (*slips, "one_start"))
        lone.low[1], lone.high[1] = 0, 1e-9 * law.mu_star.max()
        yield replace(lone, noisy=False)


def _walks(levels: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Starting levels, moves and each input's turn, for the usual ways of walking on the grid.

    Always moving up when there is room is one of them: it drifts towards the larger inputs, by an
    amount that depends on whether the inputs take their turns in order.
    """
    rng = np.random.default_rng(0)
    start = rng.permuted(np.tile(np.arange(_MOVES) % levels, (4, 1)), axis=1).T
    sign, up = rng.choice([-1, 1], start.shape), np.ones_like(start)
    in_order = np.tile(np.arange(4), (_MOVES, 1))
    shuffled = rng.permuted(in_order, axis=1)
    for move, turns in (
        (sign, shuffled),
        (sign * (levels // 2), shuffled),
        (up, shuffled),
        (up, in_order),
    ):
        yield start, np.where((start + move < 0) | (start + move >= levels), -move, move), turns


@lru_cache(maxsize=256)
def _laws(model: Model, bounds: Bounds, levels: int) -> list[_Law]:
    """The sound conventions first, then the slips, from a fixed sample of moves on the grid."""
    low, high = np.array(bounds).T
    middle, cell = (low + high) / 2, (high - low) / (levels - 1)
    y_middle = model(middle[None])
    laws = []
    for start, move, turns in _walks(levels):
        x, dx = low + cell * start, cell * move
        y = np.column_stack([model(x + dx * (turns < turns[:, [i]])) for i in range(4)])
        dy = np.column_stack([model(x + dx * (turns <= turns[:, [i]])) for i in range(4)]) - y
        slopes = dy / dx
        for scale in (
            high - low,
            x / y,
            np.where(dx > 0, x / y, (x + dx) / (y + dy)),  # at the lower end of the move
            middle / y_middle,
            (high - low) / y_middle,
        ):
            laws.append(_Law.of(slopes * scale))
            laws.append(_Law.of(dy / abs(dx) * scale, ("unsigned_step",)))
        laws.append(_Law.of(slopes, ("raw_effects",)))
        laws += [_Law.of(change, ("no_step",)) for change in (dy, dy * np.sign(dx))]
        y_start = model(x)[:, None]
        in_order = np.column_stack([model(x + dx * row) for row in np.tri(4)])
        for after, scale in product((y + dy, in_order), (high - low, x / y_start)):
            laws.append(_Law.of((after - y_start) / dx * scale, ("stale_output",)))
    return sorted(laws, key=lambda law: len(law.slips))
