"""The weights of the questions, in a TOML file that the instructor edits."""

import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...files.text import read_text
from ..questions import QUESTIONS

FORMAT = 1

_SETTINGS = ("format", "borrowed_credit", "points", "text_points")
_MOST_POINTS = 1000


@dataclass(frozen=True)
class Rubric:
    """Each question's ``points``, of which ``text_points`` are the instructor's to give."""

    points: dict[str, float] = field(
        default_factory=lambda: {question.id: question.points for question in QUESTIONS.values()}
    )
    text_points: dict[str, float] = field(default_factory=dict)
    borrowed_credit: float = 1.0

    @property
    def maximum(self) -> float:
        return round(sum(self.points.values()), 2)


def default_rubric_text() -> str:
    """The default rubric, as a file to start from."""
    return "\n".join(
        [
            "# The weights of the lab. Edit them and grade again: nothing needs to be run twice.",
            f"format = {FORMAT}",
            "",
            "# The share of its mark that a question keeps when the student's function calls a",
            "# library's ready-made solution. It is flagged in any case.",
            "borrowed_credit = 1.0",
            "",
            "# The maximum is the sum of these.",
            "[points]",
            *(f'"{q.id}" = {q.points:<4g} # {q.title}' for q in QUESTIONS.values()),
            "",
            "# How many of a question's points are for its free text, marked in review.xlsx.",
            "[text_points]",
            *(f'"{q.id}" = 0' for q in QUESTIONS.values() if q.comment),
            "",
        ]
    )


def read_rubric(path: Path) -> Rubric:
    """Read and check a rubric. What it leaves out keeps its default."""
    text = read_text(path, max_bytes=2**20).replace("\xa0", " ")
    try:
        return _rubric(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise ValueError(f"{path} is not valid TOML: {error}. Write decimals as 1.5.") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}.") from None


def _rubric(settings: dict[str, Any]) -> Rubric:
    if settings.get("format", FORMAT) != FORMAT:
        raise ValueError(f"format {settings['format']!r} is not known to this labsupport")
    if unknown := [name for name in settings if name not in _SETTINGS]:
        raise ValueError(f"{unknown[0]!r} is not one of the settings {', '.join(_SETTINGS)}")
    points = Rubric().points
    for question, value in _by_question(settings, "points").items():
        points[question] = _number(value, f"the points of {question}", _MOST_POINTS)
    if not any(points.values()):
        raise ValueError("no question has any points")
    text_points = {
        question: _number(value, f"the text points of {question}", points[question])
        for question, value in _by_question(settings, "text_points").items()
    }
    credit = _number(settings.get("borrowed_credit", 1), "borrowed_credit", 1)
    return Rubric(points, text_points, credit)


def _by_question(settings: dict[str, Any], name: str) -> dict[str, Any]:
    """A table by question. Without quotation marks, TOML reads ``1.1 = 2`` as a nested table."""
    table = settings.get(name, {})
    if not isinstance(table, dict):
        raise ValueError(f"{name} must be a section, [{name}]")
    flat = {}
    for key, value in table.items():
        nested = isinstance(value, dict)
        flat.update({f"{key}.{k}": v for k, v in value.items()} if nested else {key: value})
    if unknown := [question for question in flat if question not in QUESTIONS]:
        raise ValueError(f"there is no question {unknown[0]!r}; they are {', '.join(QUESTIONS)}")
    return flat


def _number(value: Any, name: str, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value <= most:
        raise ValueError(f"{name} must be a number from 0 to {most:g}, not {value!r}")
    return round(float(value), 2)
