"""Points: automatic marks weighted by the rubric, then amended by the instructor."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..marking import Mark
from ..questions import QUESTIONS, Question
from ..roster import Student
from ..variant import DEFAULT, Variant
from .assessment import Assessment
from .review import TOTAL, Entries, Entry, Prompt
from .rubric import Rubric
from .store import Store


@dataclass(frozen=True)
class Candidate:
    """Whose row it is. It is small, since one is held for each student of the class.

    ``key`` finds the assessment in the store, ``version`` stands for the content of the files, and
    ``doubts`` are reasons to think that the wrong person or variant was marked.
    """

    student: str
    key: str
    source: str = ""
    version: str = ""
    enrolled: Student | None = None
    participant: str = ""
    variant: Variant = DEFAULT
    doubts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Line:
    """One question of one student."""

    question: Question
    mark: Mark
    automatic: float
    out_of: float
    text_out_of: float
    entry: Entry
    borrowed: str

    @property
    def points(self) -> float:
        if self.entry.override is not None:
            return round(self.entry.override, 2)
        return round(self.automatic + (self.entry.text_mark or 0), 2)

    @property
    def awaits_instructor(self) -> bool:
        undecided = self.entry.text_mark is None and self.entry.override is None
        return bool(self.text_out_of and self.mark.comment and undecided)


@dataclass(frozen=True)
class Score:
    """One student's result. ``overall`` is the instructor's entry on the total."""

    candidate: Candidate
    assessment: Assessment
    lines: list[Line]
    overall: Entry
    maximum: float

    @classmethod
    def of(
        cls, candidate: Candidate, assessment: Assessment, rubric: Rubric, entries: Entries
    ) -> "Score":
        lines = []
        for name, question in QUESTIONS.items():
            mark, flag = assessment.marks[name], assessment.borrowed.get(name, "")
            out_of, text_out_of = rubric.points[name], rubric.text_points.get(name, 0)
            credit = mark.fraction * (rubric.borrowed_credit if flag else 1)
            automatic = round(credit * (out_of - text_out_of), 2)
            entry = entries.get((candidate.student, name), Entry())
            lines.append(Line(question, mark, automatic, out_of, text_out_of, entry, flag))
        overall = entries.get((candidate.student, TOTAL), Entry())
        return cls(candidate, assessment, lines, overall, rubric.maximum)

    @property
    def total(self) -> float:
        if self.overall.override is not None:
            return round(self.overall.override, 2)
        return round(sum(line.points for line in self.lines), 2)

    @property
    def status(self) -> str:
        flagged = self.assessment.borrowed or self.candidate.doubts
        has_work = self.assessment.status not in ("missing", "unreadable")
        return "flagged" if flagged and has_work else self.assessment.status

    @property
    def was_marked(self) -> bool:
        """Whether the total reflects some work, as opposed to its absence."""
        by_hand = self.overall.override is not None or self.total > 0
        return by_hand or self.assessment.status not in ("missing", "unreadable")

    @property
    def notes(self) -> list[str]:
        """What the instructor should look at."""
        notes = [*self.candidate.doubts, *self.assessment.notes]
        notes += [f"{line.question.id}: {line.borrowed}" for line in self.lines if line.borrowed]
        if self.assessment.status != "ok":
            notes += [f"{i.place}: {i.message}" for i in self.assessment.incidents[:1]]
        if waiting := [line.question.id for line in self.lines if line.awaits_instructor]:
            notes.append(f"Free text to mark: {', '.join(waiting)}.")
        versions = {entry.version for entry in (self.overall, *(li.entry for li in self.lines))}
        if versions - {"", self.candidate.version}:
            notes.append("The files changed after you marked them; your marks still apply.")
        return notes

    def prompts(self) -> Iterator[Prompt]:
        """This student's rows of the review sheet."""
        student, version = self.candidate.student, self.candidate.version
        for line in self.lines:
            shown = line.automatic, line.out_of, line.mark.comment, line.text_out_of
            yield Prompt(student, line.question.id, *shown, version)
        automatic = round(sum(line.automatic for line in self.lines), 2)
        yield Prompt(student, TOTAL, automatic, self.maximum, version=version)


@dataclass(frozen=True)
class Scores:
    """The class's scores, loaded one at a time for each report so that memory stays flat."""

    candidates: list[Candidate]
    store: Store
    rubric: Rubric
    entries: Entries

    def __iter__(self) -> Iterator[Score]:
        for candidate in self.candidates:
            yield Score.of(candidate, self.store.load(candidate.key), self.rubric, self.entries)
