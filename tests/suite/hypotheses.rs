//! Hypotheses with variables, and checks that are too large to ground.

use crate::case::{Case, prolog, text};

fn models(case: &Case, flags: &[&str]) -> Vec<Vec<String>> {
    let report = case.run(&[&["--json"], flags].concat()).json();
    let model = |answer: &serde_json::Value| answer["model"].as_array().unwrap().iter().map(text).collect();
    report["answers"].as_array().unwrap().iter().map(model).collect()
}

#[test]
fn an_even_loop_and_an_abducible_agree() {
    let rules = "late(P) :- days(P,D), D #> 30. :- days(P,D), D #> 90. :- days(P,D), days(P,E), D #< E.";
    for input in ["#abducible days(P,D).", "days(P,D) :- not -days(P,D). -days(P,D) :- not days(P,D)."] {
        prolog(&format!("{input} {rules}"))
            .yields("late(ann)", "yes")
            .yields("late(ann), days(ann,D), D #> 0", "D #=< 90, D #> 30")
            .yields("late(ann), days(ann,10)", "no")
            .yields("days(ann,10), late(P)", "P \\= ann");
    }
}

#[test]
fn the_model_has_every_assumption_with_its_constraints() {
    let case =
        prolog("#abducible cover(V,C). insured(V) :- cover(V,C), C #>= 500. bare(V) :- not insured(V).");
    let insured = ["insured(van)", "cover(van,_Some1) | {_Some1 #>= 500}"];
    assert_eq!(models(&case, &["-q", "insured(van)", "--all-models", "-n0"]), [insured]);
    assert_eq!(
        models(&case, &["-q", "bare(van)"]),
        [["bare(van)", "not insured(van)", "not cover(van,_Any1)"]]
    );
    let tree = case.run(&["-q", "insured(van)", "--tree"]).out;
    assert!(tree.contains("cover(van,C), where C #>= 500"), "{tree}");
}

#[test]
fn a_range_is_split_where_its_obligations_differ() {
    prolog("#abducible on(T). :- T #> 0, T #< 5, on(T). :- T #> 7, not on(T).")
        .yields("T #> 0, on(T)", "T #>= 5")
        .yields("T #> 0, not on(T)", "T #=< 7, T #> 0");
    prolog("#abducible on(T). :- T #< 5, on(T). :- T #> 4, not on(T).").yields("true", "no");
}

#[test]
fn three_terms_do_not_fit_in_two_classes_of_one() {
    prolog("p(X) :- not q(X). q(X) :- not p(X). :- p(X), p(Y), X \\= Y. :- q(X), q(Y), X \\= Y.")
        .yields("true", "no");
}

#[test]
fn a_witness_may_depend_on_every_value() {
    prolog("#abducible next(X,Y). goes(X) :- next(X,Y), Y #> X. :- X #> 0, not goes(X).")
        .yields("not next(1,2)", "yes");
}

#[test]
fn support_is_well_founded_across_witnesses() {
    prolog("#abducible a. p(X) :- a, Y \\= X, p(Y).").yields("p(b)", "no").yields("a, not p(b)", "yes");
}

#[test]
fn a_denial_on_an_infinite_domain_is_made_only_where_it_is_woken() {
    prolog(
        "nat(0). nat(s(X)) :- nat(X). on(X) :- nat(X), not off(X). off(X) :- nat(X), not on(X).
         :- on(X), on(s(X)). some :- nat(X), on(X).",
    )
    .yields("on(0), on(s(s(0)))", "yes")
    .yields("on(0), on(s(0))", "no")
    .yields("not some", "yes")
    .yields("on(s(0)), not some", "no");
}

#[test]
fn a_denial_on_a_huge_domain_is_not_grounded() {
    let case = prolog("{ pick(X) } :- between(1,50000,X). :- pick(X), pick(Y), Y is 2*X. fact.");
    case.yields("pick(3), pick(7)", "yes").yields("pick(3), pick(6)", "no");
    let report = case.run(&["-q", "fact", "--json", "--stats"]).json();
    assert!(report["stats"]["inferences"].as_u64().unwrap() < 1_000_000, "{report}");
}

#[test]
fn implied_bounds_end_a_count_downwards() {
    let counting = "nat(0). nat(X+1) :- nat(X). n(0..1000000000). r(X+1) :- n(X), not r(X).";
    crate::case::asp(counting).top_down_only().yields("nat(-1)", "no").yields("r(3), not r(4)", "yes");
}

#[test]
fn candidates_end_when_the_hypotheses_allow_no_more() {
    prolog(
        "way(a,b). way(b,c). way(c,b). way(c,d). go(X,Y) :- way(X,Y), not stay(X,Y).
         stay(X,Y) :- way(X,Y), way(X,Z), Y \\= Z, go(X,Z).
         trip(a,L,L). trip(Y,Later,L) :- go(X,Y), trip(X,[Y|Later],L).",
    )
    .yields("trip(d,[],L)", "L = [b,c,d]");
}

#[test]
fn a_proof_that_nmr_check_cannot_confirm_is_shown() {
    let case = prolog("q(1).\n#abducible p(X).\n:- p(X), p(f(X)).\n:- not p(X), not p(f(X)).");
    let report = case.run(&["-q", "q(N)", "--json"]).json();
    assert_eq!(
        (&report["result"], &report["unconfirmed"]["bindings"]["N"]),
        (&"unknown".into(), &"1".into())
    );
    let reason = text(&report["reason"]);
    assert!(reason.contains("nmr_check") && reason.contains("N = 1, which is unconfirmed"), "{reason}");
    assert!(reason.contains(":3:1") || reason.contains(":4:1"), "{reason}");
}
