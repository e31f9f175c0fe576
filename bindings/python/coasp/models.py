"""Whole stable models."""

from collections.abc import Iterator
from collections.abc import Set as AbstractSet
from fractions import Fraction
from functools import cached_property

from . import _native
from .search import Search
from .values import Value


class Model(AbstractSet[str]):
    """A stable model, as far as `#show` shows it: the set of its atoms as text, with no space after a comma."""

    def __init__(self, native: _native.Model) -> None:
        self._native = native
        self._atoms = dict.fromkeys(native.atoms())

    @cached_property
    def terms(self) -> list[Value]:
        """The same atoms as values."""
        return self._native.terms()

    @property
    def costs(self) -> list[int | Fraction]:
        """The cost at each priority, the most important first. It is empty if nothing is optimised."""
        return self._native.costs()

    @classmethod
    def _from_iterable(cls, atoms: Iterator[str]) -> frozenset[str]:  # type: ignore[override]
        return frozenset(atoms)

    def __contains__(self, atom: object) -> bool:
        return atom in self.terms if isinstance(atom, _native.Term) else atom in self._atoms

    def __iter__(self) -> Iterator[str]:
        return iter(self._atoms)

    def __len__(self) -> int:
        return len(self._atoms)

    def __hash__(self) -> int:
        return hash(frozenset(self._atoms))

    def __repr__(self) -> str:
        return "{" + ", ".join(self._atoms) + "}"


class Models(Search[Model]):
    """The stable models of a program, found one at a time."""

    def __init__(self, native: _native.Models) -> None:
        super().__init__()
        self._native = native

    def _find(self) -> Model | None:
        model = self._native.next()
        return None if model is None else Model(model)
