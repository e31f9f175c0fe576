% Control, collecting solutions, and the variants of some relations for procedural callers.
%
% Procedural code that calls `name/N` gets `prolog_name/N` if there is one.

%! repeat/0
repeat.
repeat :- repeat.

%! ^/2
'^'(_, Goal) :- call(Goal).

%! findall/4
findall(Template, Goal, List, Tail) :- findall(Template, Goal, Found), append(Found, Tail, List).

%! bagof/3
bagof(Template, Quantified, Bag) :-
    '$free_variables'(Template, Quantified, Witness, Goal),
    '$partial_list'(Bag),
    findall(Witness-Template, Goal, Pairs),
    bags(Pairs, Witness, Bag).

%! setof/3
setof(Template, Quantified, Set) :-
    '$free_variables'(Template, Quantified, Witness, Goal),
    '$partial_list'(Set),
    findall(Witness-Template, Goal, Pairs),
    sets(Pairs, Witness, Set).

%% bags/3
bags(Pairs, Witness, Bag) :- '$group_by_variant'(Pairs, [First|Rest]), !, member_from(Rest, First, Witness-Bag).

%% sets/3
sets(Pairs, Witness, Set) :- ( bags(Pairs, Witness, Bag) *-> sort(Bag, Set) ).

%! aggregate_all/3
aggregate_all(Operation, Quantified, Result) :-
    '$free_variables'(Operation, Quantified, _, Goal),
    (   Operation == count
    ->  findall([], Goal, Found), length(Found, Result)
    ;   findall(Operation-[], Goal, Pairs), aggregated(Pairs, Operation, Result)
    ).

%% aggregated/3
% Each pair has an instance of the operation as its key.
aggregated(Pairs, Operation, Result) :-
    '$free_variables'([], Operation, _, _),
    (   var(Operation) -> throw(error(instantiation_error, context(aggregate_all/3, _)))
    ;   Operation = count -> length(Pairs, Result)
    ;   Operation = count(_) -> length(Pairs, Result)
    ;   Operation = sum(_) -> operands(Pairs, Values), sum_list(Values, Result)
    ;   Operation = bag(_) -> operands(Pairs, Result)
    ;   Operation = set(_) -> operands(Pairs, Values), sort(Values, Result)
    ;   functor(Operation, Name, Arity), memberchk(Name-Order, [max-(>), min-(<)]), between(1, 2, Arity)
    ->  Pairs = [First-_|Rest], evaluated(First, Start), extreme(Rest, Order, Start, Best),
        ( Arity =:= 1 -> arg(1, Best, Result) ; Result = Best )
    ;   throw(error(domain_error(aggregate_operation, Operation), context(aggregate_all/3, _)))
    ).

%% operands/2
operands([], []).
operands([Instance-_|Pairs], [Value|Values]) :- arg(1, Instance, Value), operands(Pairs, Values).

%% evaluated/2
% A term that is no arithmetic is left to the standard order.
evaluated(Instance, Evaluated) :-
    Instance =.. [Name, Expression|Witness],
    catch(Value is Expression, error(type_error(evaluable, _), _), Value = Expression),
    Evaluated =.. [Name, Value|Witness].

%% extreme/4
extreme([], _, Best, Best).
extreme([Instance-_|Pairs], Order, Before, Best) :-
    evaluated(Instance, Next), arg(1, Next, New), arg(1, Before, Old),
    ( compare(Order, New, Old) -> extreme(Pairs, Order, Next, Best) ; extreme(Pairs, Order, Before, Best) ).

%! arg/3
arg(Position, Term, Argument) :-
    (   var(Position), compound(Term)
    ->  functor(Term, _, Arity), between(1, Arity, Position), '$arg'(Position, Term, Argument)
    ;   '$arg'(Position, Term, Argument)
    ).

%% prolog_between/3
prolog_between(Low, High, Value) :-
    '$integer'(Low),
    (   integer(High)
    ->  ( var(Value) -> Low =< High, count_up(Low, High, Value) ; '$integer'(Value), Low =< Value, Value =< High )
    ;   High \== inf, High \== infinite -> '$integer'(High)
    ;   var(Value) -> Never is Low - 1, count_up(Low, Never, Value)
    ;   '$integer'(Value), Low =< Value
    ).

%% count_up/3
count_up(Low, High, Value) :-
    ( Low =:= High -> Value = Low ; Value = Low ; Next is Low + 1, count_up(Next, High, Value) ).

%% prolog_length/2
prolog_length(List, Length) :-
    '$skip_list'(List, Known, Tail),
    (   Tail == [] -> ( var(Length) -> true ; '$integer'(Length) ), Length = Known
    ;   nonvar(Tail) -> throw(error(type_error(list, List), context(length/2, _)))
    ;   Tail == Length -> throw(error(resource_error(finite_memory), context(length/2, _)))
    ;   var(Length) -> lengthen(Tail, Known, Length)
    ;   '$integer'(Length), Length < 0 -> throw(error(domain_error(not_less_than_zero, Length), context(length/2, _)))
    ;   Missing is Length - Known, Missing >= 0, fresh_list(Missing, Tail)
    ).

%% lengthen/3
lengthen([], Length, Length).
lengthen([_|Tail], Known, Length) :- Next is Known + 1, lengthen(Tail, Next, Length).

%% fresh_list/2
fresh_list(Length, List) :- ( Length =:= 0 -> List = [] ; List = [_|Tail], Rest is Length - 1, fresh_list(Rest, Tail) ).
