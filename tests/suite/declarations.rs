//! `#external`, `#edge`, `#heuristic` and `#project`, and the rarer corners of clingo's syntax.

use crate::case::asp;

#[test]
fn an_external_has_its_declared_value() {
    let values = "#external off. #external on. [true] #external any. [free] #external gone. [release]
        lit :- on, not off, not gone.";
    asp(values).has_models(&["any lit on", "lit on"]).yields("lit, not any", "yes").yields("off", "no");
    let computed = "v(1,true; 2,false; 3,odd). #external e(X) : v(X,V). [V] #show e/1.";
    asp(computed).has_models(&["e(1)"]).yields("e(X)", "X = 1");
    assert!(asp(computed).run(&["solve"]).err.contains("one of `true`, `false`, `free` and `release`"));
    asp("#external a. [true] #external -a. [true]").has_models(&[]).yields("a", "no");
}

#[test]
fn an_atom_with_a_ground_rule_is_not_external() {
    let program = asp("{ s(1) }. #external e(1..2). [true] e(X) :- s(X).");
    program.has_models(&["e(1) e(2) s(1)", "e(2)"]).yields("not e(1), e(2)", "yes");
}

#[test]
fn the_condition_of_an_external_need_only_be_possible() {
    let program = asp("{ b }. f. #external a : b. [true] #external c : not f. [true]");
    program.has_models(&["a b f", "a f"]).yields("a, not b", "yes").yields("c", "no");
}

#[test]
fn edges_form_no_cycle() {
    let program = asp("{ l; r }. #edge (x,y) : l. #edge (y,f(z); f(z),w). #edge (w,x) : not r.");
    program.has_models(&["", "l r", "r"]).yields("l, not r", "no").yields("l", "yes");
    asp("{ a }. #edge (1,1) : a.").has_models(&[""]).yields("a", "no");
    let orders = asp("{ b(X,Y); b(Y,X) } = 1 :- X = 1..4, Y = X+1..4. #edge (X,Y) : b(X,Y).");
    assert_eq!(orders.run(&["solve", "--count"]).out, "24\n");
}

#[test]
fn a_heuristic_steers_the_search_only_on_request() {
    let program = asp("{ p(1..5) } = 1. { q }. #heuristic p(X). [X,true]
        #heuristic q : p(5). [1,sign] #heuristic q : not p(5). [-1@3,sign]");
    assert_eq!(program.run(&["solve", "--count"]).out, "10\n");
    let first = ["solve", "--json", "--heuristic=Domain"];
    assert_eq!(program.run(&first).models(), [["p(5)", "q"]]);
    for format in ["text", "aspif"] {
        let ground = program.run(&["ground", "--format", format]).out;
        assert_eq!(asp(&ground).run(&first).models(), [["p(5)", "q"]], "{ground}");
    }
    program.yields("p(1), q", "yes");
}

#[test]
fn a_projection_counts_only_on_request() {
    for (projection, flag, count) in [
        ("#project p/1.", "--project=no", 16),
        ("#project p/1.", "--project", 4),
        ("#project p(X) : X > 1.", "--project", 2),
        ("#project p/1.", "--project=show", 8),
        ("", "--project", 8),
        ("", "--project=project", 1),
        ("f. #project f.", "--project", 1),
    ] {
        let program = asp(&format!("{{ p(1..2); q; hidden }}. #show p/1. #show q/0. {projection}"));
        let grounded = ["text", "aspif"].map(|format| asp(&program.run(&["ground", "--format", format]).out));
        for program in grounded.iter().chain([&program]) {
            assert_eq!(program.run(&["solve", "--count", flag]).json(), count, "{projection} {flag}");
        }
    }
}

#[test]
fn alternatives_before_a_colon_are_a_disjunction_in_a_body() {
    let rules = "p(2). p(5). r(1,2). r(4,6). one :- p(A..B) : r(A,B). two :- p(A+1;B+1) : r(A,B).
        none :- p(B..A) : r(A,B). #show one/0. #show two/0. #show none/0.";
    asp(rules).has_models(&["one two"]).yields("one, two, not none", "yes");
}

#[test]
fn alternatives_before_a_colon_are_a_conjunction_in_a_head() {
    let shared = asp("d(1,2). d(2,3). p(X;Y) : d(X,Y). #show p/1.");
    shared.has_models(&["p(1) p(2)", "p(2) p(3)"]).yields("p(1), p(3)", "no");
    asp("{ d }. p(1..2) : d ; q.").has_models(&["d p(1) p(2)", "d q", "q"]).yields("p(1), not p(2)", "no");
    asp("d. p(2..1) : d ; q.").has_models(&["d"]);
    asp("d. { p(1..2) }. not p(1;2) : d.").has_models(&["d"]);
    asp("d. p(1). p(2). p(1;2) : d ; q.").has_models(&["d p(1) p(2)"]);
}

#[test]
fn a_keyword_needs_no_space_after_it() {
    asp("#constn=2. p(n). q. #showp/1.").has_models(&["p(2)"]);
}

#[test]
fn a_call_to_a_missing_script_is_undefined() {
    let program = asp("n(1). p(@f(X)) :- n(X). q :- not p(@g). r(Y) :- Y = @f(1;2).");
    program.has_models(&["n(1)"]).yields("q", "no").yields("r(X)", "no");
    assert!(program.run(&["solve"]).err.contains("no script defines the function `@f`"));
}
