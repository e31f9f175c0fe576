"""The answers to a query.

A search can give the model and the explanation only of its latest answer, and an open search keeps a loaded program to
itself. So an answer does not keep its search open. If that has moved on, the query is run again.
"""

import weakref
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Generic, TypeVar

from . import _native
from .errors import Unknown
from .explanation import Explanation
from .search import Search
from .values import Value

Detail = TypeVar("Detail")


class _Rerun(Generic[Detail]):
    """Finds one kind of detail for earlier answers. Each run goes twice as far as needed, so all runs take linear time."""

    def __init__(self, start: Callable[[], _native.Answers], read: Callable[[_native.Answers], Detail]) -> None:
        self._start = start
        self._read = read
        self._found: dict[str, Detail] = {}

    def detail(self, key: str, position: int) -> Detail:
        if key not in self._found:
            search, seen = self._start(), 0
            try:
                while (key not in self._found or seen < 2 * position) and (answer := search.next()):
                    seen += 1
                    if answer.key() not in self._found:
                        self._found[answer.key()] = self._read(search)
            except Unknown:
                if key not in self._found:
                    raise
        if key not in self._found:
            raise Unknown("the answer was not found again")
        return self._found[key]


class Answer(Mapping[str, Value]):
    """The values of a query's variables, by name. Every instance of it holds in some stable model.

    It is true even if the query has no variable.
    """

    __slots__ = ("_native", "_position", "_reruns", "_search", "_values")

    def __init__(self, native: _native.Answer, search: "Answers", position: int) -> None:
        self._native = native
        self._values = native.values()
        self._search = weakref.ref(search)
        self._position = position
        self._reruns = search._reruns

    @property
    def constraints(self) -> list[str]:
        """The constraints on the variables that are still free, such as `X #> 3`."""
        return self._native.constraints()

    @property
    def model(self) -> list[str]:
        """The partial model: the literals that the proof used, such as `win(a)` and `not win(b)`."""
        return list(self._detail(_native.Answers.model))

    def explain(self) -> Explanation:
        """Why it holds."""
        return Explanation(self._detail(_native.Answers.explain))

    def _detail(self, read: Callable[[_native.Answers], Detail]) -> Detail:
        if (search := self._search()) is not None:
            with search._lock:
                if search._latest is self._native:
                    return read(search._native)
        start, reruns = self._reruns
        rerun: _Rerun[Detail] = reruns.setdefault(read, _Rerun(start, read))
        return rerun.detail(self._native.key(), self._position)

    def __getitem__(self, variable: str) -> Value:
        return self._values[variable]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __bool__(self) -> bool:
        return True

    def __eq__(self, other: object) -> bool:
        constraints = other.constraints if isinstance(other, Answer) else []
        return super().__eq__(other) is True and self.constraints == constraints

    def __repr__(self) -> str:
        return f"<Answer {', '.join([repr(self._values), *self.constraints])}>"


class Answers(Search[Answer]):
    """The answers to a query, found one at a time, on the program as it was when the query was put."""

    def __init__(self, native: _native.Answers, start_again: Callable[[], _native.Answers]) -> None:
        super().__init__()
        self._native = native
        self._latest: _native.Answer | None = None
        self._reruns: tuple[Callable[[], _native.Answers], dict[object, _Rerun[Any]]] = (start_again, {})

    @property
    def counter_model(self) -> list[str] | None:
        """For a cautious query: a partial model that refutes the first instance met that holds in only some stable models."""
        return self._native.counter_model()

    @property
    def questions(self) -> list[_native.Question]:
        """The `#askable` inputs whose reply can still change whether there is an answer, the most decisive first."""
        return self._native.questions()

    def _find(self) -> Answer | None:
        self._latest = None
        self._latest = self._native.next()
        return None if self._latest is None else Answer(self._latest, self, self._count)
