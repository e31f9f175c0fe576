"""A loaded program: its changes, and the start of each kind of search."""

import copy
import os
import pickle
import threading
import warnings
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Literal

from . import _native
from .answers import Answers
from .cases import Cases
from .explanation import Explanation
from .interview import Interview
from .models import Models
from .recipe import Recipe
from .values import rows_of

Dialect = Literal["prolog", "asp"]
Path = str | os.PathLike[str]
Given = Sequence[str | _native.Term]

_PICKLE_VERSION = 1


class Program:
    """Rules and facts. Make one with `from_text` or `from_files`.

    Several threads may query and change it. A search releases the interpreter's lock, and Ctrl-C stops it. It pickles
    with its files and its changes.

    A search takes `timeout` in seconds, counted from its start, and `max_memory` in bytes. Its other keywords are
    parameters: values for the query's variables, which are never parsed. `given` lists replies to `#askable` inputs, each
    a `Term` or a text such as "not resident(ann)".
    """

    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._native = recipe.load(len(recipe.changes))
        self._changing = threading.Lock()
        recipe.files = recipe.files or [file for file in self._native.files() if not file[0].startswith("<")]

    @classmethod
    def from_text(cls, text: str, dialect: Dialect = "prolog", *, constants: Mapping[str, object] | None = None) -> "Program":
        """Loads a program from its text. `constants` override its `#const`."""
        return cls(Recipe(text=("<text>", text), dialect=dialect, constants=copy.deepcopy(dict(constants or {}))))

    @classmethod
    def from_files(
        cls, paths: Iterable[Path] | Path, dialect: Dialect | None = None, *, constants: Mapping[str, object] | None = None
    ) -> "Program":
        """Loads files, each in the dialect that its extension stands for unless one is given. Queries are in that of the last."""
        names = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
        return cls(Recipe(paths=names, dialect=dialect, constants=copy.deepcopy(dict(constants or {}))))

    @property
    def dialect(self) -> Dialect:
        """The dialect of its queries."""
        return self._native.dialect()

    def copy(self) -> "Program":
        """A program like this one, which changes apart from it."""
        return copy.copy(self)

    def add_facts(self, name: str, rows: Iterable[Iterable[object]] | Any) -> None:
        """Adds a fact of the predicate `name` for each row of an iterable of tuples, or of a data frame.

        A frame's columns are taken in order, without its index, and a missing cell is `none`. After an error no fact is added.
        """
        self._change("add_facts", name, list(rows_of(rows)))

    def add_table(self, name: str, path: Path, **settings: object) -> None:
        """Adds a fact of `name` for each row of a CSV, xlsx, ods or JSON file, by its `#input` declaration if it has one.

        The settings are `header`, `delimiter`, `sheet`, `last_row`, `first_year`, `blanks`, `decimal_mark` ("." or ","),
        `date_order` ("dmy", "mdy", "ymd" or "serial") and `percentages` ("points" or "fractions"). Each of the last three
        may also be a dictionary by column.
        """
        with open(path, "rb") as file:
            self._change("add_table", name, os.fspath(path), file.read(), settings)

    def add(self, statements: str) -> None:
        """Adds rules or facts from text, as `assert` does at the toplevel. After an error the program is as it was."""
        self._change("add", statements)

    def retract(self, statements: str) -> None:
        """Removes a statement for each of the text. It is an error if one is not there."""
        self._change("retract", statements)

    def ground(self, *parts: object) -> None:
        """Grounds `#program` parts in one step, each named by a value such as `Term("step", 3)`."""
        self._change("ground", list(parts))

    def assign_external(self, atom: object, truth: bool | None) -> None:
        """Makes an `#external` atom true or false, or with None leaves it to the solver."""
        self._change("assign_external", atom, truth)

    def release_external(self, atom: object) -> None:
        """Makes an `#external` atom false for good."""
        self._change("release_external", atom)

    def query(
        self,
        query: str,
        /,
        *,
        given: Given = (),
        timeout: float | None = None,
        max_memory: int | None = None,
        cautious: bool = False,
        optimal: bool = False,
        **parameters: object,
    ) -> Answers:
        """The answers that hold in some stable model, or with `cautious` in all. With `optimal` only the cheapest models count."""
        native = _native.Query(query, parameters, given, timeout, max_memory, cautious, optimal)
        changes = len(self._recipe.changes)
        answers = Answers(self._native.ask(native, is_silent=False), partial(self._ask_again, native, changes))
        self._warn()
        return answers

    def why_not(
        self, query: str, /, *, given: Given = (), timeout: float | None = None, max_memory: int | None = None, **parameters: object
    ) -> Explanation | None:
        """Why a query has no answer, or None if it has one."""
        explanation = self._native.why_not(_native.Query(query, parameters, given, timeout, max_memory))
        self._warn()
        return None if explanation is None else Explanation(explanation)

    def for_each(
        self,
        goal: str,
        query: str,
        /,
        *,
        answers: int = 1,
        reasons: bool = False,
        threads: int = 1,
        given: Given = (),
        timeout: float | None = None,
        max_memory: int | None = None,
        **parameters: object,
    ) -> Cases:
        """Puts the query once for each answer of the goal. The limits apply to each case.

        A case gets at most so many `answers`, or with 0 all. With `reasons`, one that is decided has its reason too.
        """
        native = _native.Query(query, parameters, given, timeout, max_memory)
        cases = Cases(self._native.decide(goal, native, answers, reasons, threads))
        self._warn()
        return cases

    def interview(
        self, query: str, /, *, given: Given = (), timeout: float | None = None, max_memory: int | None = None, **parameters: object
    ) -> Interview:
        """Asks for the `#askable` inputs that the query depends on. The limits apply to each step."""
        native = _native.Query(query, parameters, given, timeout, max_memory)
        changes = len(self._recipe.changes)
        interview = Interview(lambda: self._as_after(changes).interview(native))
        self._warn()
        return interview

    def models(
        self,
        query: str | None = None,
        /,
        *,
        engine: str | None = None,
        seed: int = 0,
        threads: int = 1,
        timeout: float | None = None,
        max_memory: int | None = None,
        **parameters: object,
    ) -> Models:
        """Grounds the program, and finds its stable models lazily: the optimal ones if it has costs, and those where `query` holds."""
        native = None if query is None and not parameters else _native.Query(query or "true", parameters, (), None, None)
        models = Models(self._native.models(native, engine, seed, threads, (timeout, max_memory)))
        self._warn()
        return models

    def _change(self, method: str, *arguments: object) -> None:
        with self._changing:
            # What cannot be recorded must not be done.
            try:
                recorded = pickle.dumps(arguments)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                raise TypeError(f"a value has no term: {error}") from error
            getattr(self._native, method)(*arguments)
            self._recipe.changes.append((method, recorded))

    def _as_after(self, changes: int) -> _native.Program:
        return self._native if changes == len(self._recipe.changes) else self._recipe.load(changes)

    def _ask_again(self, query: _native.Query, changes: int) -> _native.Answers:
        with self._changing:
            return self._as_after(changes).ask(query, is_silent=True)

    def _warn(self) -> None:
        """Warnings wait for a search, since facts that are added until then may remove their cause."""
        for warning in self._native.take_warnings():
            warnings.warn(warning, stacklevel=3)

    def __getstate__(self) -> dict[str, Any]:
        with self._changing:
            return {"version": _PICKLE_VERSION, **vars(self._recipe), "changes": list(self._recipe.changes)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = dict(state)
        if fields.pop("version") > _PICKLE_VERSION:
            raise pickle.UnpicklingError("this program was pickled by a later version of coasp")
        Program.__init__(self, Recipe(**fields))

    def __repr__(self) -> str:
        return f"<Program {', '.join(self._recipe.paths) or 'from text'}>"
