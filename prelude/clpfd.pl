% library(clpfd). The constraints are in src/constraint/integer, behind '$clpfd'/1.

%! #=/2
'#='(Left, Right) :- '$clpfd'('#='(Left, Right)).

%! #\=/2
'#\\='(Left, Right) :- '$clpfd'('#\\='(Left, Right)).

%! #</2
'#<'(Left, Right) :- '$clpfd'('#<'(Left, Right)).

%! #=</2
'#=<'(Left, Right) :- '$clpfd'('#=<'(Left, Right)).

%! #>/2
'#>'(Left, Right) :- '$clpfd'('#>'(Left, Right)).

%! #>=/2
'#>='(Left, Right) :- '$clpfd'('#>='(Left, Right)).

%! #\/1
'#\\'(P) :- '$clpfd'(holds('#\\'(P))).

%! #\/2
'#\\'(P, Q) :- '$clpfd'(holds('#\\'(P, Q))).

%! #/\/2
'#/\\'(P, Q) :- '$clpfd'(holds('#/\\'(P, Q))).

%! #\//2
'#\\/'(P, Q) :- '$clpfd'(holds('#\\/'(P, Q))).

%! #==>/2
'#==>'(P, Q) :- '$clpfd'(holds('#==>'(P, Q))).

%! #<==/2
'#<=='(P, Q) :- '$clpfd'(holds('#<=='(P, Q))).

%! #<==>/2
'#<==>'(P, Q) :- '$clpfd'(holds('#<==>'(P, Q))).

%! in/2
in(X, Domain) :- '$clpfd'(in(X, Domain)).

%! ins/2
ins(Xs, Domain) :- must_be(list, Xs), each_in(Xs, Domain).

%% each_in/2
each_in([], _).
each_in([X|Xs], Domain) :- '$clpfd'(in(X, Domain)), each_in(Xs, Domain).

%! all_different/1
all_different(Xs) :- must_be(list, Xs), '$clpfd'(different(Xs)).

%! all_distinct/1
all_distinct(Xs) :- must_be(list, Xs), '$clpfd'(distinct(Xs)).

%! sum/3
sum(Xs, Relation, Total) :- must_be(list, Xs), total_of(Xs, 0, Sum), related(Relation, Sum, Total).

%% total_of/3
total_of([], Sum, Sum).
total_of([X|Xs], Before, Sum) :- total_of(Xs, Before + X, Sum).

%% related/3
related(Relation, Left, Right) :-
    must_be(oneof(['#=', '#\\=', '#<', '#=<', '#>', '#>=']), Relation),
    Constraint =.. [Relation, Left, Right], '$clpfd'(Constraint).

%! scalar_product/4
scalar_product(Factors, Xs, Relation, Total) :-
    must_be(list(integer), Factors), products(Factors, Xs, Products), sum(Products, Relation, Total).

%% products/3
products([], [], []).
products([Factor|Factors], [X|Xs], [Factor*X|Products]) :- products(Factors, Xs, Products).

%! chain/2
chain(Xs, Relation) :- must_be(list, Xs), ( Xs = [X,Y|Rest] -> related(Relation, X, Y), chain([Y|Rest], Relation) ; true ).

%! element/3
element(I, Xs, X) :-
    must_be(list, Xs), Xs = [First|Rest], length(Xs, N), in(I, '..'(1, N)),
    joint_domain(Rest, First, Domain), in(X, Domain), element_cases(Xs, 1, I, X).

%% joint_domain/3
joint_domain([], X, Domain) :- fd_dom(X, Domain).
joint_domain([Next|Rest], X, Own \/ Others) :- fd_dom(X, Own), joint_domain(Rest, Next, Others).

%% element_cases/4
element_cases([], _, _, _).
element_cases([Y|Ys], At, I, X) :- '#==>'(in(I, At), '#='(X, Y)), Next is At + 1, element_cases(Ys, Next, I, X).

%! transpose/2
transpose(Rows, Columns) :-
    must_be(list(list), Rows),
    (   \+ member([_|_], Rows) -> Columns = []
    ;   Columns = [Firsts|Others], first_column(Rows, Firsts, Rests), transpose(Rests, Others)
    ).

%% first_column/3
first_column([], [], []).
first_column([[First|Rest]|Rows], [First|Firsts], [Rest|Rests]) :- first_column(Rows, Firsts, Rests).

%! fd_var/1
fd_var(X) :- var(X), '$clpfd'(degree(X, Degree)), Degree > 0.

%! fd_inf/2
fd_inf(X, Low) :- '$clpfd'(bounds(X, Low, _, _)).

%! fd_sup/2
fd_sup(X, High) :- '$clpfd'(bounds(X, _, High, _)).

%! fd_size/2
fd_size(X, Size) :- '$clpfd'(bounds(X, _, _, Size)).

%! fd_dom/2
fd_dom(X, Domain) :- '$clpfd'(domain(X, Domain)).

%! indomain/1
indomain(X) :- labeling([], [X]).

%! label/1
label(Xs) :- labeling([], Xs).

%! labeling/2
labeling(Options, Xs) :-
    must_be(list, Options), must_be(list, Xs), each_finite(Xs),
    strategy(Options, strategy(Choice, Order, Branching), Objectives),
    ignore(Choice = leftmost), ignore(Order = up), ignore(Branching = step),
    best_first(Objectives, Xs, strategy(Choice, Order, Branching)).

%% each_finite/1
each_finite([]).
each_finite([X|Xs]) :- fd_size(X, Size), ( Size == sup -> instantiation_error(X) ; each_finite(Xs) ).

%% strategy/3
strategy([], _, []).
strategy([Option|Options], Strategy, Objectives) :-
    (   var(Option) -> instantiation_error(Option)
    ;   Option = min(Cost) -> Objectives = [Cost|Rest]
    ;   Option = max(Gain) -> Objectives = [-Gain|Rest]
    ;   strategy_option(Option, Strategy) -> Objectives = Rest
    ;   domain_error(labeling_option, Option)
    ),
    strategy(Options, Strategy, Rest).

%% strategy_option/2
strategy_option(Choice, strategy(Choice, _, _)) :- memberchk(Choice, [leftmost, ff, ffc, min, max]).
strategy_option(Order, strategy(_, Order, _)) :- memberchk(Order, [up, down]).
strategy_option(Branching, strategy(_, _, Branching)) :- memberchk(Branching, [step, enum, bisect]).

%% best_first/3
% The solutions of least cost come first, and then the others in the same way.
best_first([], Xs, Strategy) :- labelled(Xs, Strategy).
best_first([Cost|Costs], Xs, Strategy) :-
    some_cost(true, Cost, Xs, Strategy, First), least_cost(First, Cost, Xs, Strategy, Least),
    (   '#='(Cost, Least), best_first(Costs, Xs, Strategy)
    ;   '#>'(Cost, Least), best_first([Cost|Costs], Xs, Strategy)
    ).

%% least_cost/5
least_cost(Known, Cost, Xs, Strategy, Least) :-
    ( some_cost(below(Known), Cost, Xs, Strategy, Lower) -> least_cost(Lower, Cost, Xs, Strategy, Least) ; Least = Known ).

%% some_cost/5
some_cost(Bound, Cost, Xs, Strategy, Found) :-
    findall(Value,
        (   ( Bound = below(Known) -> '#<'(Cost, Known) ; true ),
            once(labelled(Xs, Strategy)), '#='(Value, Cost), must_be(integer, Value)
        ),
        [Found]).

%% labelled/2
labelled([], _).
labelled([X|Xs], Strategy) :-
    (   nonvar(X) -> labelled(Xs, Strategy)
    ;   Strategy = strategy(Choice, Order, Branching),
        ( Choice == leftmost -> Chosen = X ; urgency(Choice, X, Key), most_urgent(Xs, Choice, Key, X, Chosen) ),
        branch(Branching, Order, Chosen), labelled([X|Xs], Strategy)
    ).

%% most_urgent/5
most_urgent([], _, _, Chosen, Chosen).
most_urgent([X|Xs], Choice, Least, Best, Chosen) :-
    (   var(X), urgency(Choice, X, Key), Key @< Least -> most_urgent(Xs, Choice, Key, X, Chosen)
    ;   most_urgent(Xs, Choice, Least, Best, Chosen)
    ).

%% urgency/3
urgency(ff, X, Size) :- fd_size(X, Size).
urgency(ffc, X, Size-Key) :- fd_size(X, Size), '$clpfd'(degree(X, Degree)), Key is -Degree.
urgency(min, X, Low) :- fd_inf(X, Low).
urgency(max, X, Key) :- fd_sup(X, High), Key is -High.

%% branch/3
branch(step, Order, X) :-
    '$clpfd'(bounds(X, Low, High, _)), ( Order == up -> Value = Low ; Value = High ),
    ( X = Value ; '#\\='(X, Value) ).
branch(enum, Order, X) :- branch(step, Order, X), ( var(X) -> branch(enum, Order, X) ; true ).
branch(bisect, Order, X) :-
    '$clpfd'(bounds(X, Low, High, _)), Middle is (Low + High) div 2,
    ( Order == up -> ( '#=<'(X, Middle) ; '#>'(X, Middle) ) ; ( '#>'(X, Middle) ; '#=<'(X, Middle) ) ).
