% An allowance for carers, decided by interview: coasp interview examples/carer.pl
:- use_module(library(dates)).

#askable resident(P), cares_for_relative(P), cares_for_friend(P), born(P, Date), earns(P, Amount).

allowance(P) :- resident(P), carer(P), adult(P), earns(P, Weekly), Weekly =< 196.

carer(P) :- cares_for_relative(P).
carer(P) :- cares_for_friend(P).

adult(P) :- born(P, Date), years_between(Date, date(2025,4,6), Age), Age >= 16.

#pred allowance(P) :: '@(P) can claim the allowance'.
#pred resident(P) :: '@(P) lives in the country'.
#pred carer(P) :: '@(P) is a carer'.
#pred cares_for_relative(P) :: '@(P) cares for a relative'.
#pred cares_for_friend(P) :: '@(P) cares for a friend'.
#pred adult(P) :: '@(P) is old enough'.
#pred born(P, Date) :: '@(P) was born on @(Date)'.
#pred earns(P, Amount) :: '@(P) earns £@(Amount:money) a week'.

?- allowance(sam).
