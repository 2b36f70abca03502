"""Travail 4: Sobol' indices, by any sound estimator."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, combinations
from typing import Any

import numpy as np

from ..collect import Polynomial
from ..questions import MIN_PAIR_SAMPLE, MIN_SAMPLE
from . import orders, reading
from .flames import AtDistance
from .probing import Probe
from .shares import UNITS, Shares, margin, shares, slipped, sound
from .travail_2 import local_readings
from .trials import as_bounds, judge_method, results
from .verdict import Explanation, Paper, Slips, Tally

_CLOSE_FIT = 0.5
_I, _J = np.array(reading.PAIRS).T


def first_and_total(result: Any) -> tuple[Any, Any]:
    return reading.two_parts(
        result, "first firstorder s1 si s premier premierordre", "total totalorder st sti totaux"
    )


def method(tally: Tally, probe: Probe) -> None:
    ((ends, n),) = probe["calls"]
    bounds = as_bounds(ends)
    rows = [reading.vector(part) for part in first_and_total(*results(tally))]
    values = None if any(row is None for row in rows) else np.array(rows)
    reference = shares(Polynomial.of(probe["model"]), bounds)
    assert reference is not None
    ran = (reading.number(tally.answer.get("runs")) or 0) >= n
    explanations = chain(sound(reference, n, ()), slipped(reference, n, (), ran=ran))
    judge_method(tally, values, explanations, "four first-order and four total indices", bounds)


def indices(tally: Tally, probe: Probe) -> None:
    n, advice = tally.size("sobol_n", MIN_SAMPLE)
    first, total = tally.vector("sobol_first"), tally.vector("sobol_total")
    if first is not None and total is not None:
        explanations = on_flame(tally.paper, list(_references(tally.paper)), n)
        otherwise = f"These are not the flame's indices.{advice}"
        tally.keep("4.2", tally.numbers(1, np.array([first, total]), explanations, otherwise))


def comparison(tally: Tally, probe: Probe) -> None:
    """First-order and total indices are both fair grounds for a ranking."""

    def same_leader(others: list[np.ndarray]) -> Any:
        theirs = set().union(*map(orders.leaders, others))
        return lambda rows: orders.sameness(set().union(*map(orders.leaders, rows)), theirs)

    def rankings(rows: np.ndarray) -> set[tuple[int, ...]]:
        return set().union(*map(orders.rankings, rows))

    tally.conclusion(0.5, "sobol_ranking", "ranking", "4.2", rankings)
    local = local_readings(tally.paper)
    tally.conclusion(0.25, "sobol_same_as_local", "yes/no", "4.2", same_leader(local))
    # Morris's leader depends on the normalization: without its numbers, both answers can be right.
    morris = tally.paper.findings.get("3.2")
    screened = [rows[0] for rows in morris.readings] if morris else [np.ones(4)]
    tally.conclusion(0.25, "sobol_same_as_morris", "yes/no", "4.2", same_leader(screened))


def interactions(tally: Tally, probe: Probe) -> None:
    n, advice = tally.size("pairs_n", MIN_PAIR_SAMPLE)
    values = tally.read("pair_indices", reading.pair_values, "a dict from each pair to its index")
    if values is not None:
        otherwise = f"These are not the flame's second-order indices.{advice}"
        tally.keep("4.4", tally.numbers(0.6, values, _pairs(tally.paper, n), otherwise))
    tally.conclusion(0.4, "strongest_pairs", "pairs", "4.4", _strongest)


def on_flame(
    paper: Paper, references: list[tuple[Shares, Slips]], n: float
) -> Iterator[Explanation]:
    """Explanations of first-order and total indices, sound ones first."""
    for reference, slips in references:
        yield from sound(reference, n, slips)
    for reference, slips in references:
        wrong = list(slipped(reference, n, slips, ran="same_sample" in paper.charged))
        # A slip that is known from the student's function needs less evidence, and comes first.
        # A new one needs a close fit, or made-up numbers would find some slip to explain them.
        yield from (replace(each, noisy=False) for each in wrong if each.slips[-1] in paper.charged)
        yield from (replace(each, scatter=_CLOSE_FIT) for each in wrong)


def _references(paper: Paper) -> Iterator[tuple[Shares, Slips]]:
    for flame, variant, slips in paper.settings():
        if reference := shares(AtDistance(flame, variant.distance), variant.bounds):
            yield reference, slips


def _pairs(paper: Paper, n: float) -> Iterator[Explanation]:
    for reference, slips in _references(paper):
        first, room = reference.indices[0], margin(reference.pair_noise, n)
        closed = reference.pairs + first[_I] + first[_J]
        for unit in UNITS:
            yield Explanation.around(unit * reference.pairs, unit * room, slips, noisy=True)
        if earlier := paper.findings.get("4.2"):  # what was subtracted may come from there
            own = earlier.own[0]
            yield Explanation.around(closed - own[_I] - own[_J], room, slips, noisy=True)
        yield Explanation.around(closed, room, (*slips, "closed"), noisy=True)
        for factor in np.exp([reference.log_variance, reference.log_variance / 2]):
            scaled = (factor * reference.pairs, factor * room, (*slips, "no_variance"))
            yield Explanation.around(*scaled, noisy=True)
    # With one sample, every closed index is 1, or else 0. Zeros alone could be a guess.
    for level in (-1, 0) if "same_sample" in paper.charged else (-1,):
        yield Explanation.around(np.full(len(_I), level), 0.02, ("same_sample",))


def _strongest(values: np.ndarray) -> set[frozenset[int]]:
    """The sets of three pairs that no other pair exceeds."""
    third = np.sort(values)[-3]
    trios = combinations(np.flatnonzero(values >= third).tolist(), 3)
    return {frozenset(trio) for trio in trios if set(np.flatnonzero(values > third)) <= set(trio)}
