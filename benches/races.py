"""Gives each workload to coasp and to the peers that are installed, and checks that they agree."""

import re
import shutil
from collections.abc import Sequence
from dataclasses import replace
from random import Random

import problems
import queries as query_workloads
from harness import Bench, Run, Table, combined, cost, ratio, require
from workload import Job, Task, Workload

NAMES = {"swipl": "SWI-Prolog", "scasp": "s(CASP)"}


def command(bench: Bench, system: str, job: Job) -> list[str]:
    counts = job.task is Task.COUNT
    match system:
        case "clingo":
            demand = job.constraints or (f":- not {job.query}.\n" if job.query else "")
            return ["clingo", bench.save("peer.lp", job.program + demand), "--quiet", f"--models={int(not counts)}"]
        case "gringo":
            return ["gringo", bench.save("peer.lp", job.program)]
        case "swipl":
            main = f"main :- ({job.query} -> writeln(yes) ; writeln(no)).\n"
            tables = "".join(f":- table {predicate}.\n" for predicate in job.tabled)
            return ["swipl", "-O", "-g", "main", "-t", "halt", bench.save("peer.pl", tables + job.program + main)]
        case "scasp":
            return ["scasp", "-s1", bench.save("peer.pl", job.program.replace("!=", "\\=") + f"?- {job.query}.\n")]
    path = bench.save("job.pl" if job.prolog else "job.lp", job.program)
    if job.task is Task.QUERY:
        return [bench.binary, path, "--json", f"--query={job.query}", *job.flags]
    if job.task is Task.GROUND:
        return [bench.binary, "ground", path, "--format=aspif"]
    return [bench.binary, "solve", path, "--json", "--count", "-n", str(int(not counts))]


def result(system: str, job: Job, run: Run) -> str | None:
    """`yes`, `no` or a count. A grounding has only to end with no error."""
    if job.task is Task.GROUND:
        return None if "error" in run.errors else "yes"
    if system == "coasp":
        return str(run.report()["count" if job.task is Task.COUNT else "result"])
    if job.task is Task.COUNT:
        return next(iter(re.findall(r"(?m)^Models +: (\d+)$", run.output)), None)
    verdicts = {"no": r"^(UNSATISFIABLE|no)$|No models", "yes": r"^(SATISFIABLE|yes)$|Answer 1"}
    return next((word for word, sign in verdicts.items() if re.search(sign, run.output + run.errors, re.MULTILINE)), None)


def race(bench: Bench, systems: Sequence[str], job: Job) -> list[Run]:
    runs = [bench.measure(command(bench, system, job), quiet=job.task is Task.GROUND) for system in systems]
    results = {system: result(system, job, run) for system, run in zip(systems, runs) if not run.stopped}
    distinct = set(results.values())
    require(len(distinct) <= 1 and not distinct & {None, "unknown"}, f"on {job.title}, the results are {results}")
    return runs


def installed(peers: Sequence[str]) -> list[str]:
    return [peer for peer in peers if shutil.which(peer)]


def table(bench: Bench, workloads: Sequence[Workload]) -> Table:
    grows = any(workload.grows for workload in workloads)
    table = Table(["Workload", "coasp", *["At ten times the size"] * grows, "Peer", "Peer's cost", "Speed-up"])
    for workload in workloads:
        peers = installed(workload.peers)
        jobs = [workload.make(Random(f"{bench.seed} {number}"), 1) for number in range(workload.instances)]
        ours, *theirs = map(combined, zip(*(race(bench, ["coasp", *peers], job) for job in jobs)))
        own = [jobs[0].title, cost(ours), *["–"] * grows]
        if workload.grows:
            [large] = race(replace(bench, cap=3 * bench.cap), ["coasp"], workload.make(Random(bench.seed), 10))
            own[2] = f"{cost(large)} ({ratio(large, ours)})"
        for rival in [[NAMES.get(peer, peer), cost(run), ratio(run, ours)] for peer, run in zip(peers, theirs)] or [["–"] * 3]:
            table.add(*own, *rival)
            own = [""] * len(own)
    return table


def queries(bench: Bench) -> Table:
    return table(bench, query_workloads.QUERIES)


def searches(bench: Bench) -> Table:
    return table(bench, problems.ASKED)


def solving(bench: Bench) -> Table:
    return table(bench, problems.SOLVED)


def grounding(bench: Bench) -> Table:
    return table(bench, problems.GROUNDED)
