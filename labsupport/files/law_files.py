"""Input laws, read from a small TOML file."""

import math
import re
import tomllib
from collections.abc import Callable, Mapping
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

from ..inputs import Inputs
from ..laws import Law, triangular, truncated, uniform
from .numbers import is_missing, is_number
from .text import FilePath, read_text

VERSION = 1
MAX_INPUTS = 1000

Description = dict[str, Any]
"""One input's table: its ``law``, that law's parameters, and perhaps a ``unit``."""

_SYNONYMS = {"min": "low", "max": "high", "std": "sd", "distribution": "law"}
_POSITIVE = {"sd", "sdlog", "scale", "shape", "a", "b"}
# Starting with a letter, a name can be neither a spreadsheet formula nor a comment.
_NAME = re.compile(r'[^\W\d][^,;|"\x00-\x1f]{0,99}')


def _loguniform(low: float, high: float) -> Law:
    if not 0 < low < high:
        raise ValueError(f"it needs 0 < low < high, not {low} and {high}")
    return stats.loguniform(low, high)


def _integer(low: float, high: float) -> Law:
    if low % 1 or high % 1 or not low < high:
        raise ValueError(f"it needs whole numbers low < high, not {low} and {high}")
    return stats.randint(int(low), int(high) + 1)


def _discrete(values: list[float], weights: list[float] | None = None) -> Law:
    mass = np.ones(len(values)) if weights is None else np.array(weights, dtype=float)
    if len(values) < 2 or len(set(values)) < len(values):
        raise ValueError("it needs at least two values, all different")
    if len(mass) != len(values) or (mass <= 0).any():
        raise ValueError("it needs one positive weight for each value")
    return stats.rv_discrete(values=(values, mass / mass.sum()))


LAWS: dict[str, Callable[..., Law]] = {
    "uniform": uniform,
    "triangular": triangular,
    "loguniform": _loguniform,
    "normal": lambda mean, sd: stats.norm(mean, sd),
    "lognormal": lambda meanlog, sdlog: stats.lognorm(sdlog, scale=np.exp(meanlog)),
    "gumbel": lambda mode, scale: stats.gumbel_r(mode, scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "exponential": lambda scale: stats.expon(scale=scale),
    "beta": lambda a, b, low=0, high=1: stats.beta(a, b, low, high - low),
    "integer": _integer,
    "discrete": _discrete,
}


def read_laws(path: FilePath) -> dict[str, Description]:
    """The description of each input of a TOML file, in order, once it is known to be valid."""
    text = read_text(path, max_bytes=2**20).replace("\u00a0", " ")
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(
            f"{Path(path).name} is not valid TOML: {error}. Write text in straight quotes, as "
            'law = "uniform", and numbers with a decimal point, as low = 0.5.'
        ) from None
    try:
        descriptions = _descriptions(document)
        inputs_of(descriptions)
    except ValueError as error:
        raise ValueError(f"{Path(path).name}: {error}") from None
    return descriptions


def inputs_of(descriptions: Mapping[str, Description]) -> Inputs:
    """The laws that the descriptions stand for."""
    laws = {}
    for name, description in descriptions.items():
        try:
            laws[name] = _law(description)
        except ValueError as error:
            raise ValueError(f"input {name!r}: {error}") from None
    return Inputs(laws)


def _descriptions(document: dict[str, Any]) -> dict[str, Description]:
    if not isinstance(document.get("version"), dict):
        version = document.pop("version", VERSION)
        if str(version) != str(VERSION):
            raise ValueError(f"its version is {version!r}; this release reads version {VERSION}")
    if list(document) == ["inputs"] and isinstance(document["inputs"], dict):
        document = document["inputs"]
    if not 0 < len(document) <= MAX_INPUTS:
        raise ValueError(f"it must describe 1 to {MAX_INPUTS} inputs, not {len(document)}")
    if len({name.casefold() for name in document}) < len(document):
        raise ValueError("two inputs' names differ only by case, which spreadsheets confuse")
    for name, table in document.items():
        if not isinstance(table, dict):
            raise ValueError(f'{name!r} must be a table, as [{name}] followed by law = "uniform"')
        spaced = name != " ".join(name.split())
        if spaced or not _NAME.fullmatch(name) or is_missing(name) or is_number(name):
            raise ValueError(
                f"{name!r} cannot head a column: start with a letter, and avoid commas, "
                "semicolons, quotes, spare spaces and words such as NA"
            )
    return {name: _spelled(name, table) for name, table in document.items()}


def _spelled(name: str, table: Description) -> Description:
    spelled = {_SYNONYMS.get(key.lower(), key.lower()): value for key, value in table.items()}
    if len(spelled) < len(table):
        raise ValueError(f"input {name!r} gives a parameter twice, under two spellings")
    return spelled


def _law(description: Description) -> Law:
    given = dict(description)
    if not isinstance(given.pop("unit", ""), str):
        raise ValueError("its unit must be text in quotes")
    kind = given.pop("law", None)
    if not isinstance(kind, str) or kind.strip().lower() not in LAWS:
        raise ValueError(f"its law must be one of {', '.join(LAWS)}; not {kind!r}")
    build = LAWS[kind.strip().lower()]
    for key, value in given.items():
        _check_value(key, value)
    wanted = signature(build).parameters
    cuts = {key: given.pop(key) for key in ("low", "high") if key in given and key not in wanted}
    try:
        signature(build).bind(**given)
    except TypeError:
        raise ValueError(
            f"a {kind} law takes {', '.join(wanted)}; got {', '.join(given) or 'nothing'}"
        ) from None
    return truncated(build(**given), **cuts) if cuts else build(**given)


def _check_value(key: str, value: Any) -> None:
    listed = key in ("values", "weights")
    if listed and not isinstance(value, list):
        raise ValueError(f"{key} must be a list of numbers, as [1, 2, 5]")
    for number in value if listed else [value]:
        if type(number) not in (int, float) or not abs(number) < math.inf:
            raise ValueError(f"{key} must be a finite number, without quotes; not {number!r}")
    if key in _POSITIVE and value <= 0:
        raise ValueError(f"{key} must be positive, not {value}")
