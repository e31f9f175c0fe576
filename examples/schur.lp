% Schur numbers: put 1..n into boxes so that no box holds X, Y and X+Y.
%
% Three boxes take the numbers up to 13, and no more:
%
%   coasp examples/schur.lp
%   coasp examples/schur.lp -c n=14

#const n = 13.
#const boxes = 3.

number(1..n).
box(1..boxes).

in(X,B) :- number(X), box(B), not elsewhere(X,B).
elsewhere(X,B) :- box(B), in(X,Other), Other != B.

:- in(X,B), in(Y,B), X <= Y, in(X+Y,B).

#show in/2.

?- in(1,1).
