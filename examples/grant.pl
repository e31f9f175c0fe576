% A small statute: a grant towards heating, for the year that starts on 6 April 2025.
:- use_module(library(dates)).

#input applicant(id:text, born:date, income:money, resident:boolean, hours:optional(number)).

% Section 1. A resident adult on a low income is due a quarter of what that income falls short by.
grant(P, Amount) :-
    applicant(P, _, Income, true, _), adult(P), Income < 20000, not full_time(P),
    Amount is round_half_up((20000 - Income) / 4, 2).

% Section 2. An adult is at least 18 when the year starts.
adult(P) :- applicant(P, Born, _, _, _), years_between(Born, date(2025,4,6), Age), Age >= 18.

% Section 3. More than 35 hours a week is full time.
full_time(P) :- applicant(P, _, _, _, Hours), Hours \= none, Hours > 35.

#pred grant(P, Amount) :: '@(P) is due £@(Amount:money)'.
#pred adult(P) :: '@(P) is an adult'.
#pred not adult(P) :: '@(P) is not an adult'.
#pred full_time(P) :: '@(P) works full time'.
#pred not full_time(P) :: '@(P) does not work full time'.
