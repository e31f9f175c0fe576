"""How the leaves of the branch engine grow with the atoms, in each class of programs."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass

from harness import Bench, Table, require

BOUNDS = {"negative": 1.23651, "two": 1.44225, "three": 1.70711}
SEEDS = 10


@dataclass
class Family:
    strategy: str
    name: str
    atoms: range
    # The arguments of `coasp generate`, for a number of atoms.
    member: Callable[[int], str]


def random(strategy: str, shape: str, density: int, atoms: range) -> Family:
    return Family(strategy, f"random, {density}n rules", atoms, lambda n: f"random {shape} --atoms {n} --rules {density * n}")


FAMILIES = [
    Family("negative", "copies of S6", range(12, 73, 12), lambda n: f"s6 {n // 6}"),
    random("negative", "--no-duals", 3, range(20, 101, 16)),
    random("negative", "--no-duals", 6, range(20, 101, 16)),
    Family("two", "Q(k,2)", range(6, 37, 6), lambda n: f"q {n // 3} 2"),
    random("two", "--width 2 --positive-share 2", 5, range(20, 101, 16)),
    Family("three", "Q(k,3)", range(5, 31, 5), lambda n: f"q {n // 5} 3"),
    random("three", "--width 3", 3, range(10, 51, 8)),
    random("three", "--width 3", 8, range(10, 51, 8)),
]


def most_leaves(bench: Bench, family: Family, atoms: int) -> int:
    member, first = family.member(atoms), SEEDS * bench.seed
    members = [f"{member} --seed {first + seed}" for seed in range(SEEDS)] if member.startswith("random") else [member]
    flags = f"--engine branch --strategy {family.strategy} --count"
    return max(int(bench.solve(bench.generate(each), flags)["stats"]["leaves"]) for each in members)


def leaves(bench: Bench) -> Table:
    table = Table(["Strategy", "Family", "Atoms, n", "Leaves at the most atoms", "Growth", "Bound"])
    for family in FAMILIES:
        bound, sizes = BOUNDS[family.strategy], list(family.atoms)
        counts = [most_leaves(bench, family, atoms) for atoms in sizes]
        growth = math.exp(statistics.linear_regression(sizes, [math.log(count) for count in counts]).slope)
        within = growth <= bound and all(count <= bound**atoms for atoms, count in zip(sizes, counts))
        require(within, f"{family.name} has {counts} leaves, which is past {bound}^n")
        table.add(f"`{family.strategy}`", family.name, f"{sizes[0]} to {sizes[-1]}", counts[-1], f"{growth:.5f}", bound)
    return table
