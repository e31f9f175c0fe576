"""A verdict for every row of a large table, beside SWI-Prolog with library(csv)."""

import shutil
from datetime import date, timedelta
from random import Random

from harness import Bench, Table, cost, ratio, require

SIZES = [100_000, 1_000_000]

RULES = """
#input person(id:text, born:date, income:money, resident:boolean, hours:optional(number)).
adult(P) :- person(P,B,_,_,_), years_between(B,date(2025,4,6),Age), Age >= 18.
busy(P) :- person(P,_,_,_,H), H \\= none, H > 37.5.
award(P,A) :- person(P,_,I,true,_), adult(P), I < 20000.50, not busy(P), A is (20000.50 - I) / 4.
"""

# The peer streams the rows into its database, and computes with rationals too.
PEER = """
:- use_module(library(csv)).
:- dynamic person/5.
adult(P) :- person(P,date(Y,M,D),_,_,_), Y18 is Y + 18, date(Y18,M,D) @=< date(2025,4,6).
busy(P) :- person(P,_,_,_,H), H \\= none, H > 37.5.
award(P,A) :- person(P,_,I,true,_), adult(P), I < 40001r2, \\+ busy(P), A is (40001r2 - I) rdiv 4.
add(row(id,_,_,_,_)) :- !.
add(row(Id,Born,Income,Resident,Hours)) :-
    split_string(Born, "-", "", Parts), maplist(number_string, [Y,M,D], Parts),
    I is rationalize(Income), (Hours == '' -> H = none ; H = Hours),
    assertz(person(Id,date(Y,M,D),I,Resident,H)).
decide(P) :- award(P,A) -> format("~w,yes,~4f,~n", [P,A]) ; format("~w,no,,~n", [P]).
main :-
    current_prolog_flag(argv, [File]), forall(csv_read_file_row(File, Row, []), add(Row)),
    writeln('Id,result,Amount,reason'), forall(person(P,_,_,_,_), decide(P)).
:- initialization(main, main).
"""


def people(count: int, random: Random) -> tuple[str, int]:
    """A table, and how many of its people are due an award."""
    lines, due = ["id,born,income,resident,hours\n"], 0
    for number in range(count):
        born, pence = date(1940, 1, 1) + timedelta(random.randrange(28_000)), random.randrange(4_000_000)
        resident, hours = random.random() < 0.8, random.choice([None, 16, 20, 37.5, 40])
        due += born <= date(2007, 4, 6) and resident and pence < 2_000_050 and (hours or 0) <= 37.5
        lines.append(f"p{number},{born},{pence // 100}.{pence % 100:02},{str(resident).lower()},{hours or ''}\n")
    return "".join(lines), due


def rows(bench: Bench) -> Table:
    table = Table(["Rows", "coasp", "SWI-Prolog", "Ratio"])
    rules, peer = bench.save("award.pl", RULES), bench.save("peer.pl", PEER)
    for count in SIZES:
        text, due = people(count, Random(bench.seed))
        path = bench.save("people.csv", text)
        batch = ["--for-each", "person(Id,_,_,_,_)", "-q", "award(Id,Amount)", "--csv"]
        ours = bench.measure([bench.binary, rules, "--facts", f"person={path}", *batch])
        theirs = bench.measure(["swipl", peer, "--", path]) if shutil.which("swipl") else None
        for run in filter(None, [ours, theirs]):
            is_right = (run.output.count(",yes,"), run.output.count(",no,")) == (due, count - due)
            require(run.stopped or is_right, f"wrong verdicts for {count} rows: {run.errors}")
        table.add(count, cost(ours), cost(theirs) if theirs else "–", ratio(theirs, ours) if theirs else "–")
    return table
