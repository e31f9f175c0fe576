#!/usr/bin/env python3
"""Small decisions a second from Python, on 100,000 facts, beside clingo's Python API if that is installed.

Each decision is about another person, and is checked. clingo grounds once, and is then asked in two ways.
"""

import importlib.util
import time
from collections.abc import Callable

import coasp

PEOPLE = 50_000
SECONDS = 3
RULES = """
    grant(P,A) :- income(P,I), I < 30000, not senior(P), A = (30000-I)/10.
    senior(P) :- age(P,Y), Y >= 65.
"""
FACTS = {
    "income": [(f"p{number}", number * 7919 % 60_000) for number in range(PEOPLE)],
    "age": [(f"p{number}", 18 + number % 70) for number in range(PEOPLE)],
}

# From a person to the amounts that are due.
Decide = Callable[[str], list[object]]


def with_coasp() -> Decide:
    rules = coasp.Program.from_text(RULES, "asp")
    for name, rows in FACTS.items():
        rules.add_facts(name, rows)
    return lambda person: [answer["A"] for answer in rules.query("grant(P,A)", P=person)]


def with_clingo(solves_each: bool) -> Decide:
    import clingo

    facts = "".join(f"{name}({person},{value})." for name, rows in FACTS.items() for person, value in rows)
    control = clingo.Control()
    control.add(RULES + facts + "#external asked(P) : age(P,_). #show. #show A : grant(P,A), asked(P)." * solves_each)
    control.ground()

    def solve(person: str) -> list[object]:
        asked, found = clingo.Function("asked", [clingo.Function(person)]), list[object]()
        control.assign_external(asked, True)
        control.solve(on_model=lambda model: found.extend(symbol.number for symbol in model.symbols(shown=True)))
        control.assign_external(asked, False)
        return found

    if solves_each:
        return solve
    grants = (atom.symbol.arguments for atom in control.symbolic_atoms.by_signature("grant", 2))
    due: dict[str, list[object]] = {person.name: [amount.number] for person, amount in grants}
    return lambda person: due.get(person, [])


def measure(title: str, load: Callable[[], Decide]) -> None:
    began = time.process_time()
    decide = load()
    loaded, count = time.process_time(), 0
    while time.process_time() < loaded + SECONDS:
        for _ in range(1 + count // 20):
            (person, income), (_, age) = FACTS["income"][count % PEOPLE], FACTS["age"][count % PEOPLE]
            if decide(person) != [(30_000 - income) // 10] * (income < 30_000 and age < 65):
                raise SystemExit(f"{title} is wrong about {person}")
            count += 1
    print(f"| {title} | {loaded - began:.2f} s | {count / (time.process_time() - loaded):,.0f} |", flush=True)


if __name__ == "__main__":
    print("| | Loading | Decisions a second |\n|---|---|---|")
    measure("coasp", with_coasp)
    if importlib.util.find_spec("clingo"):
        measure("clingo, a solve for each", lambda: with_clingo(solves_each=True))
        measure("clingo, all decided while loading and kept in a dictionary", lambda: with_clingo(solves_each=False))
