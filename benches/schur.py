"""Tables 5.1 and 5.2 of Min, Bansal and Gupta, top-down and from the program as it was before their transformation."""

from harness import Bench, Table, duration, require
from problems import schur_program
from races import installed, race
from workload import Job

# The boxes of the numbers from 1 to 12 in one solution.
PLACEMENT = [1, 2, 2, 1, 3, 3, 4, 4, 5, 1, 2, 2]

# The paper's seconds: by the numbers placed, and by all the numbers.
PAPER_PLACED = {12: 0.01, 11: 0.01, 10: 0.19, 9: 0.23, 8: 0.17, 7: 0.44, 6: 0.43, 5: 0.41, 4: 0.43}
PAPER_SIZES = {10: 0.13, 11: 0.14, 12: 0.75, 13: 0.80, 14: 0.48, 15: 4.38, 16: 23.17, 17: 24.31, 18: 130}


def times(bench: Bench, systems: list[str], numbers: int, given: int) -> list[str]:
    """Asks for the box of every number, the first few being given."""
    boxes = [str(box) for box in PLACEMENT[:given]] + [f"B{number}" for number in range(given + 1, numbers + 1)]
    goals = [f"in({number},{box})" for number, box in enumerate(boxes, 1)]
    constraints = "".join(f":- not 1 {{ {goal} }}.\n" for goal in goals)
    job = Job(f"Schur 5×{numbers}", schur_program(numbers), query=", ".join(goals), constraints=constraints)
    runs = race(bench, systems, job)
    if not runs[0].stopped:
        [answer] = runs[0].report()["answers"]
        box = {number: answer["bindings"].get(name, name) for number, name in enumerate(boxes, 1)}
        require(not any(box[x] == box[y] == box.get(x + y) for x in box for y in box), f"a box of {box} holds a sum")
    return ["> " * run.stopped + duration(run.seconds) for run in runs]


def table(bench: Bench, heading: str, paper: dict[int, float], shapes: list[tuple[int, int]]) -> Table:
    systems = ["coasp", *installed(["clingo"])]
    columns = [times(bench, systems, numbers, given) for numbers, given in shapes]
    table = Table([heading, *map(str, paper)])
    table.add("The paper", *(f"{seconds:g} s" for seconds in paper.values()))
    for system, row in zip(systems, zip(*columns)):
        table.add(system, *row)
    return table


def placed(bench: Bench) -> Table:
    return table(bench, "Numbers placed, of 12", PAPER_PLACED, [(12, given) for given in PAPER_PLACED])


def sizes(bench: Bench) -> Table:
    return table(bench, "Numbers, none placed", PAPER_SIZES, [(numbers, 0) for numbers in PAPER_SIZES])
