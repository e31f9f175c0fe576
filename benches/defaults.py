"""Tables 1 to 11 of "Computing with default logic" beside clingo, and the growth of the lookup prover on ladders."""

import re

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
