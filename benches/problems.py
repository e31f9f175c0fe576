"""Programs in clingo's language: searches to ask top-down, programs to solve, and programs to ground."""

from collections.abc import Callable
from dataclasses import replace
from random import Random

from workload import CLOSURE, GAME, Arc, Job, Task, Workload, arcs, relation, sparse_arcs, two_sided_game


def schur_program(numbers: int) -> str:
    """As Min, Bansal and Gupta state it, with five boxes."""
    domains = [f"box({box})." for box in range(1, 6)] + [f"num({number})." for number in range(1, numbers + 1)]
    return f"""{" ".join(domains)}
in(X,B) :- num(X), box(B), not not_in(X,B).
not_in(X,B) :- num(X), box(B), box(BB), B != BB, in(X,BB).
:- num(X), box(B), in(X,B), in(X+X,B).
:- num(X), num(Y), box(B), in(X,B), in(Y,B), in(X+Y,B).
"""


def colouring_program(vertices: int, edges: list[Arc]) -> str:
    return f"""vertex(1..{vertices}). shade(1..3).
has(V,S) :- vertex(V), shade(S), not lacks(V,S).
lacks(V,S) :- vertex(V), shade(S), shade(T), S != T, has(V,T).
:- edge(U,V), has(U,S), has(V,S).
{relation("edge", edges)}"""


def tour_program(rng: Random, towns: int) -> str:
    """One Hamiltonian cycle is hidden among three times as many other roads."""
    tour = rng.sample(range(1, towns + 1), towns)
    roads = {(tour[index - 1], town) for index, town in enumerate(tour)}.union(arcs(rng, towns, 3 * towns))
    return f"""town(1..{towns}).
used(U,V) :- road(U,V), not unused(U,V).
unused(U,V) :- road(U,V), not used(U,V).
:- used(U,V), used(U,W), V != W.
:- used(U,W), used(V,W), U != V.
visited(V) :- used(1,V).
visited(V) :- used(U,V), visited(U).
:- town(V), not visited(V).
{relation("road", sorted(roads))}"""


def schur(rng: Random, scale: int) -> Job:
    return Job("Schur: 90 numbers in 5 boxes", schur_program(90), query="in(1,1)")


def colouring(rng: Random, scale: int) -> Job:
    hidden = {vertex: rng.randrange(3) for vertex in range(1, 421)}
    edges = arcs(rng, 420, 987, lambda one, other: one < other and hidden[one] != hidden[other])
    return Job("Three-colouring; 420 vertices, 987 edges", colouring_program(420, edges), query="has(1,1)")


def tour(rng: Random, scale: int) -> Job:
    return Job("A Hamiltonian cycle; 190 vertices", tour_program(rng, 190), query="visited(1)")


def closure(rng: Random, scale: int) -> Job:
    program = relation("link", arcs(rng, 1000, 4000)) + CLOSURE
    return Job("A transitive closure of about a million pairs", program, Task.MODEL)


def queens(rng: Random, scale: int) -> Job:
    program = """line(1..11).
{ queen(X,Y) : line(Y) } = 1 :- line(X).
{ queen(X,Y) : line(X) } = 1 :- line(Y).
:- queen(X,Y), queen(U,V), X < U, U-X = |V-Y|.
"""
    return Job("Counting the placements of 11 queens", program, Task.COUNT)


def pigeons(rng: Random, scale: int) -> Job:
    program = """bird(1..10). nest(1..9).
1 { at(B,N) : nest(N) } :- bird(B).
:- at(A,N), at(B,N), A < B.
"""
    return Job("Refuting 10 pigeons in 9 holes", program, Task.MODEL)


def uncolourable(rng: Random, scale: int) -> Job:
    program = colouring_program(450, arcs(rng, 450, 1125, int.__lt__))
    return Job("Refuting a three-colouring; 450 vertices, 1,125 edges", program, Task.MODEL)


def tours(rng: Random, scale: int) -> Job:
    return Job("Counting Hamiltonian cycles; 28 vertices", tour_program(rng, 28), Task.COUNT)


def kernels(rng: Random, scale: int) -> Job:
    program = """jump(1,2; 1,20; 2,1; 2,21).
move((R,C), ((R+Down)\\8, (C+Right)\\22)) :- R = 0..7, C = 0..21, jump(Down,Right).
"""
    return Job("Counting the kernels of a knight's torus, 8 by 22", program + GAME, Task.COUNT)


def knapsack(rng: Random, scale: int) -> Job:
    weights = [rng.randint(20, 99) for _ in range(21)]
    program = f"""{{ packed(I) }} :- weight(I,_).
:- not #sum {{ W,I : packed(I), weight(I,W) }} = {sum(weights) // 2}.
{relation("weight", enumerate(weights))}"""
    return Job("Counting the subsets of 21 weights with a given sum", program, Task.COUNT)


def triangles(rng: Random, scale: int) -> Job:
    nodes = 30_000 * scale
    program = """degree(U,D) :- link(U,_), D = #count { V : link(U,V) }.
triangle(U,V,W) :- link(U,V), link(V,W), link(W,U).
"""
    return Job(f"Degrees and triangles; {5 * nodes:,} arcs", relation("link", sparse_arcs(rng, nodes, 5 * nodes)) + program)


def game(rng: Random, scale: int) -> Job:
    return Job("A game with cycles; 300,000 moves", two_sided_game(rng, 100_000 * scale))


def blocks(rng: Random, scale: int) -> Job:
    program = f"""block(1..25). step(1..{60 * scale}). place(table). place(B) :- block(B).
on(B,table,0) :- block(B).
{{ put(B,P,T) : block(B), place(P), B != P }} 1 :- step(T).
on(B,P,T) :- put(B,P,T).
on(B,P,T) :- on(B,P,T-1), step(T), not put(B,_,T).
:- put(B,_,T), on(_,B,T-1).
:- put(B,P,T), on(C,P,T-1), block(P), B != C.
"""
    return Job("Blocks world; 25 blocks, 60 steps", program)


def sudoku(rng: Random, scale: int) -> Job:
    program = """n(0..24).
{ cell(R,C,D) : n(D) } = 1 :- n(R), n(C).
:- cell(R,C,D), cell(R,E,D), C < E.
:- cell(R,C,D), cell(S,C,D), R < S.
:- n(Box), n(D), 2 { cell(R,C,D) : n(R), n(C), R/5*5 + C/5 = Box }.
"""
    return Job("Sudoku, 25 by 25", program)


def to_ground(make: Callable[[Random, int], Job], grows: bool = True) -> Workload:
    return Workload(lambda rng, scale: replace(make(rng, scale), task=Task.GROUND), ("gringo",), grows)


ASKED = [Workload(schur), Workload(colouring, instances=5), Workload(tour, instances=5)]

SOLVED = [
    Workload(closure),
    Workload(queens),
    Workload(pigeons),
    Workload(uncolourable, instances=5),
    Workload(tours, instances=3),
    Workload(kernels),
    Workload(knapsack),
]

GROUNDED = [to_ground(closure, grows=False), to_ground(triangles), to_ground(game), to_ground(blocks), to_ground(sudoku, grows=False)]
