"""Queries that need little or no search. Most of these programs have no finite grounding, or a huge one."""

from random import Random

from workload import CLOSURE, GAME, Job, Workload, relation, sparse_arcs, two_sided_game


def start_up(rng: Random, scale: int) -> Job:
    moves = zip("abacdce", "bacdeff")
    return Job("Start-up: a game of 7 moves", relation("move", moves) + GAME, query="win(a)")


def policy(rng: Random, scale: int) -> Job:
    people, groups = 20_000 * scale, 400 * scale
    program = relation("member_of", [(1, 1)] + [(1 + index // 2, rng.randint(1, groups)) for index in range(2 * people)])
    program += relation("filed_with", [(1, 1)] + [(record, rng.randint(1, groups)) for record in range(2, people + 1)])
    program += "".join(f"sealed({record}).\n" for record in range(1, people, 7))
    program += "".join(f"vetted({person}).\n" for person in range(1, people, 5))
    program += """
reads(P,R) :- member_of(P,G), filed_with(R,G), not denied(P,R).
denied(P,R) :- member_of(P,G), filed_with(R,G), sealed(R), not vetted(P).
"""
    return Job(f"One access decision; {people:,} people and records", program, query="reads(1,1)")


def reachability(rng: Random, scale: int) -> Job:
    nodes = 100_000 * scale
    links = [(0, start) for start in range(1, 5)] + sparse_arcs(rng, nodes, 3 * nodes)
    title = f"Left-recursive reachability; {3 * nodes:,} arcs"
    return Job(title, relation("link", links) + CLOSURE, query="reach(0,outside)", prolog=True, tabled=("reach/2",))


def naive_reverse(rng: Random, scale: int) -> Job:
    rounds = 2000 * scale
    program = f"""
app([],Ys,Ys).
app([X|Xs],Ys,[X|Zs]) :- app(Xs,Ys,Zs).
nrev([],[]).
nrev([X|Xs],Ys) :- nrev(Xs,Zs), app(Zs,[X],Ys).
items({list(range(100))}).
last_round :- items(Xs), between(1,{rounds},Round), nrev(Xs,_), Round = {rounds}.
"""
    title = f"Naive reverse of 100 items, {rounds:,} times"
    return Job(title, program, query="last_round", prolog=True, flags=("--no-model",))


def hanoi(rng: Random, scale: int) -> Job:
    program = """
tower(0,_,_,_,Now,Now).
tower(Discs,Source,Target,Spare,Start,End) :-
    Discs > 0, Upper is Discs-1,
    tower(Upper,Source,Spare,Target,Start,Before), Now is Before+1, carry(Now,Source,Target),
    tower(Upper,Spare,Target,Source,Now,End).
carry(Now,Source,Target) :- not idle(Now,Source,Target).
idle(Now,Source,Target) :- not carry(Now,Source,Target).
"""
    title = "Hanoi with 11 discs, each move a hypothesis"
    return Job(title, program, query="tower(11,left,right,middle,0,End)", prolog=True)


def queens(rng: Random, scale: int) -> Job:
    program = """
pick(X,[X|_]).
pick(X,[_|Xs]) :- pick(X,Xs).
attacked(File,Gap,[Other|_]) :- pick(Slope,[0,1,-1]), Hit is Other+Slope*Gap, Hit = File.
attacked(File,Gap,[_|Earlier]) :- Wider is Gap+1, attacked(File,Wider,Earlier).
board([],_,Placed,Placed).
board([_|Ranks],Files,Placed,All) :-
    pick(File,Files), not attacked(File,1,Placed), board(Ranks,Files,[File|Placed],All).
"""
    lines = list(range(1, 9))
    return Job("8 queens on lists, with `not`", program, query=f"board({lines},{lines},[],Queens)", prolog=True)


def plain_queens(rng: Random, scale: int) -> Job:
    program = """
draw(X,[X|Xs],Xs).
draw(X,[Y|Xs],[Y|Ys]) :- draw(X,Xs,Ys).
unattacked(_,_,[]).
unattacked(File,Gap,[Other|Earlier]) :-
    File =\\= Other+Gap, File =\\= Other-Gap, Wider is Gap+1, unattacked(File,Wider,Earlier).
board([],Placed,Placed).
board(Files,Placed,All) :- draw(File,Files,Free), unattacked(File,1,Placed), board(Free,[File|Placed],All).
"""
    query = f"board({list(range(1, 12))},[],[0|_])"
    return Job("All placements of 11 queens, in pure Prolog", program, query=query, prolog=True, flags=("--no-model",))


def merge_sort(rng: Random, scale: int) -> Job:
    rounds = 100 * scale
    program = f"""
halves([A,B|Rest],[A|As],[B|Bs]) :- !, halves(Rest,As,Bs).
halves(Rest,Rest,[]).
merged([A|As],[B|Bs],[C|Cs]) :- !, ( A =< B -> C = A, merged(As,[B|Bs],Cs) ; C = B, merged([A|As],Bs,Cs) ).
merged([],Bs,Bs) :- !.
merged(As,[],As).
sorted([A,B|Rest],All) :- !, halves([A,B|Rest],Xs,Ys), sorted(Xs,As), sorted(Ys,Bs), merged(As,Bs,All).
sorted(Short,Short).
items({[rng.randrange(10_000) for _ in range(2000)]}).
rounds :- items(Items), forall(between(1,{rounds},_), once(sorted(Items,_))).
"""
    return Job(f"Merge sort with cuts of 2,000 items, {rounds} times", program, query="rounds", prolog=True)


def game(rng: Random, scale: int) -> Job:
    positions = 100_000 * scale
    return Job(f"A game with cycles; {3 * positions:,} moves", two_sided_game(rng, positions), query="win(0)")


QUERIES = [
    Workload(start_up, ("clingo", "scasp")),
    Workload(policy, ("clingo", "scasp"), grows=True),
    Workload(reachability, ("swipl",), grows=True),
    Workload(naive_reverse, ("swipl",), grows=True),
    Workload(hanoi, ("scasp",)),
    Workload(queens, ("scasp",)),
    Workload(plain_queens, ("swipl",)),
    Workload(merge_sort, ("swipl",), grows=True),
    Workload(game, grows=True),
]
