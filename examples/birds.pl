% Default reasoning: birds fly unless there is a reason to think otherwise.
%
% `not` says that something cannot be shown; `-` says that it is known to be false. So Tweety flies,
% Pingu does not, and of Polly, who is wounded, we know neither.
%
%   coasp examples/birds.pl -n 0
%   coasp examples/birds.pl -q '-flies(Who)'
%   coasp examples/birds.pl -q 'bird(Who), not flies(Who), not -flies(Who)'

bird(tweety).
bird(polly).
bird(X) :- penguin(X).

penguin(pingu).
wounded(polly).

flies(X) :- bird(X), not abnormal(X), not -flies(X).
-flies(X) :- penguin(X).

abnormal(X) :- wounded(X).

?- flies(Who).
