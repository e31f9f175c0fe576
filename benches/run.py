#!/usr/bin/env python3
"""Runs the benchmarks of docs/performance.md, and prints their tables in Markdown.

The peers (clingo, gringo, swipl, scasp) are raced if they are on PATH. Exits 1 if a result is wrong.
"""

import argparse
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

sys.dont_write_bytecode = True

import branching
import changes
import decisions
import defaults
import known_models
import metropolis
import races
import schur
from harness import Bench, Mismatch, Table

ROOT = Path(__file__).resolve().parent.parent
PAGE = ROOT / "docs" / "performance.md"

# A section's table stands in the page under the line `<!-- NAME -->`.
SECTIONS: dict[str, Callable[[Bench], Table]] = {
    "queries": races.queries,
    "searches": races.searches,
    "schur-placed": schur.placed,
    "schur-sizes": schur.sizes,
    "decisions": decisions.rows,
    "solve": races.solving,
    "ground": races.grounding,
    "changes": changes.models,
    "known-models": known_models.updates,
    "changed-queries": changes.answers,
    "changed-memory": changes.memory,
    "branch": branching.leaves,
    "mfc": metropolis.chains,
    "defaults": defaults.tables,
    "ladders": defaults.ladders,
    "provers": defaults.provers,
    "linked": defaults.linked,
}

# These take minutes, and run only when they are named.
LONG_SECTIONS: dict[str, Callable[[Bench], Table]] = {"certificates": metropolis.certificates}


def publish(name: str, table: Table) -> None:
    under_marker = rf"(?m)(?<=^<!-- {re.escape(name)} -->\n)(\|.*\n)*"
    text, found = re.subn(under_marker, lambda _: str(table), PAGE.read_text(encoding="utf-8"))
    if not found:
        print(f"{PAGE} has no line <!-- {name} -->, so that table is not written", file=sys.stderr)
    PAGE.write_text(text, encoding="utf-8")


def main() -> int:
    known = SECTIONS | LONG_SECTIONS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(known)}; by default all but {', '.join(LONG_SECTIONS)}")
    parser.add_argument("--binary", default=str(ROOT / "target" / "release" / "coasp"))
    parser.add_argument("--seed", type=int, default=0, help="picks the random instances")
    parser.add_argument("--cap", type=float, default=10, help="the seconds after which a run is stopped")
    parser.add_argument("--write", action="store_true", help="also put the tables into docs/performance.md")
    options = parser.parse_args()
    if unknown := [name for name in options.sections if name not in known]:
        parser.error(f"no section is called {unknown[0]}")
    if not shutil.which(options.binary):
        parser.error(f"{options.binary} is not there: run `cargo build --release`, or give --binary")
    failed = False
    for name in options.sections or SECTIONS:
        print(f"## {name}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            try:
                table = known[name](Bench(options.binary, Path(folder), options.seed, options.cap))
            except Mismatch as fault:
                print(f"{name}: {fault}\n", file=sys.stderr)
                failed = True
                continue
        print(table, flush=True)
        if options.write:
            publish(name, table)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
