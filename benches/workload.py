"""The form of a workload, and the pieces that several are made of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from random import Random

Arc = tuple[int, int]

GAME = "win(P) :- move(P,Q), not win(Q).\n"
CLOSURE = "reach(U,V) :- link(U,V).\nreach(U,W) :- reach(U,V), link(V,W).\n"


class Task(Enum):
    QUERY = auto()
    MODEL = auto()
    COUNT = auto()
    GROUND = auto()


@dataclass(frozen=True)
class Job:
    title: str
    program: str
    task: Task = Task.QUERY
    query: str = ""
    prolog: bool = False
    flags: tuple[str, ...] = ()
    # For clingo, a query that is more than one ground atom.
    constraints: str = ""
    # The predicates that SWI-Prolog has to be told to table.
    tabled: tuple[str, ...] = ()


@dataclass(frozen=True)
class Workload:
    # From a source of randomness and a scale: 1, or 10 for ten times the work.
    make: Callable[[Random, int], Job]
    peers: tuple[str, ...] = ("clingo",)
    # A search has no size that multiplies its work by a known factor.
    grows: bool = False
    # Several where the time of one is mostly luck.
    instances: int = 1


def relation(name: str, pairs: Iterable[tuple[object, object]]) -> str:
    return "".join(f"{name}({first},{second}).\n" for first, second in pairs)


def arcs(rng: Random, nodes: int, count: int, allowed: Callable[[int, int], bool] = int.__ne__) -> list[Arc]:
    """So many different arcs, drawn evenly from those allowed between the nodes 1 to `nodes`."""
    drawn: set[Arc] = set()
    while len(drawn) < count:
        start, end = divmod(rng.randrange(nodes * nodes), nodes)
        if allowed(start + 1, end + 1):
            drawn.add((start + 1, end + 1))
    return sorted(drawn)


def sparse_arcs(rng: Random, nodes: int, count: int) -> list[Arc]:
    """As `arcs`, and quick enough for millions; a few may be loops or repeats."""
    starts, ends = (rng.choices(range(1, nodes + 1), k=count) for _ in range(2))
    return list(zip(sorted(starts), ends))


def two_sided_game(rng: Random, positions: int) -> str:
    """Each move changes the parity of the position, so there are cycles but no odd one."""
    moves = [(start, end + (start + end + 1) % 2) for start, end in sparse_arcs(rng, positions, 3 * positions)]
    return relation("move", [(0, 1), *moves]) + GAME
