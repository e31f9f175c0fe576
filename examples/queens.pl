% N queens on a list: the K-th element is the column of the queen in row K.
%
%   coasp examples/queens.pl
%   coasp examples/queens.pl -q 'queens(6, Columns)' -n 0 --no-model

queens(N, Columns) :-
    numlist(1, N, Free),
    place(Free, [], Columns).

place([], Placed, Placed).
place(Free, Placed, Columns) :-
    select(Column, Free, Rest),
    not on_diagonal(Column, 1, Placed),
    place(Rest, [Column|Placed], Columns).

% One of the queens, the first of which is Distance rows away, shares a diagonal with Column.
on_diagonal(Column, Distance, [Other|_]) :-
    Distance =:= abs(Column - Other).
on_diagonal(Column, Distance, [_|Others]) :-
    Further is Distance + 1,
    on_diagonal(Column, Further, Others).

#show queens/2.

?- queens(8, Columns).
