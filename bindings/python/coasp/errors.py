"""The exceptions and the warning. Each pickles with its place, so it can come back from another process."""

from typing import Literal

UnknownKind = Literal["time limit", "memory limit", "cancelled", "undecided"]


class _Placed(Exception):
    def __init__(self, message: str, file: str | None = None, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.file = file
        self.line = line
        self.column = column


class Error(_Placed):
    """A program, a query or a table cannot be read or grounded.

    `file`, `line` and `column` give the first fault, counting from 1, or are None if it has no place.
    """


class Unknown(_Placed):
    """A search ended undecided. It never means "no".

    `kind` says what ended it. `file`, `line` and `column` give the rule at fault, if there is one.
    """

    def __init__(
        self,
        message: str,
        file: str | None = None,
        line: int | None = None,
        column: int | None = None,
        kind: UnknownKind = "undecided",
    ) -> None:
        super().__init__(message, file, line, column)
        self.kind = kind


class ProgramWarning(_Placed, UserWarning):
    """Something doubtful in a program or a query, such as a call of an undefined predicate."""


class InternalError(RuntimeError):
    """A fault in coasp itself. The interpreter and other programs are not affected."""
