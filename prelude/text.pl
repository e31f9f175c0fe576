% The predicates on text that have several solutions, and those of output that are not written in Rust.

%! atom_concat/3
atom_concat(Left, Right, Whole) :-
    '$concat_range'(Left, Right, Whole, Low, High), between(Low, High, N), '$atom_concat'(Left, Right, Whole, N).

%! string_concat/3
string_concat(Left, Right, Whole) :-
    '$concat_range'(Left, Right, Whole, Low, High), between(Low, High, N), '$string_concat'(Left, Right, Whole, N).

%! sub_atom/5
sub_atom(Text, Before, Length, After, Part) :-
    sub_text_span(Text, Before, Length, After, Part), '$sub_atom'(Text, Before, Length, After, Part).

%! sub_string/5
sub_string(Text, Before, Length, After, Part) :-
    sub_text_span(Text, Before, Length, After, Part), '$sub_string'(Text, Before, Length, After, Part).

%% sub_text_span/5
sub_text_span(Text, Before, Length, After, Part) :-
    '$sub_text_starts'(Text, Before, Length, After, Part, Starts), member(Before, Starts),
    '$sub_text_range'(Text, Before, Length, After, Part, Low, High), between(Low, High, Length).

%! concat_atom/2
concat_atom(Parts, Whole) :- atomic_list_concat(Parts, Whole).

%! concat_atom/3
concat_atom(Parts, Separator, Whole) :- atomic_list_concat(Parts, Separator, Whole).

%! char_type/2
char_type(Char, Type) :- '$code_range'(Char, Low, High), between(Low, High, Code), '$char_type'(Char, Type, Code).

%! code_type/2
code_type(Char, Type) :- '$code_range'(Char, Low, High), between(Low, High, Code), '$code_type'(Char, Type, Code).

%! tab/1
tab(Count) :- tab(current_output, Count).

%! tab/2
tab(Stream, Count) :- N is max(Count, 0), format(Stream, '~*c', [N, 0'\s]).

%! put/1
put(Code) :- format('~c', [Code]).

%! put_code/1
put_code(Code) :- must_be(integer, Code), format('~c', [Code]).

%! display/1
display(Term) :- write_term(Term, [ignore_ops(true)]).

%! current_output/1
current_output(user_output).

%! with_output_to/2
with_output_to(Sink, Goal) :-
    '$begin_capture'(Sink),
    (   catch(Goal, Error, ('$end_capture'(codes(_)), throw(Error)))
    ->  '$end_capture'(Sink)
    ;   '$end_capture'(codes(_)), fail
    ).

%! numbervars/3
numbervars(Term, First, Next) :- must_be(integer, First), term_variables(Term, Variables), named(Variables, First, Next).

%! numbervars/1
numbervars(Term) :- numbervars(Term, 0, _).

%% named/3
named([], Next, Next).
named(['$VAR'(N)|Variables], N, Next) :- M is N + 1, named(Variables, M, Next).
