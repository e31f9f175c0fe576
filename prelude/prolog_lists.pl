% The rest of library(lists), and library(pairs), for the Prolog dialect.
%
% Procedural code calls `prolog_NAME` in place of a relation `NAME` that relies on waiting or on disequality.

%% prolog_memberchk/2
prolog_memberchk(X, [Y|Ys]) :- ( X = Y -> true ; prolog_memberchk(X, Ys) ).

%% prolog_nth0/3
prolog_nth0(I, Xs, X) :- element_at(I, 0, Xs, X).

%% prolog_nth1/3
prolog_nth1(I, Xs, X) :- element_at(I, 1, Xs, X).

%% element_at/4
element_at(I, Base, Xs, X) :- var(I), !, Xs = [First|Rest], element_from(Rest, First, X, Base, I).
element_at(I, Base, Xs, X) :- must_be(nonneg, I), Skipped is I - Base, Skipped >= 0, skipped(Skipped, Xs, [X|_]).

%% element_from/5
element_from(_, X, X, I, I).
element_from([Next|Rest], _, X, At, I) :- After is At + 1, element_from(Rest, Next, X, After, I).

%% skipped/3
skipped(N, Xs, Rest) :- ( N =:= 0 -> Rest = Xs ; Xs = [_|Tail], M is N - 1, skipped(M, Tail, Rest) ).

%! nth0/4
nth0(I, Xs, X, Rest) :- ( var(I) -> true ; must_be(nonneg, I), length(Before, I) ),
    split_around(Before, X, Xs, Rest), length(Before, I).

%! nth1/4
nth1(I, Xs, X, Rest) :- ( var(I) -> nth0(J, Xs, X, Rest), I is J + 1 ; succ(J, I), nth0(J, Xs, X, Rest) ).

%% split_around/4
split_around([], X, [X|Rest], Rest).
split_around([Y|Before], X, [Y|Xs], [Y|Rest]) :- split_around(Before, X, Xs, Rest).

%% prolog_subtract/3
prolog_subtract([], _, []).
prolog_subtract([X|Xs], Ys, Zs) :- ( memberchk(X, Ys) -> Zs = Rest ; Zs = [X|Rest] ), prolog_subtract(Xs, Ys, Rest).

%% prolog_intersection/3
prolog_intersection([], _, []).
prolog_intersection([X|Xs], Ys, Zs) :-
    ( memberchk(X, Ys) -> Zs = [X|Rest] ; Zs = Rest ), prolog_intersection(Xs, Ys, Rest).

%% prolog_delete/3
prolog_delete([], _, []).
prolog_delete([Y|Ys], X, Zs) :- ( Y \= X -> Zs = [Y|Rest] ; Zs = Rest ), prolog_delete(Ys, X, Rest).

%% prolog_numlist/3
prolog_numlist(Low, High, Xs) :- must_be(integer, Low), must_be(integer, High), Low =< High, counted(Low, High, Xs).

%% counted/3
counted(Low, High, [Low|Xs]) :- ( Low =:= High -> Xs = [] ; Next is Low + 1, counted(Next, High, Xs) ).

%! prefix/2
prefix(Part, Whole) :- append(Part, _, Whole).

%! nextto/3
nextto(X, Y, [X,Y|_]).
nextto(X, Y, [_|Zs]) :- nextto(X, Y, Zs).

%! select/4
select(X, [X|Zs], Y, [Y|Zs]).
select(X, [Z|Xs], Y, [Z|Ys]) :- select(X, Xs, Y, Ys).

%! selectchk/3
selectchk(X, Xs, Rest) :- select(X, Xs, Found), !, Rest = Found.

%! selectchk/4
selectchk(X, Xs, Y, Ys) :- select(X, Xs, Y, Ys), !.

%! subseq/3
subseq([], [], []).
subseq([X|Xs], Chosen, [X|Left]) :- subseq(Xs, Chosen, Left).
subseq([X|Xs], [X|Chosen], Left) :- subseq(Xs, Chosen, Left).

%! proper_length/2
proper_length(Xs, N) :- is_list(Xs), length(Xs, N).

%! flatten/2
flatten(Nested, Flat) :- flatten_onto(Nested, Found, []), Flat = Found.

%% flatten_onto/3
flatten_onto(X, Flat, Rest) :-
    (   X == [] -> Flat = Rest
    ;   nonvar(X), X = [First|Others] -> flatten_onto(First, Flat, Middle), flatten_onto(Others, Middle, Rest)
    ;   Flat = [X|Rest]
    ).

%! is_set/1
is_set(Xs) :- is_list(Xs), sort(Xs, Distinct), same_length(Xs, Distinct).

%! list_to_set/2
% Sorting by element keeps the first of each, and sorting by position restores their order.
list_to_set(Xs, Set) :-
    must_be(list, Xs), numbered(Xs, 0, Pairs), sort(1, @<, Pairs, Firsts), sort(2, @<, Firsts, Ordered),
    pairs_keys(Ordered, Set).

%% numbered/3
numbered([], _, []).
numbered([X|Xs], N, [X-N|Pairs]) :- Next is N + 1, numbered(Xs, Next, Pairs).

%! clumped/2
clumped([], []).
clumped([X|Xs], [X-N|Runs]) :- run_length(Xs, X, 1, N, Rest), clumped(Rest, Runs).

%% run_length/5
run_length([Y|Ys], X, Seen, N, Rest) :- X == Y, !, More is Seen + 1, run_length(Ys, X, More, N, Rest).
run_length(Rest, _, N, N, Rest).

%! max_member/2
max_member(Max, Xs) :- sort(0, @>=, Xs, [Max|_]).

%! min_member/2
min_member(Min, Xs) :- sort(0, @=<, Xs, [Min|_]).

%! max_member/3
max_member(AtMost, Max, [X|Xs]) :- greatest(Xs, AtMost, X, Max).

%% greatest/4
greatest([], _, Max, Max).
greatest([X|Xs], AtMost, Best, Max) :- ( call(AtMost, X, Best) -> Next = Best ; Next = X ), greatest(Xs, AtMost, Next, Max).

%! min_member/3
min_member(AtMost, Min, [X|Xs]) :- least(Xs, AtMost, X, Min).

%% least/4
least([], _, Min, Min).
least([X|Xs], AtMost, Best, Min) :- ( call(AtMost, Best, X) -> Next = Best ; Next = X ), least(Xs, AtMost, Next, Min).

%! predsort/3
% A merge sort, which keeps one of the elements that are equal.
predsort(Compare, Xs, Sorted) :- length(Xs, N), sorted_prefix(N, Compare, Xs, _, Found), !, Sorted = Found.

%% sorted_prefix/5
sorted_prefix(0, _, Xs, Xs, []) :- !.
sorted_prefix(1, _, [X|Xs], Xs, [X]) :- !.
sorted_prefix(N, Compare, Xs, Rest, Sorted) :-
    Half is N // 2, Other is N - Half,
    sorted_prefix(Half, Compare, Xs, Middle, Left), sorted_prefix(Other, Compare, Middle, Rest, Right),
    merged(Left, Right, Compare, Sorted).

%% merged/4
merged([], Ys, _, Ys) :- !.
merged(Xs, [], _, Xs) :- !.
merged([X|Xs], [Y|Ys], Compare, Zs) :-
    call(Compare, Order, X, Y), !,
    (   Order == (<) -> Zs = [X|Rest], merged(Xs, [Y|Ys], Compare, Rest)
    ;   Order == (>) -> Zs = [Y|Rest], merged([X|Xs], Ys, Compare, Rest)
    ;   Order == (=) -> merged([X|Xs], Ys, Compare, Zs)
    ).

%! pairs_keys_values/3
pairs_keys_values([], [], []).
pairs_keys_values([K-V|Pairs], [K|Ks], [V|Vs]) :- pairs_keys_values(Pairs, Ks, Vs).

%! pairs_keys/2
pairs_keys([], []).
pairs_keys([K-_|Pairs], [K|Ks]) :- pairs_keys(Pairs, Ks).

%! pairs_values/2
pairs_values([], []).
pairs_values([_-V|Pairs], [V|Vs]) :- pairs_values(Pairs, Vs).

%! transpose_pairs/2
transpose_pairs(Pairs, Sorted) :-
    pairs_keys_values(Pairs, Ks, Vs), pairs_keys_values(Flipped, Vs, Ks), keysort(Flipped, Sorted).

%! map_list_to_pairs/3
map_list_to_pairs(Key, Vs, Pairs) :- maplist(Key, Vs, Ks), pairs_keys_values(Pairs, Ks, Vs).

%! group_pairs_by_key/2
group_pairs_by_key([], []).
group_pairs_by_key([K-V|Pairs], [K-[V|Vs]|Groups]) :- same_key(Pairs, K, Vs, Rest), group_pairs_by_key(Rest, Groups).

%% same_key/4
same_key([Other-V|Pairs], K, Values, Rest) :- Other == K, !, Values = [V|Vs], same_key(Pairs, K, Vs, Rest).
same_key(Rest, _, [], Rest).
