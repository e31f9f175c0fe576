//! The list library and the built-in predicates, in each mode and under `not`.

use crate::case::prolog;

#[test]
fn member() {
    prolog("")
        .yields("member(X,[a,b,a])", "X = a | X = b")
        .yields("not member(X,[a,b])", "X \\= a, X \\= b")
        .yields("not member(c,[a,b])", "yes")
        .yields("memberchk(X,[a,b])", "X = a | X = b")
        .yields("not memberchk(b,[a,b])", "no");
}

#[test]
fn append() {
    prolog("")
        .yields("append([1],[2],L)", "L = [1,2]")
        .yields("append(A,B,[1])", "A = [], B = [1] | A = [1], B = []")
        .yields("append(A,[2],[1,2])", "A = [1]")
        .yields("append([[1],[],[2,3]],L)", "L = [1,2,3]")
        .yields("not append([1],[2],[2,1])", "yes");
}

#[test]
fn length() {
    prolog("")
        .yields("length([a,b],N)", "N = 2")
        .yields("length(L,2), L = [a|T], T = [b|_]", "L = [a,b], T = [b]")
        .yields("length([a|T],1)", "T = []")
        .yields("length([a,b|_],1)", "no")
        .yields("length(_,-1)", "no")
        .yields("length(_,N), N > 2", "yes")
        .yields("not length([a,b],3)", "yes")
        .yields("not length([a,b],2)", "no");
}

#[test]
fn reverse_and_permutation_end_in_both_directions() {
    prolog("")
        .yields("reverse([1,2,3],L)", "L = [3,2,1]")
        .yields("reverse(L,[1,2,3])", "L = [3,2,1]")
        .yields("not reverse([1,2],[1,2])", "yes")
        .yields("permutation([1,2],L)", "L = [1,2] | L = [2,1]")
        .yields("permutation(L,[1,2])", "L = [1,2] | L = [2,1]")
        .yields("not permutation([1,2],[2,2])", "yes");
}

#[test]
fn positions() {
    prolog("")
        .yields("nth0(1,[a,b],X), nth1(1,[a,b],Y)", "X = b, Y = a")
        .yields("nth0(I,[a,b,a],a)", "I = 0 | I = 2")
        .yields("nth1(I,[a,b],X)", "I = 1, X = a | I = 2, X = b")
        .yields("nth1(0,[a,b],_)", "no")
        .yields("not nth1(3,[a,b],b)", "yes")
        .yields("last([a,b],X)", "X = b")
        .yields("not last([],a)", "yes");
}

#[test]
fn sets() {
    prolog("")
        .yields("select(X,[a,b],R)", "R = [b], X = a | R = [a], X = b")
        .yields("select(x,L,[a])", "L = [x,a] | L = [a,x]")
        .yields("subtract([a,b,c,b],[b],L)", "L = [a,c]")
        .yields("subtract([X],[b],L)", "L = [], X = b | L = [X], X \\= b")
        .yields("not subtract([a,b],[b],[a,b])", "yes")
        .yields("intersection([a,b],[b,c],I), union([a,b],[b,c],U)", "I = [b], U = [a,b,c]")
        .yields("subset([b],[a,b]), not subset([c],[a,b]), delete([a,b,a],a,L)", "L = [b]");
}

#[test]
fn numbers() {
    prolog("")
        .yields(
            "sum_list([1,2,0.5],S), max_list([1,3,2],Max), min_list([2,1],Min)",
            "Max = 3, Min = 1, S = 7/2",
        )
        .yields("sum_list([1,X],S), X = 2", "S = 3, X = 2")
        .yields("not sum_list([1,2],4)", "yes")
        .yields("max_list([],_)", "no")
        .yields("numlist(2,4,L)", "L = [2,3,4]")
        .yields("numlist(2,1,_)", "no");
}

#[test]
fn built_ins() {
    prolog("")
        .yields("between(1,3,X)", "X = 1 | X = 2 | X = 3")
        .yields("between(1,inf,X), X > 5", "yes")
        .yields("not between(1,3,4)", "yes")
        .yields("succ(X,3), succ(3,Y)", "X = 2, Y = 4")
        .yields("msort([b,1,a,b],M), sort([b,1,a,b],S)", "M = [1,a,b,b], S = [1,a,b]")
        .yields("not sort([b,a],[b,a])", "yes")
        .yields("true, not fail, not false", "yes");
}

#[test]
fn a_definition_replaces_the_preludes_for_the_program_only() {
    prolog("first(X) :- select(X,menu,_). select(soup,menu,today). succ(a,b).")
        .yields("first(X)", "X = soup")
        .yields("select(_,[a],_)", "no")
        .yields("permutation([1,2],L), length(L,N)", "L = [1,2], N = 2 | L = [2,1], N = 2");
}

#[test]
fn the_preludes_helpers_are_hidden() {
    prolog("").yields("absent([],a)", "no");
    let report = prolog("p(X) :- member(X,[a]).").run(&["--json", "-q", "p(X)"]).json();
    assert_eq!(report["answers"][0]["model"], serde_json::json!(["p(a)"]));
}
