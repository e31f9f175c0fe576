"""Asks for a query's `#askable` inputs, one at a time."""

from collections.abc import Callable
from typing import Literal

from . import _native
from ._native import Question
from .errors import Error
from .explanation import Explanation
from .values import Value


class Interview:
    """Its `question` is the most decisive input that is still open. Reply until there is none."""

    def __init__(self, start: Callable[[], _native.Interview]) -> None:
        self._start = start
        self._current: _native.Interview | None = start()
        self._replies: list[tuple[Question, object]] = []

    @property
    def _native(self) -> _native.Interview:
        """Ctrl-C ends the native interview for good, so after one it is started again."""
        if self._current is None:
            again = self._start()
            for question, value in self._replies:
                again.reply(question, value)
            self._current = again
        return self._current

    @property
    def verdict(self) -> Literal["yes", "no", "unknown"]:
        """It is yes or no once every way of answering the rest agrees."""
        return self._native.verdict()

    @property
    def reason(self) -> str | None:
        """Why the verdict is not settled, or why there may be more answers."""
        return self._native.reason()

    @property
    def answers(self) -> list[dict[str, Value]]:
        """The values of the query's variables that hold however the rest is answered."""
        return [answer.values() for answer in self._native.answers()]

    @property
    def question(self) -> Question | None:
        """What to ask next. None ends the interview."""
        return self._native.next_question()

    @property
    def questions(self) -> list[Question]:
        """Every input whose reply can still change the verdict, the most decisive first."""
        return self._native.questions()

    @property
    def replies(self) -> list[tuple[Question, object]]:
        """The replies so far, oldest first."""
        return list(self._replies)

    def reply(self, value: object, to: Question | None = None) -> None:
        """Answers the next question, or another: True, False, what goes in its blank, or None for "don't know"."""
        question = to or self.question
        if question is None:
            raise Error("there is no question to answer")
        try:
            self._native.reply(question, value)
        except KeyboardInterrupt:
            self._current = None
            raise
        self._replies.append((question, value))

    def back(self) -> None:
        """Takes back the latest reply, if there is one."""
        self._native.back()
        del self._replies[-1:]

    def explain(self) -> Explanation:
        """Why the first answer holds, or why there is none. It raises `Unknown` while the verdict is."""
        try:
            return Explanation(self._native.explain())
        except KeyboardInterrupt:
            self._current = None
            raise
