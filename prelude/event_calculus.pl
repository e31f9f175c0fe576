% The basic event calculus, in continuous time. Load it with `#include library(event_calculus).`
%
% A program supplies any of these:
%
%   happens(Event, T)
%   initiates(Event, Fluent, T)        the fluent holds after the event
%   terminates(Event, Fluent, T)       it does not hold after the event
%   releases(Event, Fluent, T)         after the event it need not keep its value
%   initiallyP(Fluent)                 it holds from the start
%   initiallyN(Fluent)                 it does not hold from the start
%   trajectory(Fluent, T1, Other, T2)  if Fluent is initiated at T1 and lasts, Other holds at T2
%
% Time starts at 0, and events happen after that. An event takes effect just after its time, so a fluent
% still holds at the instant that ends it.

#defined happens/2, initiates/3, terminates/3, releases/3, initiallyP/1, initiallyN/1, trajectory/4.

holdsAt(Fluent, T) :-
    initiallyP(Fluent), T #>= 0, not stoppedIn(0, Fluent, T).
holdsAt(Fluent, T) :-
    Start #< T, happens(Event, Start), initiates(Event, Fluent, Start), not stoppedIn(Start, Fluent, T).
holdsAt(Other, T) :-
    Start #< T, happens(Event, Start), initiates(Event, Fluent, Start),
    trajectory(Fluent, Start, Other, T), not stoppedIn(Start, Fluent, T).

-holdsAt(Fluent, T) :-
    initiallyN(Fluent), T #>= 0, not startedIn(0, Fluent, T).
-holdsAt(Fluent, T) :-
    End #< T, happens(Event, End), terminates(Event, Fluent, End), not startedIn(End, Fluent, T).

stoppedIn(From, Fluent, To) :- From #< T, T #< To, happens(Event, T), terminates(Event, Fluent, T).
stoppedIn(From, Fluent, To) :- From #< T, T #< To, happens(Event, T), releases(Event, Fluent, T).

startedIn(From, Fluent, To) :- From #< T, T #< To, happens(Event, T), initiates(Event, Fluent, T).
startedIn(From, Fluent, To) :- From #< T, T #< To, happens(Event, T), releases(Event, Fluent, T).

#pred holdsAt(F, T) :: '@(F) holds at @(T:time)'.
#pred -holdsAt(F, T) :: '@(F) does not hold at @(T:time)'.
#pred happens(E, T) :: '@(E) happens at @(T:time)'.
#pred initiates(E, F, T) :: '@(E) initiates @(F) at @(T:time)'.
#pred terminates(E, F, T) :: '@(E) terminates @(F) at @(T:time)'.
#pred releases(E, F, T) :: '@(E) releases @(F) at @(T:time)'.
#pred initiallyP(F) :: '@(F) holds from the start'.
#pred initiallyN(F) :: '@(F) does not hold from the start'.
#pred trajectory(F, T1, G, T2) :: '@(F) from @(T1:time) brings about @(G) at @(T2:time)'.
#pred stoppedIn(T1, F, T2) :: '@(F) is stopped between @(T1) and @(T2)'.
#pred startedIn(T1, F, T2) :: '@(F) is started between @(T1) and @(T2)'.
