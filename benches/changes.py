"""A change at the toplevel and the next model or answer, beside starting afresh."""

import json
import statistics
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import queries
from harness import Bench, Table, duration, figure, require

MODULES = 10_000
LOCAL_CHANGES = 100
GLOBAL_CHANGES = 3
CANCELLING_CHANGES = 10_000

# Ten rules: two even loops, a positive loop, a default and two constraints. `@` stands for the module's number.
MODULE = """
a@ :- ON, not b@.
b@ :- ON, not a@.
c@ :- ON, not d@.
d@ :- ON, not c@.
e@ :- a@, c@.
e@ :- f@, ON.
f@ :- e@.
g@ :- ON, not f@.
:- b@, d@.
:- g@, a@, c@.
"""
# With `on` a fact the modules are independent. With `on` chosen they are one connected program.
FACT = ["on"]
CHOICE = ["{on}", ":- not on"]


class Toplevel:
    """A toplevel that is driven through a pipe."""

    def __init__(self, bench: Bench, path: str) -> None:
        command = [bench.binary, path, "--json"]
        self.child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, bufsize=1 << 20)

    def __enter__(self) -> "Toplevel":  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self.child.kill()
        self.child.wait()

    def ask(self, lines: str) -> tuple[float, dict[str, Any]]:
        """The seconds from writing the lines to having read the whole of their one report, and that report."""
        assert self.child.stdin and self.child.stdout
        start = time.perf_counter()
        self.child.stdin.write(f"{lines}\n".encode())
        self.child.stdin.flush()
        line = self.child.stdout.readline()
        seconds = time.perf_counter() - start
        require(line.startswith(b'{"result":"yes"'), f"no answer after {lines}")
        return seconds, json.loads(line)

    def megabytes(self) -> float:
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self.child.pid)])) / 1024


class Modular(NamedTuple):
    name: str
    rules: str
    atom: Callable[[str, int], str]
    switch: list[str]

    def text(self, switch: list[str]) -> str:
        return "".join(f"{rule}.\n" for rule in switch) + self.rules


def modular_programs(modules: int) -> list[Modular]:
    def ground(mark: str) -> str:
        return "".join(MODULE.replace("@", mark.format(number)).replace("ON", "on") for number in range(modules))

    general = MODULE.replace("@", "(M)").replace("ON", "unit(M), on") + "".join(f"unit({number}).\n" for number in range(modules))
    return [
        Modular("Ground, a predicate for each atom", ground("_{}"), "{}_{}".format, FACT),
        Modular("Ground, seven predicates", ground("({})"), "{}({})".format, FACT),
        Modular("The same, connected by a choice", ground("({})"), "{}({})".format, CHOICE),
        Modular("Ten rules with variables", general, "{}({})".format, FACT),
    ]


def change(verb: str, rules: list[str]) -> str:
    return ", ".join(f"{verb}(({rule}))" for rule in rules) + ".\n"


def editing(path: str) -> Callable[[str, list[str]], str]:
    """As `change`, but it writes the rules into the middle of the file, or takes them out, and calls `make`."""
    text = Path(path).read_text(encoding="utf-8")
    middle = text.index("\n", len(text) // 2) + 1

    def edit(verb: str, rules: list[str]) -> str:
        lines = "".join(f"{rule}.\n" for rule in rules if verb == "assert")
        Path(path).write_text(text[:middle] + lines + text[middle:], encoding="utf-8")
        return "make.\n"

    return edit


def local_changes(toplevel: Toplevel, program: Modular, rng: Random, entry: Callable[[str, list[str]], str] = change) -> list[float]:
    """Forbids an atom of the model in hand, or makes a fact of one that it lacks; and takes that back."""
    times, model = [], set(toplevel.ask(":models")[1]["models"][0])
    for step in range(LOCAL_CHANGES // 2):
        module = rng.randrange(MODULES)
        held, lacking = sorted((program.atom(name, module) for name in "ab"), key=lambda atom: atom not in model)
        rule = [f":- {held}" if step % 2 else lacking]
        for verb in ("assert", "retract"):
            seconds, report = toplevel.ask(entry(verb, rule) + ":models")
            times.append(seconds)
            model = set(report["models"][0])
            require(verb == "retract" or lacking in model and held not in model, f"{rule} has had no effect")
    return times


def models(bench: Bench) -> Table:
    table = Table(["100,000 ground rules", "Afresh", "Local change", "Speed-up", "By `make`", "Speed-up", "Afresh", "Change to everything", "Slow-down"])
    for program in modular_programs(MODULES):
        other = CHOICE if program.switch == FACT else FACT
        paths = [bench.save(f"{number}.lp", program.text(switch)) for number, switch in enumerate([program.switch, other])]
        before, after = (bench.measure([bench.binary, "solve", path, "--json"]).seconds for path in paths)
        there, back = (change("retract", old) + change("assert", new) + ":models" for old, new in [(program.switch, other), (other, program.switch)])
        with Toplevel(bench, paths[0]) as toplevel:
            local = statistics.mean(local_changes(toplevel, program, Random(bench.seed)))
            made = statistics.mean(local_changes(toplevel, program, Random(bench.seed), editing(paths[0])))
            round_trips = [(toplevel.ask(there), toplevel.ask(back)) for _ in range(GLOBAL_CHANGES)]
            whole = statistics.median(first[0] for first, _ in round_trips)
        locally = [cell for each in (local, made) for cell in (duration(each), f"{figure(before / each)}×")]
        table.add(program.name, duration(before), *locally, duration(after), duration(whole), f"{figure(whole / after)}×")
    return table


def answers(bench: Bench) -> Table:
    job, rng = queries.policy(Random(bench.seed), 1), Random(bench.seed)
    path = bench.save("policy.lp", job.program)
    afresh = bench.measure([bench.binary, path, "--json", "-q", job.query]).seconds
    table = Table(["Change, and the query again", "Afresh", "At the toplevel", "Speed-up"])
    facts = [[f"member_of({rng.randint(2, 10**6)},{rng.randint(1, 400)})"] for _ in range(1000)]
    rules = [[f"denied({number},R) :- sealed(R)"] for number in range(2, 52)]
    with Toplevel(bench, path) as toplevel:
        toplevel.ask(f"{job.query}.")
        for name, verb, changes in [("Assert a fact", "assert", facts), ("Retract a fact", "retract", facts), ("Assert a rule", "assert", rules)]:
            mean = statistics.mean(toplevel.ask(change(verb, each) + f"{job.query}.")[0] for each in changes)
            table.add(name, duration(afresh), duration(mean), f"{figure(afresh / mean)}×")
    return table


def memory(bench: Bench) -> Table:
    """Each change is new, and is followed by a query and by `:models`."""
    marks = [CANCELLING_CHANGES * quarter // 4 for quarter in range(1, 5)]
    table = Table(["After so many changes", "0", *(f"{mark:,}" for mark in marks)])
    for program in modular_programs(10)[1::2]:
        with Toplevel(bench, bench.save("small.lp", program.text(program.switch))) as toplevel:
            toplevel.ask(":models")
            sizes = [toplevel.megabytes()]
            for step in range(CANCELLING_CHANGES):
                number = step // 2
                rule = [f"unit({number + MODULES})", f"g({number % 10}) :- b({number % 7}), not new{number}"][number % 2]
                toplevel.ask(change("retract" if step % 2 else "assert", [rule]) + "g(0).")
                toplevel.ask(":models")
                sizes += [toplevel.megabytes()] if step + 1 in marks else []
        table.add(program.name, *(f"{size:.1f} MB" for size in sizes))
    return table
