% library(assoc), as AVL trees. A tree is `t`, or `t(Key, Value, Height, Left, Right)`.

%! empty_assoc/1
empty_assoc(t).

%! is_assoc/1
is_assoc(Tree) :- nonvar(Tree), ( Tree = t -> true ; Tree = t(_, _, _, Left, Right), is_assoc(Left), is_assoc(Right) ).

%! get_assoc/3
get_assoc(Key, Tree, Value) :- expect_assoc(Tree), looked_up(Tree, Key, Value).

%% expect_assoc/1
expect_assoc(Tree) :- ( var(Tree) -> instantiation_error(Tree) ; height(Tree, _) -> true ; type_error(assoc, Tree) ).

%% looked_up/3
looked_up(t(K, V, _, Left, Right), Key, Value) :-
    compare(Order, Key, K),
    ( Order == (<) -> looked_up(Left, Key, Value) ; Order == (>) -> looked_up(Right, Key, Value) ; Value = V ).

%! get_assoc/5
get_assoc(Key, Tree, Old, Changed, New) :- get_assoc(Key, Tree, Old), put_assoc(Key, Tree, New, Changed).

%! put_assoc/4
put_assoc(Key, Tree, Value, Changed) :- expect_assoc(Tree), inserted(Tree, Key, Value, Changed).

%% inserted/4
inserted(t, Key, Value, t(Key, Value, 1, t, t)).
inserted(t(K, V, Height, Left, Right), Key, Value, Tree) :-
    compare(Order, Key, K),
    (   Order == (<) -> inserted(Left, Key, Value, New), balanced(K, V, New, Right, Tree)
    ;   Order == (>) -> inserted(Right, Key, Value, New), balanced(K, V, Left, New, Tree)
    ;   Tree = t(K, Value, Height, Left, Right)
    ).

%% height/2
height(t, 0).
height(t(_, _, Height, _, _), Height).

%% joined/5
joined(K, V, Left, Right, t(K, V, Height, Left, Right)) :- height(Left, L), height(Right, R), Height is max(L, R) + 1.

%% balanced/5
% Joins two trees whose heights differ by at most two.
balanced(K, V, Left, Right, Tree) :-
    height(Left, L), height(Right, R),
    (   L > R + 1 -> rotated_right(Left, K, V, Right, Tree)
    ;   R > L + 1 -> rotated_left(Right, K, V, Left, Tree)
    ;   Height is max(L, R) + 1, Tree = t(K, V, Height, Left, Right)
    ).

%% rotated_right/5
rotated_right(t(LK, LV, _, Outer, Inner), K, V, Right, Tree) :-
    height(Outer, O),
    (   Inner = t(IK, IV, I, Low, High), I > O
    ->  joined(LK, LV, Outer, Low, NewLeft), joined(K, V, High, Right, NewRight), joined(IK, IV, NewLeft, NewRight, Tree)
    ;   joined(K, V, Inner, Right, NewRight), joined(LK, LV, Outer, NewRight, Tree)
    ).

%% rotated_left/5
rotated_left(t(RK, RV, _, Inner, Outer), K, V, Left, Tree) :-
    height(Outer, O),
    (   Inner = t(IK, IV, I, Low, High), I > O
    ->  joined(K, V, Left, Low, NewLeft), joined(RK, RV, High, Outer, NewRight), joined(IK, IV, NewLeft, NewRight, Tree)
    ;   joined(K, V, Left, Inner, NewLeft), joined(RK, RV, NewLeft, Outer, Tree)
    ).

%! del_assoc/4
del_assoc(Key, t(K, V, _, Left, Right), Value, Tree) :-
    compare(Order, Key, K),
    (   Order == (<) -> del_assoc(Key, Left, Value, New), balanced(K, V, New, Right, Tree)
    ;   Order == (>) -> del_assoc(Key, Right, Value, New), balanced(K, V, Left, New, Tree)
    ;   Value = V,
        ( del_min_assoc(Right, Next, Its, New) -> balanced(Next, Its, Left, New, Tree) ; Tree = Left )
    ).

%! del_min_assoc/4
del_min_assoc(t(K, V, _, Left, Right), Key, Value, Tree) :-
    (   Left = t -> Key = K, Value = V, Tree = Right
    ;   del_min_assoc(Left, Key, Value, New), balanced(K, V, New, Right, Tree)
    ).

%! del_max_assoc/4
del_max_assoc(Tree, Key, Value, Changed) :- max_assoc(Tree, Key, Value), del_assoc(Key, Tree, _, Changed).

%! min_assoc/3
min_assoc(t(K, V, _, Left, _), Key, Value) :- ( Left = t -> Key = K, Value = V ; min_assoc(Left, Key, Value) ).

%! max_assoc/3
max_assoc(t(K, V, _, _, Right), Key, Value) :- ( Right = t -> Key = K, Value = V ; max_assoc(Right, Key, Value) ).

%! list_to_assoc/2
list_to_assoc(Pairs, Tree) :-
    keysort(Pairs, Sorted), sort(1, @<, Sorted, Distinct),
    ( same_length(Sorted, Distinct) -> true ; domain_error(unique_key_pairs, Pairs) ),
    length(Sorted, N), built(N, Sorted, [], Tree).

%! ord_list_to_assoc/2
ord_list_to_assoc(Pairs, Tree) :- list_to_assoc(Pairs, Tree).

%% built/4
built(0, Pairs, Rest, Tree) :- !, Rest = Pairs, Tree = t.
built(N, Pairs, Rest, Tree) :-
    Before is N // 2, After is N - 1 - Before,
    built(Before, Pairs, [K-V|Middle], Left), built(After, Middle, Rest, Right), joined(K, V, Left, Right, Tree).

%! assoc_to_list/2
assoc_to_list(Tree, Pairs) :- expect_assoc(Tree), in_order(Tree, Pairs, []).

%% in_order/3
in_order(t, Pairs, Pairs).
in_order(t(K, V, _, Left, Right), Pairs, Rest) :- in_order(Left, Pairs, [K-V|Middle]), in_order(Right, Middle, Rest).

%! assoc_to_keys/2
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).

%! assoc_to_values/2
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).

%! gen_assoc/3
gen_assoc(Key, Tree, Value) :- assoc_to_list(Tree, Pairs), member(Key-Value, Pairs).

%! map_assoc/2
map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).

%! map_assoc/3
map_assoc(Goal, Tree, Mapped) :-
    assoc_to_list(Tree, Pairs), pairs_keys_values(Pairs, Keys, Old), maplist(Goal, Old, New),
    pairs_keys_values(Changed, Keys, New), list_to_assoc(Changed, Mapped).
