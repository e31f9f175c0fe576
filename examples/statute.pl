% A small statute with exceptions, made up for this example.
%
%   s.1  A tenant may keep a pet in the home, unless the landlord has a valid objection to it.
%   s.2  An objection is valid if the pet is of a dangerous kind, or weighs over 30 kg in a flat.
%   s.3  No objection is valid against an assistance animal, unless it has injured someone.
%
%   coasp examples/statute.pl -n 0 --human
%   coasp examples/statute.pl -q 'may_keep(bo, rex)' --why-not --human
%   coasp examples/statute.pl -n 0 --html statute.html

may_keep(Tenant, Pet) :- owns(Tenant, Pet), not valid_objection(Tenant, Pet).

valid_objection(Tenant, Pet) :- ground_for_objection(Tenant, Pet), not protected(Pet).

ground_for_objection(_, Pet) :- dangerous(Pet).
ground_for_objection(Tenant, Pet) :- lives_in(Tenant, flat), weighs(Pet, Kg), Kg > 30.

protected(Pet) :- assists(Pet), not has_injured(Pet).

:- dynamic dangerous/1.

owns(ada, juno).  lives_in(ada, flat).  weighs(juno, 34).  assists(juno).
owns(bo, rex).    lives_in(bo, flat).   weighs(rex, 41).   assists(rex).  has_injured(rex).
owns(cy, pip).    lives_in(cy, flat).   weighs(pip, 4).

#pred may_keep(T, P) :: '@(T) may keep @(P)'.
#pred not may_keep(T, P) :: '@(T) may not keep @(P)'.
#pred owns(T, P) :: '@(T:tenant) owns @(P:pet)'.
#pred valid_objection(T, P) :: 'the landlord has a valid objection to @(T) keeping @(P)'.
#pred not valid_objection(T, P) :: 'the landlord has no valid objection to @(T) keeping @(P)'.
#pred ground_for_objection(_, P) :: 'there is a ground for objecting to @(P)'.
#pred not ground_for_objection(_, P) :: 'there is no ground for objecting to @(P)'.
#pred protected(P) :: '@(P) is protected by section 3'.
#pred not protected(P) :: '@(P) is not protected by section 3'.
#pred dangerous(P) :: '@(P) is of a dangerous kind'.
#pred lives_in(T, Home) :: '@(T) lives in a @(Home)'.
#pred weighs(P, Kg) :: '@(P) weighs @(Kg) kg'.
#pred assists(P) :: '@(P) is an assistance animal'.
#pred has_injured(P) :: '@(P) has injured someone'.

?- may_keep(ada, Pet).
