"""What the iterators over answers and over models share."""

import threading
from abc import abstractmethod
from collections.abc import Iterator
from typing import TypeVar

from .errors import Unknown

Item = TypeVar("Item")


class Search(Iterator[Item]):
    """Finds its items one at a time. It stops only when there are no more; if that is unsettled, it raises `Unknown`.

    It is true if it has had an item or will have one, so `if rules.query(...)` asks what it seems to.
    """

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._count = 0
        self._ahead: Item | None = None
        self._failure: Exception | None = None

    @abstractmethod
    def _find(self) -> Item | None: ...

    def _look_ahead(self) -> None:
        if self._failure is not None:
            raise self._failure
        if self._ahead is None:
            try:
                self._ahead = self._find()
            except BaseException as error:
                # The search is over, and a later call must not take that for the end of the items.
                self._failure = error if isinstance(error, Exception) else Unknown("interrupted", kind="cancelled")
                raise
            self._count += self._ahead is not None

    def __next__(self) -> Item:
        with self._lock:
            self._look_ahead()
            item, self._ahead = self._ahead, None
        if item is None:
            raise StopIteration
        return item

    def __bool__(self) -> bool:
        with self._lock:
            if not self._count:
                self._look_ahead()
            return self._count > 0
