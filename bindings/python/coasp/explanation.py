"""Why an answer holds, or why a query fails."""

import json
from html import escape
from typing import Any

from . import _native

_OPEN_DEPTH = 4


class Explanation:
    """A justification, or the reasons for a failure. It prints as a tree, and in a notebook the tree folds."""

    def __init__(self, native: _native.Explanation) -> None:
        self._native = native

    def english(self) -> str:
        """The tree in English, from the program's `#pred` templates."""
        return self._native.english()

    def to_dict(self) -> Any:
        """What the command's `--json --human` gives under `tree`, or `why_not`."""
        return json.loads(self._native.json())

    def html(self) -> str:
        """A page that stands alone."""
        return self._native.html()

    def __repr__(self) -> str:
        return self._native.text()

    def _repr_html_(self) -> str:
        lines, parts = self._native.lines(), []
        next_depths = [line[0] for line in lines[1:]] + [0]
        for (depth, text, english, note), next_depth in zip(lines, next_depths):
            words = f'<code title="{escape(english)}">{escape(text)}</code> <small style="opacity:.7">{escape(note)}</small>'
            if next_depth > depth:
                state = " open" if depth < _OPEN_DEPTH else ""
                parts.append(f'<details{state}><summary style="display:list-item">{words}</summary><div style="margin-left:1.2em">')
            else:
                parts.append(f"<div>{words}</div>" + "</div></details>" * (depth - next_depth))
        return "".join(parts)
