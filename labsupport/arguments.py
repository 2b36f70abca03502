"""Checks on scalar arguments, shared so that every method words its errors alike."""

from collections.abc import Collection
from numbers import Real


def whole_number(name: str, value: float, minimum: int = 1) -> int:
    """Return ``value`` as an int; ``1e4`` is accepted, ``2.5`` and ``True`` are not."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value!r}.")
    if value < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}.")
    return int(value)


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    """Return ``value`` if it is among ``choices``."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
    return value
