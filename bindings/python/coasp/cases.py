"""A verdict for every case."""

from typing import TYPE_CHECKING

from . import _native
from .search import Search
from .values import Value

if TYPE_CHECKING:
    import pandas

CaseRow = dict[str, Value | None]


class Cases(Search[CaseRow]):
    """A row for each case, or for each of its answers, in the order of the goal's table. A row is a dictionary of `columns`.

    `result` is "yes", "no" or "unknown". An unknown case has its `reason`, and does not stop the rest.
    """

    def __init__(self, native: _native.Cases) -> None:
        super().__init__()
        self._native = native
        self._answer_variables = native.answer_variables
        self._rows: list[CaseRow] = []
        self.columns = [*native.case_variables, "result", *self._answer_variables, "reason"]
        """The goal's named variables, `result`, the query's other variables, and `reason`."""

    def to_frame(self) -> "pandas.DataFrame":
        """The remaining rows as a pandas frame. Its columns hold Python's own values, so that amounts stay exact."""
        import pandas

        return pandas.DataFrame([tuple(row.values()) for row in self], columns=self.columns, dtype=object)

    def _find(self) -> CaseRow | None:
        if not self._rows and (case := self._native.next()):
            values, result, answers, reason = case
            for bound, constraints in [(it.values(), it.constraints()) for it in reversed(answers)] or [({}, [])]:
                notes = "; ".join(filter(None, [reason, f"where {', '.join(constraints)}" if constraints else None]))
                cells = [*values, result, *map(bound.get, self._answer_variables), notes or None]
                self._rows.append(dict(zip(self.columns, cells)))
        return self._rows.pop() if self._rows else None
