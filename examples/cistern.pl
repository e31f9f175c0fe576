% The event calculus in continuous time, with a triggered event and an optional one. A pump starts at
% minute 1 and adds 20 litres a minute to an empty cistern. At 100 litres a float stops it. The keeper may
% or may not stop it first, at minute 4.
%
%   coasp examples/cistern.pl -n 0
%   coasp examples/cistern.pl -q 'happens(float, T)' --tree
%   coasp examples/cistern.pl -q 'holdsAt(pumping, T)' -n 0 --cautious
%   coasp examples/cistern.pl -q 'happens(keeper, 4), happens(float, T)' --why-not

#include library(event_calculus).

initiates(start, pumping, _).
terminates(float, pumping, _).
terminates(keeper, pumping, _).

trajectory(pumping, Start, litres(L), T) :- L #= 20 * (T - Start).

happens(start, 1).
happens(float, T) :- holdsAt(litres(100), T).
#abducible happens(keeper, 4).

% When the pump stops, and with how much water.
stops(Cause, T, L) :- terminates(Cause, pumping, T), happens(Cause, T), holdsAt(litres(L), T).

#show happens/2, not happens/2.

?- stops(Cause, T, L).
