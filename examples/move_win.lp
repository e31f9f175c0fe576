% A position is won if some move leads to one that is not.
%
% a and b lead to each other, so there are two stable models: one has win(a), the other win(b).
%
%   coasp examples/move_win.lp -q 'win(a)'
%   coasp examples/move_win.lp -q 'win(X)' -n 0

move(a,b). move(b,a). move(a,c). move(c,d). move(d,e). move(c,f). move(e,f).

win(X) :- move(X,Y), not win(Y).

?- win(a).
