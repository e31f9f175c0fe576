% The event calculus in continuous time. A kettle has one button, which switches it on or off. From
% 20 degrees the water gains 16 a minute, and the kettle whistles while the water is at 90 or more.
%
%   coasp examples/kettle.pl -r
%   coasp examples/kettle.pl -q 'holdsAt(heating, T)' -n 0
%   coasp examples/kettle.pl -q 'holdsAt(temperature(Degrees), T)' --tree

#include library(event_calculus).

initiates(press, heating, T) :- not holdsAt(heating, T).
terminates(press, heating, T) :- holdsAt(heating, T).

trajectory(heating, Start, temperature(Degrees), T) :- Degrees #= 20 + 16 * (T - Start).

whistles(T) :- Degrees #>= 90, holdsAt(temperature(Degrees), T).

happens(press, 1).
happens(press, 6).

#show happens/2, holdsAt/2, whistles/1.

?- whistles(T).
