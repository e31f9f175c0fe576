"""The mfc engine on van der Waerden programs. Every colouring that it reports is verified here."""

import statistics
from dataclasses import replace
from typing import Any

from harness import Bench, Table, duration, figure, require

PAPER = "--k 25 --theta 100/N"
SEEDS = 20

# Each large certificate is sought with so many seeds, on two threads, for at most so many seconds.
SIZES = [230, 250, 270]
ATTEMPTS = 5
SECONDS = 120


def colour(bench: Bench, length: int, size: int, flags: str) -> dict[str, Any]:
    """Runs a chain, and checks that it has dropped one rule for each one-coloured progression."""
    report = bench.solve(bench.generate(f"van-der-waerden 2 {length} {size}"), f"--engine mfc {flags}")
    [model] = report["models"]
    colours = {int(atom[2:-1]): atom[0] for atom in model}
    require(len(model) == size and set(colours) == set(range(1, size + 1)), f"{model} is no colouring")
    starts = [(first, step) for first in colours for step in range(1, (size - first) // (length - 1) + 1)]
    plain = sum(len({colours[first + index * step] for index in range(length)}) == 1 for first, step in starts)
    require(plain == len(report["dropped"]), f"{plain} progressions have one colour, but {report['dropped']} were dropped")
    return report


def mean_iterations(bench: Bench, flags: str) -> int:
    reports = [colour(bench, 6, 150, f"{flags} --seed {SEEDS * bench.seed + seed}") for seed in range(SEEDS)]
    require(all(report["result"] == "yes" for report in reports), "a chain found no certificate of size 150")
    return round(statistics.fmean(report["iterations"] for report in reports))


def seconds_a_move(bench: Bench, flags: str, moves: int) -> float:
    # Counting keeps the chain going past its first model.
    report = bench.solve(bench.generate("van-der-waerden 2 6 150"), f"--engine mfc --count {PAPER} {flags} --iterations {moves}")
    return float(report["stats"]["solving_seconds"]) / moves


def peak_memory(bench: Bench, moves: int) -> str:
    path = bench.generate("van-der-waerden 2 4 35")
    peak = bench.measure([bench.binary, "solve", path, "--engine=mfc", f"--iterations={moves}"]).megabytes
    return f"{figure(peak)} MB" if peak else "–"


def chains(bench: Bench) -> Table:
    table = Table(["Program", "Flags", "Measure", "Result"])
    for flags in [PAPER, ""]:
        table.add("(2,6) of size 150", f"`{flags}`" if flags else "none", f"iterations, the mean of {SEEDS} seeds", mean_iterations(bench, flags))
    incremental, full = seconds_a_move(bench, "", 2_000_000), seconds_a_move(bench, "--full-passes", 20_000)
    table.add("", f"`{PAPER}`", "an iteration", duration(incremental))
    table.add("", "those and `--full-passes`", "an iteration", f"{duration(full)}, {figure(full / incremental)} times as long")
    dropped = [len(colour(bench, 4, 35, f"--seed {3 * bench.seed + seed}")["dropped"]) for seed in range(3)]
    table.add("(2,4) of size 35", "none", "rules dropped, for three seeds", ", ".join(map(str, dropped)))
    peaks = [peak_memory(bench, 10**power) for power in (3, 5, 6)]
    table.add("", "`--iterations N`", "peak memory at 10³, 10⁵ and 10⁶", ", ".join(peaks))
    return table


def certificates(bench: Bench) -> Table:
    table = Table(["Size", "Seeds that find one", "Their shortest time", "Median", "Longest"])
    for size in SIZES:
        flags = [f"--threads 2 --timeout {SECONDS} --seed {ATTEMPTS * bench.seed + seed}" for seed in range(ATTEMPTS)]
        reports = [colour(replace(bench, cap=2 * SECONDS), 6, size, each) for each in flags]
        times = [report["stats"]["solving_seconds"] for report in reports if not report["dropped"]]
        spread = [duration(pick(times)) if times else "–" for pick in (min, statistics.median, max)]
        table.add(size, f"{len(times)} of {ATTEMPTS}", *spread)
    return table
