% library(ordsets): a set is a list in the standard order, with no element twice.

%! list_to_ord_set/2
list_to_ord_set(Xs, Set) :- sort(Xs, Set).

%! is_ordset/1
is_ordset(Xs) :- is_list(Xs), sort(Xs, Set), Xs == Set.

%! ord_empty/1
ord_empty([]).

%! ord_seteq/2
ord_seteq(Xs, Ys) :- Xs == Ys.

%! ord_memberchk/2
ord_memberchk(X, [Y|Ys]) :- compare(Order, X, Y), ( Order == (>) -> ord_memberchk(X, Ys) ; Order == (=) ).

%! ord_add_element/3
ord_add_element(Xs, X, Set) :- ord_union(Xs, [X], Set).

%! ord_insert/3
ord_insert(Xs, X, Set) :- ord_union(Xs, [X], Set).

%! ord_del_element/3
ord_del_element(Xs, X, Set) :- ord_subtract(Xs, [X], Set).

%! ord_selectchk/3
ord_selectchk(X, Xs, Set) :- ord_memberchk(X, Xs), ord_subtract(Xs, [X], Set).

%! ord_union/3
ord_union(Xs, Ys, Set) :- combined(Xs, Ys, keep, keep, keep, Set).

%! ord_union/2
ord_union(Sets, Set) :- append(Sets, Xs), sort(Xs, Set).

%! ord_union/4
ord_union(Xs, Ys, Set, New) :- ord_union(Xs, Ys, Set), ord_subtract(Ys, Xs, New).

%! ord_intersection/3
ord_intersection(Xs, Ys, Set) :- combined(Xs, Ys, drop, keep, drop, Set).

%! ord_intersection/2
ord_intersection([], []).
ord_intersection([Xs|Sets], Set) :- ( Sets = [] -> Set = Xs ; ord_intersection(Sets, Ys), ord_intersection(Xs, Ys, Set) ).

%! ord_subtract/3
ord_subtract(Xs, Ys, Set) :- combined(Xs, Ys, keep, drop, drop, Set).

%! ord_symdiff/3
ord_symdiff(Xs, Ys, Set) :- combined(Xs, Ys, keep, drop, keep, Set).

%! ord_subset/2
ord_subset(Xs, Ys) :- ord_subtract(Xs, Ys, []).

%! ord_disjoint/2
ord_disjoint(Xs, Ys) :- ord_intersection(Xs, Ys, []).

%! ord_intersect/2
ord_intersect(Xs, Ys) :- ord_intersection(Xs, Ys, [_|_]).

%% combined/6
% Merges two sets. It keeps or drops the elements of the first alone, of both, and of the second alone.
combined([], Ys, _, _, Second, Set) :- kept_rest(Second, Ys, Set).
combined([X|Xs], Others, First, Both, Second, Set) :-
    (   Others = [Y|Ys]
    ->  compare(Order, X, Y),
        (   Order == (<) -> kept(First, X, Set, Rest), combined(Xs, Others, First, Both, Second, Rest)
        ;   Order == (=) -> kept(Both, X, Set, Rest), combined(Xs, Ys, First, Both, Second, Rest)
        ;   kept(Second, Y, Set, Rest), combined([X|Xs], Ys, First, Both, Second, Rest)
        )
    ;   kept_rest(First, [X|Xs], Set)
    ).

%% kept/4
kept(keep, X, [X|Rest], Rest).
kept(drop, _, Rest, Rest).

%% kept_rest/3
kept_rest(keep, Xs, Xs).
kept_rest(drop, _, []).
