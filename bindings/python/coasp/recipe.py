"""How a program was made: its texts and its changes. That is what a pickle holds, so it opens in any later version."""

import pickle
from dataclasses import dataclass, field
from typing import Any

from . import _native

# The name of a method of the native program, and its arguments, pickled so that they are compact and cannot change.
Change = tuple[str, bytes]


@dataclass
class Recipe:
    paths: list[str] = field(default_factory=list)
    # The name and the contents of a program that is no file.
    text: tuple[str, str] | None = None
    dialect: str | None = None
    constants: dict[str, Any] = field(default_factory=dict)
    # The path and the text of each file, so that the disk is read only once.
    files: list[tuple[str, str]] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)

    def load(self, changes: int) -> _native.Program:
        """The program as it was after so many changes."""
        program = _native.Program(self.paths, self.text, self.files, self.dialect, self.constants)
        for method, arguments in self.changes[:changes]:
            getattr(program, method)(*pickle.loads(arguments))
        return program
