% library(apply), library(yall) and phrase/2,3. The predicates with no cut take goals with defaults and choices too.
%
% Each recursion has its list first, where the clauses are indexed.

%! maplist/2
maplist(Goal, Xs) :- mapped(Xs, Goal).

%% mapped/2
mapped([], _).
mapped([X|Xs], Goal) :- call(Goal, X), mapped(Xs, Goal).

%! maplist/3
maplist(Goal, Xs, Ys) :- mapped(Xs, Ys, Goal).

%% mapped/3
mapped([], [], _).
mapped([X|Xs], [Y|Ys], Goal) :- call(Goal, X, Y), mapped(Xs, Ys, Goal).

%! maplist/4
maplist(Goal, Xs, Ys, Zs) :- mapped(Xs, Ys, Zs, Goal).

%% mapped/4
mapped([], [], [], _).
mapped([X|Xs], [Y|Ys], [Z|Zs], Goal) :- call(Goal, X, Y, Z), mapped(Xs, Ys, Zs, Goal).

%! maplist/5
maplist(Goal, Xs, Ys, Zs, Ws) :- mapped(Xs, Ys, Zs, Ws, Goal).

%% mapped/5
mapped([], [], [], [], _).
mapped([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], Goal) :- call(Goal, X, Y, Z, W), mapped(Xs, Ys, Zs, Ws, Goal).

%! maplist/6
maplist(Goal, Xs, Ys, Zs, Ws, Us) :- mapped(Xs, Ys, Zs, Ws, Us, Goal).

%% mapped/6
mapped([], [], [], [], [], _).
mapped([X|Xs], [Y|Ys], [Z|Zs], [W|Ws], [U|Us], Goal) :- call(Goal, X, Y, Z, W, U), mapped(Xs, Ys, Zs, Ws, Us, Goal).

%! foldl/4
foldl(Goal, Xs, First, Last) :- folded(Xs, Goal, First, Last).

%% folded/4
folded([], _, Last, Last).
folded([X|Xs], Goal, Before, Last) :-
    call(Goal, X, Before, After), folded(Xs, Goal, After, Last).

%! foldl/5
foldl(Goal, Xs, Ys, First, Last) :- folded(Xs, Ys, Goal, First, Last).

%% folded/5
folded([], [], _, Last, Last).
folded([X|Xs], [Y|Ys], Goal, Before, Last) :-
    call(Goal, X, Y, Before, After), folded(Xs, Ys, Goal, After, Last).

%! foldl/6
foldl(Goal, Xs, Ys, Zs, First, Last) :- folded(Xs, Ys, Zs, Goal, First, Last).

%% folded/6
folded([], [], [], _, Last, Last).
folded([X|Xs], [Y|Ys], [Z|Zs], Goal, Before, Last) :-
    call(Goal, X, Y, Z, Before, After), folded(Xs, Ys, Zs, Goal, After, Last).

%! scanl/4
scanl(Goal, Xs, First, [First|Values]) :- scanned(Xs, Goal, First, Values).

%% scanned/4
scanned([], _, _, []).
scanned([X|Xs], Goal, Before, [After|Values]) :- call(Goal, X, Before, After), scanned(Xs, Goal, After, Values).

%! include/3
include(Goal, Xs, In) :- partition(Goal, Xs, In, _).

%! exclude/3
exclude(Goal, Xs, Out) :- partition(Goal, Xs, _, Out).

%! partition/4
partition(Goal, Xs, In, Out) :- parted(Xs, Goal, In, Out).

%% parted/4
parted([], _, [], []).
parted([X|Xs], Goal, In, Out) :-
    ( call(Goal, X) -> In = [X|MoreIn], Out = MoreOut ; In = MoreIn, Out = [X|MoreOut] ),
    parted(Xs, Goal, MoreIn, MoreOut).

%! partition/5
partition(_, [], [], [], []).
partition(Goal, [X|Xs], Less, Equal, Greater) :-
    call(Goal, X, Order), !,
    (   Order == (<) -> Less = [X|Rest], partition(Goal, Xs, Rest, Equal, Greater)
    ;   Order == (=) -> Equal = [X|Rest], partition(Goal, Xs, Less, Rest, Greater)
    ;   Order == (>) -> Greater = [X|Rest], partition(Goal, Xs, Less, Equal, Rest)
    ;   domain_error(order, Order)
    ).

%! convlist/3
convlist(_, [], []).
convlist(Goal, [X|Xs], Ys) :- ( call(Goal, X, Y) -> Ys = [Y|Rest] ; Ys = Rest ), convlist(Goal, Xs, Rest).

%! apply/2
apply(Goal, Arguments) :- Called =.. [call, Goal|Arguments], call(Called).

%! >>/2
'>>'(Parameters, Body) :- lambda(Parameters, Body, []).

%! >>/3
'>>'(Parameters, Body, A1) :- lambda(Parameters, Body, [A1]).

%! >>/4
'>>'(Parameters, Body, A1, A2) :- lambda(Parameters, Body, [A1, A2]).

%! >>/5
'>>'(Parameters, Body, A1, A2, A3) :- lambda(Parameters, Body, [A1, A2, A3]).

%! >>/6
'>>'(Parameters, Body, A1, A2, A3, A4) :- lambda(Parameters, Body, [A1, A2, A3, A4]).

%! >>/7
'>>'(Parameters, Body, A1, A2, A3, A4, A5) :- lambda(Parameters, Body, [A1, A2, A3, A4, A5]).

%% lambda/3
% Each call has a copy of the lambda, which shares only the variables of `Free/Parameters`.
lambda(Parameters, Body, Arguments) :-
    copy_term(Parameters-Body, Copy-Goal),
    ( Parameters = Free/_ -> Copy = Free/Own ; Own = Copy ),
    bound_parameters(Own, Arguments, Rest),
    ( Rest == [] -> call(Goal) ; apply(Goal, Rest) ).

%% bound_parameters/3
bound_parameters([Parameter|Parameters], Arguments, Rest) :-
    Arguments = [Argument|Others], !, Parameter = Argument, bound_parameters(Parameters, Others, Rest).
bound_parameters(Parameters, Rest, Rest) :- ( Parameters == [] -> true ; domain_error(lambda_parameters, Parameters) ).

%! phrase/2
phrase(Body, List) :- phrase(Body, List, []).

%! phrase/3
phrase(Body, List, Rest) :- '$grammar_body'(Body, List, Rest, Goal), call(Goal).
