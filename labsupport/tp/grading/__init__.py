"""The grader behind ``labsupport grade``; ``docs/grading.md`` is its manual.

In the order of the work: :mod:`.archives`, :mod:`.discovery` and :mod:`.identity` find who handed
in what; :mod:`.documents`, :mod:`.statements` and :mod:`.drafts` read it; :mod:`.execution` runs it
in a :mod:`.process` inside the :mod:`.sandbox`, where only :mod:`.guest` meets student code;
:mod:`.assessment` marks it, :mod:`.store` remembers the marks, :mod:`.scores` applies the
:mod:`.rubric` and the instructor's :mod:`.review`; :mod:`.exports` and :mod:`.pages` report.
:mod:`.run` ties these together.
"""
