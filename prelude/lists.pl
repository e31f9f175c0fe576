% The list predicates that both dialects have. A program's own definition replaces one of these for that program only.
%
% A predicate's clauses form one paragraph under the line `%! name/arity`, or `%% name/arity` for one
% that programs cannot call; only the paragraphs that are needed are read.
%
% Every predicate is a relation that is right in every mode: `\=` is a constraint, arithmetic waits for
% its operands, and succ/2 works in whichever direction is known first.

%! member/2
member(X, [First|Rest]) :- member_from(Rest, First, X).

%% member_from/3
% Looking one element ahead leaves no choice point on the last.
member_from(_, X, X).
member_from([Next|Rest], _, X) :- member_from(Rest, Next, X).

%! memberchk/2
% The same relation as member/2, but it looks no further than the first element that is equal.
memberchk(X, [X|_]).
memberchk(X, [Y|Xs]) :- X \= Y, memberchk(X, Xs).

%% absent/2
absent([], _).
absent([Y|Ys], X) :- X \= Y, absent(Ys, X).

%! append/3
append([], Ys, Ys).
append([X|Xs], Ys, [X|Zs]) :- append(Xs, Ys, Zs).

%! append/2
append([], []).
append([Xs|Lists], All) :- append(Xs, Rest, All), append(Lists, Rest).

%! length/2
length([], 0).
length([_|Xs], N) :- succ(M, N), length(Xs, M).

%! same_length/2
same_length([], []).
same_length([_|Xs], [_|Ys]) :- same_length(Xs, Ys).

%! reverse/2
% The last argument walks down the result, so that either list being known ends the search.
reverse(Xs, Ys) :- reverse_onto(Xs, [], Ys, Ys).

%% reverse_onto/4
reverse_onto([], Ys, Ys, []).
reverse_onto([X|Xs], Done, Ys, [_|Room]) :- reverse_onto(Xs, [X|Done], Ys, Room).

%! nth0/3
nth0(0, [X|_], X).
nth0(I, [_|Xs], X) :- succ(J, I), nth0(J, Xs, X).

%! nth1/3
nth1(I, Xs, X) :- succ(J, I), nth0(J, Xs, X).

%! last/2
last([X|Xs], Last) :- last_from(Xs, X, Last).

%% last_from/3
last_from([], Last, Last).
last_from([X|Xs], _, Last) :- last_from(Xs, X, Last).

%! select/3
select(X, [X|Xs], Xs).
select(X, [Y|Xs], [Y|Ys]) :- select(X, Xs, Ys).

%! permutation/2
permutation(Xs, Ys) :- same_length(Xs, Ys), arrangement(Ys, Xs).

%% arrangement/2
arrangement([], []).
arrangement([Y|Ys], Xs) :- select(Y, Xs, Rest), arrangement(Ys, Rest).

%! subtract/3
subtract([], _, []).
subtract([X|Xs], Ys, Zs) :- memberchk(X, Ys), subtract(Xs, Ys, Zs).
subtract([X|Xs], Ys, [X|Zs]) :- absent(Ys, X), subtract(Xs, Ys, Zs).

%! intersection/3
intersection([], _, []).
intersection([X|Xs], Ys, [X|Zs]) :- memberchk(X, Ys), intersection(Xs, Ys, Zs).
intersection([X|Xs], Ys, Zs) :- absent(Ys, X), intersection(Xs, Ys, Zs).

%! union/3
union(Xs, Ys, Zs) :- subtract(Xs, Ys, New), append(New, Ys, Zs).

%! subset/2
subset([], _).
subset([X|Xs], Ys) :- memberchk(X, Ys), subset(Xs, Ys).

%! delete/3
delete(Xs, X, Ys) :- subtract(Xs, [X], Ys).

%! sum_list/2
sum_list(Xs, Sum) :- sum_from(Xs, 0, Sum).

%! sumlist/2
sumlist(Xs, Sum) :- sum_from(Xs, 0, Sum).

%% sum_from/3
sum_from([], Sum, Sum).
sum_from([X|Xs], Before, Sum) :- After is Before + X, sum_from(Xs, After, Sum).

%! max_list/2
max_list([X|Xs], Max) :- max_from(Xs, X, Max).

%% max_from/3
max_from([], Max, Max).
max_from([X|Xs], Before, Max) :- After is max(Before, X), max_from(Xs, After, Max).

%! min_list/2
min_list([X|Xs], Min) :- min_from(Xs, X, Min).

%% min_from/3
min_from([], Min, Min).
min_from([X|Xs], Before, Min) :- After is min(Before, X), min_from(Xs, After, Min).

%! numlist/3
numlist(High, High, [High]).
numlist(Low, High, [Low|Xs]) :- Low < High, Next is Low + 1, numlist(Next, High, Xs).
