"""Turn the answers in a student's namespace into plain JSON values.

This runs inside the student's process. It holds no expected value and needs only NumPy, so it can
be copied alone into a sandbox; nothing that it returns is trusted.
"""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

MAX_VALUES, MAX_TEXT, MAX_DEPTH = 5_000, 10_000, 5
_SURVEY_SECONDS = 1.0  # of CPU, for the optional survey of the student's flame
_WATCHED_RUNS = 2_000


class Polynomial(NamedTuple):
    """A model of four inputs on which students' methods are tried.

    With z = (x − centre)/half, it is constant + Σ linear[i]·z[i] + Σ c·z[i]·z[j] over ``products``.
    """

    centre: tuple[float, ...]
    half: tuple[float, ...]
    constant: float
    linear: tuple[float, ...]
    products: tuple[tuple[int, int, float], ...]
    drift: tuple[float, ...]
    """What each linear coefficient gains per metre of distance; see :meth:`at`."""

    @classmethod
    def of(cls, fields: Mapping[str, Any]) -> "Polynomial":
        """From its fields as JSON holds them."""
        lists = {name: tuple(fields[name]) for name in ("centre", "half", "linear", "drift")}
        products = tuple(tuple(term) for term in fields["products"])
        return cls(constant=fields["constant"], products=products, **lists)

    def at(self, distance: float) -> "Polynomial":
        pairs = zip(self.linear, self.drift, strict=True)
        return self._replace(linear=tuple(a + gain * float(distance) for a, gain in pairs))

    def __call__(self, points: Any) -> Any:
        x = np.asarray(points, dtype=float)
        if x.shape[-1:] != (4,):
            raise ValueError(f"the model takes shape (n, 4), or (4,) for one point, not {x.shape}")
        columns = x.tolist() if x.ndim == 1 else np.moveaxis(x, -1, 0)
        z = [(c - m) / h for c, m, h in zip(columns, self.centre, self.half, strict=True)]
        y = self.constant + sum(a * value for a, value in zip(self.linear, z, strict=True))
        return np.float64(y + sum(c * z[i] * z[j] for i, j, c in self.products))


class _Watch:
    """Counts the runs that a student's method asks for, and notes how far they reach."""

    def __init__(self) -> None:
        self.runs = 0
        self._seen: list[np.ndarray] = []

    def wrap(self, polynomial: Polynomial) -> Callable[[Any], Any]:
        def model(x: Any) -> Any:
            y = polynomial(x)
            if self.runs < _WATCHED_RUNS:
                self._seen.append(np.array(x, dtype=float).reshape(-1, 4))
            self.runs += y.size
            return y

        return model

    def reach(self) -> list[np.ndarray] | None:
        if not self.runs:
            return None
        seen = np.concatenate(self._seen)
        return [seen.min(axis=0), seen.max(axis=0)]


def collect(namespace: Mapping[str, Any], probe: Mapping[str, Any]) -> dict[str, Any]:
    """One question's answers by name; ``"error"`` tells of an exception in the student's code."""
    answer: dict[str, Any] = {}
    try:
        for name in probe["variables"]:
            answer[name] = plain(namespace.get(name))
        if callable(function := namespace.get(probe["function"])):
            with np.errstate(all="ignore"):
                trial = _try_flame if "points" in probe else _try_method
                answer |= {key: plain(value) for key, value in trial(function, probe)}
    except NotImplementedError:
        pass  # a stub
    except (Exception, SystemExit) as error:
        answer["error"] = f"Your code raised {type(error).__name__}: {str(error)[:300]}"
    return answer


def _try_method(
    function: Callable[..., Any], probe: Mapping[str, Any]
) -> Iterator[tuple[str, Any]]:
    watch, polynomial = _Watch(), Polynomial.of(probe["model"])

    def model_at(L: float) -> Callable[[Any], Any]:
        return watch.wrap(polynomial.at(L))

    first = model_at if any(polynomial.drift) else watch.wrap(polynomial)
    results = []
    for call in probe["calls"]:
        arguments = [np.array(a, dtype=float) if isinstance(a, list) else a for a in call]
        results.append(function(first, *arguments))
    yield from {"results": results, "runs": watch.runs, "reach": watch.reach()}.items()


def _try_flame(function: Callable[..., Any], probe: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """The flux at each (L, ε, T, D, H), then a survey from which a wrong flame can be rebuilt."""
    flux = _flame_caller(function, probe["points"][0])
    yield "results", [flux(point) for point in probe["points"]]
    deadline, survey = time.process_time() + _SURVEY_SECONDS, []
    for point in probe["survey"]:
        if time.process_time() > deadline:
            return
        try:
            survey.append(flux(point))
        except Exception:
            survey.append(None)
    yield "survey", survey


def _flame_caller(function: Callable[..., Any], trial: list[float]) -> Callable[[Any], Any]:
    """Call the function with lists, vectors, one row or one column: the first that it takes."""
    forms: tuple[Callable[[Any], Any], ...] = (
        lambda p: function(list(p[:1]), list(p[1:])),
        lambda p: function(np.array(p[:1]), np.array(p[1:])),
        lambda p: function(np.array(p[:1]), np.array([p[1:]])),
        lambda p: function(np.array(p[:1]), np.array([p[1:]]).T),
    )
    errors = []
    for form in forms:
        try:
            form(trial)
        except Exception as error:
            errors.append(error)
        else:
            return form
    raise errors[0]


def plain(value: Any) -> Any:
    """``value`` as None, booleans, numbers, text, lists and dicts, cut to a bounded size."""
    budget = MAX_VALUES

    def convert(item: Any, depth: int) -> Any:
        nonlocal budget
        budget -= 1
        if isinstance(item, np.generic | np.ndarray) and item.ndim == 0:
            item = item.item()
        if item is None or item is ... or budget < 0 or depth > MAX_DEPTH:
            return None
        if isinstance(item, str):
            budget -= min(len(item), MAX_TEXT) // 10
            return item[:MAX_TEXT]
        if isinstance(item, bool) or (isinstance(item, int) and abs(item) < 2**53):
            return item
        if isinstance(item, float):
            return item if math.isfinite(item) else str(item)
        if (entries := _entries(item)) is not None:
            return {_key(k): convert(v, depth + 1) for k, v in entries if budget > 0}
        if hasattr(item, "__len__") and hasattr(item, "__iter__"):
            rows = islice(np.asarray(item) if isinstance(item, np.ndarray) else item, MAX_VALUES)
            return [convert(row, depth + 1) for row in rows if budget > 0]
        try:
            return convert(float(item), depth)  # a Fraction, a Decimal, a SymPy number
        except (TypeError, ValueError, OverflowError):
            return f"<{type(item).__name__[:40]}>"

    return convert(value, 0)


def _entries(item: Any) -> Iterator[tuple[Any, Any]] | None:
    """The named parts of a dict, a pandas object, a named tuple or a result object."""
    if hasattr(item, "_asdict"):
        item = item._asdict()
    if hasattr(item, "items"):
        return islice(item.items(), MAX_VALUES)
    if hasattr(item, "__dict__") and not (callable(item) or hasattr(item, "__len__")):
        return ((name, part) for name, part in vars(item).items() if not name.startswith("_"))
    return None


def _key(key: Any) -> str:
    parts = key if isinstance(key, tuple | frozenset) else [key]
    return " & ".join(map(str, parts))[:40]
