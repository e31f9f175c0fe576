% The towers of Hanoi, as a plan: any move may or may not be made at any time, and the model lists
% those that the goal needs. Time has no bound, so no grounder can run this program.
%
%   coasp examples/hanoi.pl
%   coasp examples/hanoi.pl -q 'hanoi(10, Moves)'

hanoi(Discs, Moves) :-
    transfer(Discs, left, right, middle, 0, Moves).

transfer(0, _, _, _, Time, Time).
transfer(Discs, From, To, Spare, Start, End) :-
    Discs > 0,
    Smaller is Discs - 1,
    transfer(Smaller, From, Spare, To, Start, Cleared),
    Time is Cleared + 1,
    move(Time, From, To),
    transfer(Smaller, Spare, To, From, Time, End).

move(Time, From, To) :- not idle(Time, From, To).
idle(Time, From, To) :- not move(Time, From, To).

#show move/3.

?- hanoi(3, Moves).
