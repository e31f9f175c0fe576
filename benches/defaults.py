"""Tables 1 to 11 of "Computing with default logic" beside clingo, the provers, and theories tied by disjunction."""

import random
import re
from collections.abc import Callable

from harness import Bench, Table, cost, duration, figure, ratio, require
from races import installed

# The paper's table, its largest instance, the extensions asked for (0 is all), and how many that gives.
INSTANCES = [
    (1, "kernel.board_8,10,0,0,5,3,1_", 1, 1),
    (2, "kernel.board_8,10,0,0,5,3,1_", 0, 267),
    (3, "color3.board_1000,2,0,0,1,0,0_", 1, 1),
    (4, "color3.simplex_15,15,-2,0,0,0,0_", 1, 1),
    (5, "kernel.board_3,20,0,0,1,3,1_", 0, 0),
    (6, "kernel.b.board_4,6,0,0,1,3,1_", 1, 1),
    (7, "kernel.board_4,6,0,0,1,3,1_", 0, 2),
    (8, "kernel.b.board_4,5,0,0,1,3,1_", 0, 0),
    (9, "kernel.board_4,5,0,0,1,3,1_", 0, 0),
    (10, "hamilton.board_6,2,0,0,1,0,0_", 1, 1),
    (11, "hamilton.board_6,2,0,0,1,0,0_", 0, 2),
]

LADDERS = [100, 1000, 2500, 5000, 10_000]


def tables(bench: Bench) -> Table:
    peers = installed(["clingo"])
    table = Table(["Table", "Theory", "Extensions", "coasp", *(["clingo", "Speed-up"] if peers else [])])
    for number, identifier, wanted, expected in INSTANCES:
        theory = bench.generate(identifier, "theory.dt")
        ours = bench.measure([bench.binary, "extensions", theory, "--json", f"-n{wanted}"])
        require(ours.report()["count"] == expected, f"{identifier} should give {expected} extensions")
        row = [number, f"`{identifier}`", "the first" if wanted else f"all {expected}" if expected else "none", cost(ours)]
        for peer in peers:
            theirs = bench.measure([peer, bench.generate(f"{identifier} --format lp"), f"-n{wanted}"])
            require(bool(re.search(rf"Models +: {expected}\b", theirs.output)), f"{peer} disagrees on {identifier}")
            row += [cost(theirs), ratio(theirs, ours)]
        table.add(*row)
    return table


def ladders(bench: Bench) -> Table:
    table = Table(["Rungs", "Defaults", "Prover calls", "Time and memory", "Time a rung"])
    for rungs in LADDERS:
        theory = bench.generate(f"color3.board_{rungs},2,0,0,1,0,0_", "theory.dt")
        run = bench.measure([bench.binary, "extensions", theory, "--prover=lookup", "--json", "--stats"])
        report = run.report()
        require(report["result"] == "yes", f"no colouring of a ladder of {figure(rungs)} rungs")
        table.add(rungs, report["stats"]["defaults"], report["stats"]["prover_calls"], cost(run), duration(run.seconds / rungs))
    return table


def path(size: int, _: random.Random) -> list[str]:
    """Each atom is false by default, but one of two neighbours holds."""
    return [f"a{n} || a{n + 1}; : !a{n} -> !a{n};" for n in range(size)]


def proofs(size: int, chance: random.Random) -> list[str]:
    """Each prerequisite follows from the consequent before it, by cases. The order is shuffled."""
    links = [f"b{n} => c{n} || d{n}; c{n} => a{n + 1}; d{n} => a{n + 1}; a{n} : b{n} -> b{n};" for n in range(size)]
    return ["a0;", *chance.sample(links, size)]


def circles(size: int, _: random.Random) -> list[str]:
    """Each default could prove its own prerequisite, so none applies."""
    return [f"b{n} => a{n}; b{n} || b{n + 1} || c{n}; a{n} : b{n} -> b{n};" for n in range(size)]


def diagnosis(size: int, _: random.Random) -> list[str]:
    """A row of inverters, each sound by default, whose output is wrong."""
    gates = [f"ok{n} => (w{n + 1} <=> !w{n}); : ok{n} -> ok{n};" for n in range(size)]
    return [f"w0; {'' if size % 2 else '!'}w{size};", *gates]


def clauses(size: int, chance: random.Random) -> list[str]:
    """Random facts of three literals, twice as many as the atoms, and a default for each atom."""
    facts = [" || ".join(chance.choice(["", "!"]) + f"a{n}" for n in chance.sample(range(size), 3)) + ";" for _ in range(2 * size)]
    return [*facts, *(f": a{n} -> a{n};" for n in range(size))]


def semi_normal(size: int, partner: Callable[[int], int]) -> list[str]:
    """Defaults with disjunctive consequents. Each and its partner together block the next, through facts."""
    return [f"x{n} || y{n} => z{n}; z{n} && z{partner(n)} => e{n + 1}; : !e{n} && (x{n} || y{n}) -> x{n} || y{n};" for n in range(size)]


def exceptions(size: int, chance: random.Random) -> list[str]:
    """Semi-normal defaults, each blocked only by earlier ones. The order is shuffled."""
    return chance.sample(semi_normal(size, lambda n: chance.randint(0, n)), size)


def rivals(size: int, chance: random.Random) -> list[str]:
    """The same with a partner up to 100 places before or after, so that they block each other in cycles."""
    return semi_normal(size, lambda n: chance.randint(max(0, n - 100), min(size - 1, n + 100)))


def normal(size: int, chance: random.Random) -> list[str]:
    """Random facts of three literals, and normal defaults whose prerequisites and consequents may be disjunctions."""

    def clause(length: int) -> str:
        return " || ".join(chance.choice(["", "!"]) + f"a{n}" for n in chance.sample(range(size), length))

    consequents = [clause(chance.randint(1, 2)) for _ in range(size)]
    return [f"{clause(3)}; {clause(chance.choice([0, 2]))} : {each} -> {each};" for each in consequents]


# A family, the extensions asked for (0 is all), and how many it has at a size, if that is known.
LINKED: list[tuple[Callable[[int, random.Random], list[str]], int, Callable[[int], int] | None]] = [
    (path, 10, lambda _: 10),
    (proofs, 0, lambda _: 1),
    (circles, 0, lambda _: 1),
    (diagnosis, 10, lambda _: 10),
    (clauses, 10, lambda _: 10),
    (normal, 1, lambda _: 1),
    (exceptions, 0, lambda _: 1),
    (rivals, 1, None),
]


def extensions(count: int, are_all: bool) -> str:
    if count <= 1:
        return "none" if count == 0 else "the only one" if are_all else "the first"
    return f"all {count}" if are_all else f"the first {count}"


def linked(bench: Bench) -> Table:
    table = Table(["Family", "Extensions", "Prover calls", "Candidates", "Time and memory"])
    for family, wanted, expected in LINKED:
        size = 2000
        theory = bench.save("theory.dt", "\n".join(family(size, random.Random(bench.seed))))
        run = bench.measure([bench.binary, "extensions", theory, "--json", "--stats", f"-n{wanted}"])
        report = run.report()
        require(expected is None or report["count"] == expected(size), f"{family.__name__} has the wrong extensions")
        require(report["result"] != "unknown", f"{family.__name__} has not finished")
        found = extensions(report["count"], report["exhausted"])
        table.add(f"`{family.__name__}`", found, report["stats"]["prover_calls"], report["stats"]["candidates"], cost(run))
    return table


def provers(bench: Bench) -> Table:
    table = Table(["Prover", "Prover calls", "Time and memory"])
    theory = bench.generate("kernel.board_8,4,0,0,5,3,1_", "theory.dt")
    for prover in ["full-tableau", "local-tableau", "full", "local", "lookup"]:
        run = bench.measure([bench.binary, "extensions", theory, f"--prover={prover}", "--json", "--stats", "-n0"])
        require(run.report()["count"] == 6, f"the {prover} prover should find 6 kernels")
        table.add(f"`{prover}`", run.report()["stats"]["prover_calls"], cost(run))
    return table
