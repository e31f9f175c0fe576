"""A local change to a connected program with 1,000 known models, beside enumerating them afresh."""

import importlib
import importlib.util
import statistics
import time
from collections.abc import Callable
from typing import NamedTuple

from changes import Toplevel, change
from harness import Bench, Table, duration, figure, require

MODELS = 1000
STAGES = 1000
ROUNDS = 5

# Three dials of ten positions steer a line of stages, each of which reads a dial and the stage before it.
PROGRAM = f"""
dial(0..2). position(0..9). stage(1..{STAGES}).
1 {{ set(D,P) : position(P) }} 1 :- dial(D).
open(S) :- stage(S), set(S \\ 3,P), (S * S + P * S + P) \\ 7 < 4.
flow(S) :- open(S), not spill(S-1).
spill(S) :- stage(S), flow(S-1), not open(S).
spill(S) :- open(S), spill(S-1), set(0,S \\ 10).
alarm :- watch, set(1,3).
#defined watch/0.
#show set/2. #show alarm/0. #show mark/0.
#defined mark/0.
"""


class Case(NamedTuple):
    name: str
    head: str
    body: str

    def rule(self, *more: str) -> str:
        return f"{self.head} :- {', '.join([self.body, *more])}"


CASES = [
    Case("A constraint", "", "set(0,1), not flow(500)"),
    Case("A rule that nothing reads", "mark", "flow(500)"),
    Case("A rule that others read", "watch", "flow(500)"),
    Case("A rule for one of the last stages", f"open({STAGES - 5})", "set(2,2)"),
]

Models = set[frozenset[str]]


def with_clingo(case: Case) -> tuple[list[float], list[Models]]:
    """The rule is grounded beforehand, under an external. Only switching it and the search are timed."""
    clingo = importlib.import_module("clingo")
    control = clingo.Control(["0", "--warn=none"])
    control.add("base", [], f"{PROGRAM} #external changed. {case.rule('changed')}.")
    control.ground([("base", [])])

    def switch(value: bool, receive: Callable[..., None] | None = None) -> float:
        start = time.perf_counter()
        control.assign_external(clingo.Function("changed"), value)
        control.solve(on_model=receive)
        return time.perf_counter() - start

    def models(value: bool) -> Models:
        found: Models = set()
        switch(value, lambda model: found.add(frozenset(map(str, model.symbols(shown=True)))))
        return found

    expected = [models(True), models(False)]
    rounds = [[switch(True), switch(False)] for _ in range(ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds)], expected


def updates(bench: Bench) -> Table:
    table = Table(["Change", "Settled by", "Update", "Afresh", "Speed-up", "clingo, multi-shot", "Speed-up"])
    path = bench.save("line.lp", PROGRAM)
    for case in CASES:
        paths = [bench.save("changed.lp", f"{PROGRAM}{case.rule()}."), path]
        afresh = [bench.measure([bench.binary, "solve", each, "-n", "0", "--json"]) for each in paths]
        peer = with_clingo(case) if importlib.util.find_spec("clingo") else None
        with Toplevel(bench, path) as toplevel:
            require(len(toplevel.ask(":stats on\n:models all")[1]["models"]) == MODELS, "the count of models is off")
            rounds = [[toplevel.ask(change(verb, [case.rule()]) + ":models all") for verb in ("assert", "retract")] for _ in range(ROUNDS)]
        for side, name in enumerate([case.name, "… taken back"]):
            seconds, report = statistics.median(each[side][0] for each in rounds), rounds[-1][side][1]
            found = set(map(frozenset, report["models"]))
            require(found == set(map(frozenset, afresh[side].report()["models"])), f"{case.name}: the models differ from those found afresh")
            require(peer is None or found == peer[1][side], f"{case.name}: the models differ from clingo's")
            race = [duration(peer[0][side]), f"{figure(peer[0][side] / seconds)}×"] if peer else ["–", "–"]
            own = [duration(seconds), duration(afresh[side].seconds), f"{figure(afresh[side].seconds / seconds)}×"]
            table.add(name, report["stats"]["settled_by"], *own, *race)
    return table
