% library(error), and what a program can ask about the system.

%! must_be/2
must_be(Type, X) :- ( is_of_type(Type, X) -> true ; mismatch(Type, X) ).

%% mismatch/2
mismatch(var, X) :- !, throw(error(uninstantiation_error(X), _)).
mismatch(Type, X) :- ( var(X) ; Type == ground ), !, instantiation_error(X).
mismatch(list(Type), Xs) :- !, must_be(list, Xs), forall(member(X, Xs), must_be(Type, X)).
mismatch(list, Xs) :- '$skip_list'(Xs, _, Tail), var(Tail), !, instantiation_error(Xs).
mismatch(Type, X) :- memberchk(Type, [nonneg, positive_integer, between(_, _)]), \+ integer(X), !, type_error(integer, X).
mismatch(Type, X) :- memberchk(Type, [oneof(_), between(_, _)]), !, domain_error(Type, X).
mismatch(Type, X) :- type_error(Type, X).

%! is_of_type/2
is_of_type(Type, _) :- var(Type), !, instantiation_error(Type).
is_of_type(any, _) :- !.
is_of_type(var, X) :- !, var(X).
is_of_type(nonvar, X) :- !, nonvar(X).
is_of_type(ground, X) :- !, ground(X).
is_of_type(atom, X) :- !, atom(X).
is_of_type(atomic, X) :- !, atomic(X).
is_of_type(string, X) :- !, string(X).
is_of_type(callable, X) :- !, callable(X).
is_of_type(compound, X) :- !, compound(X).
is_of_type(number, X) :- !, number(X).
is_of_type(integer, X) :- !, integer(X).
is_of_type(nonneg, X) :- !, integer(X), X >= 0.
is_of_type(positive_integer, X) :- !, integer(X), X > 0.
is_of_type(between(Low, High), X) :- !, number(X), Low =< X, X =< High.
is_of_type(boolean, X) :- !, ( X == true -> true ; X == false ).
is_of_type(oneof(Values), X) :- !, nonvar(X), memberchk(X, Values).
is_of_type(pair, X) :- !, nonvar(X), X = _-_.
is_of_type(list, X) :- !, is_list(X).
is_of_type(list(Type), Xs) :- !, is_list(Xs), forall(member(X, Xs), is_of_type(Type, X)).
is_of_type(Type, _) :- existence_error(type, Type).

%! instantiation_error/1
instantiation_error(_) :- throw(error(instantiation_error, _)).

%! type_error/2
type_error(Type, Culprit) :- throw(error(type_error(Type, Culprit), _)).

%! domain_error/2
domain_error(Domain, Culprit) :- throw(error(domain_error(Domain, Culprit), _)).

%! existence_error/2
existence_error(Type, Culprit) :- throw(error(existence_error(Type, Culprit), _)).

%! permission_error/3
permission_error(Action, Type, Culprit) :- throw(error(permission_error(Action, Type, Culprit), _)).

%! assertion/1
assertion(Goal) :- ( \+ Goal -> throw(error(assertion_failed(Goal), _)) ; true ).

%! current_op/3
current_op(Priority, Type, Name) :-
    ( ( var(Priority) ; integer(Priority), between(0, 1200, Priority) ) -> true ; domain_error(operator_priority, Priority) ),
    ( \+ memberchk(Type, [fx, fy, xfx, xfy, yfx, xf, yf]) -> domain_error(operator_specifier, Type) ; true ),
    ( var(Name) -> true ; must_be(atom, Name) ),
    '$operators'(All), member(op(Priority, Type, Name), All).

%! sub_term/2
sub_term(Term, Term).
sub_term(Part, Term) :- compound(Term), arg(_, Term, Argument), sub_term(Part, Argument).

%! compound_name_arguments/3
compound_name_arguments(Term, Name, Arguments) :- Term =.. [Name|Arguments], must_be(compound, Term).

%! compound_name_arity/3
compound_name_arity(Term, Name, Arity) :- functor(Term, Name, Arity), must_be(compound, Term).

%! statistics/2
% Each key is the time that has passed since the clock was first read.
statistics(Key, Value) :-
    must_be(oneof([runtime, walltime, cputime, process_cputime]), Key), '$milliseconds'(Time),
    ( memberchk(Key, [runtime, walltime]) -> Value = [Time, Since], '$lap'(Time, Since) ; Value is Time / 1000 ).

%! time/1
time(Goal) :- '$milliseconds'(Start), ( Goal *-> report_time(Start) ; report_time(Start), fail ).

%% report_time/1
report_time(Start) :- '$milliseconds'(End), Time is End - Start, format(user_error, '% ~3d seconds~n', [Time]).

%! scasp/1
scasp(Goal) :- call(Goal).

%! plus/3
plus(X, Y, Sum) :- ( var(X) -> X is Sum - Y ; var(Y) -> Y is Sum - X ; Sum is X + Y ).
