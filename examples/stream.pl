% Coinduction: a traffic light runs for ever, so its runs are infinite lists.
%
% A coinductive call succeeds when it meets itself again, and the answer is a cyclic term.
%
%   coasp examples/stream.pl
%   coasp examples/stream.pl -q 'Run = [red,green|Run], run(red, Run)'

:- coinductive run/2.

next(red, green).
next(green, amber).
next(amber, red).

run(Colour, [Colour|Later]) :-
    next(Colour, Next),
    run(Next, Later).

?- run(red, Run).
