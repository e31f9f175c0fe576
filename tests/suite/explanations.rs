//! `--tree`, `--human`, `--html`, `--why-not` and `--cautious`, as a user sees them.

use crate::case::{Case, asp, prolog};
use crate::command::{Folder, coasp};

fn shown(case: &Case, flags: &str, query: &str) -> String {
    let run =
        case.run(&[&flags.split_whitespace().collect::<Vec<_>>()[..], &["--no-model", "-q", query]].concat());
    run.out.replace("<stdin>:", "line ")
}

#[test]
fn a_tree_has_places_comparisons_and_shared_steps() {
    let case = prolog(
        "age(ann,30).\nadult(P) :- age(P,A), A >= 18.\nvotes(P) :- adult(P).\nok(P) :- adult(P), votes(P).",
    );
    let tree = "\
ok(ann)  % rule at line 4
├─ [1] adult(ann)  % rule at line 2
│  ├─ age(ann,30)  % fact at line 1
│  └─ 30 >= 18
└─ votes(ann)  % rule at line 3
   └─ adult(ann)  % see [1]
yes
";
    assert_eq!(shown(&case, "--tree", "ok(ann)"), tree);
}

#[test]
fn assumptions_are_marked() {
    let tree = shown(&prolog("#abducible rain.\n#abducible hose.\nwet :- rain, not hose."), "--tree", "wet");
    assert!(
        tree.contains("rain  % assumed at line 1") && tree.contains("assumed false  % at line 2"),
        "{tree}"
    );
    assert!(shown(&asp("p :- not q. q :- not p."), "--tree", "p").contains("p  % assumed, to close a loop"));
    assert!(shown(&asp("p :- q. q :- p."), "--tree", "not p").contains("a positive loop is no support"));
    let stream = prolog(":- coinductive ones/1. ones([1|T]) :- ones(T).");
    assert!(shown(&stream, "--tree", "X = [1|X], ones(X)").contains("assumed, to close a loop"));
}

#[test]
fn no_predicate_of_the_compiler_appears() {
    let case = prolog(
        "n(1). n(2). q(3). p(L) :- ( q(1) ; n(2) ), \\+ (n(X), q(X)), findall(Y, n(Y), L), G = q(3), call(G), last(L,2).",
    );
    let report = case.run(&["--tree", "--json", "-q", "p(L)"]).json();
    let steps = report["answers"][0]["tree"]["steps"].as_array().unwrap();
    let literals: Vec<_> = steps.iter().map(|step| step["literal"].as_str().unwrap()).collect();
    let expected = [
        "p([1,2])",
        "n(2)",
        "not n(X)",
        "not q(1)",
        "not q(2)",
        "findall{…} = [1,2]",
        "n(1)",
        "q(3)",
        "last([1,2],2)",
    ];
    assert_eq!(literals, expected);
}

#[test]
fn an_aggregate_rests_on_each_of_its_elements() {
    let tree = shown(&asp("{ in(1..3) }. two :- #count { X : in(X) } = 2."), "--tree", "two, not in(1)");
    assert!(
        ["#count{…} = 2", "not in(1)", "─ in(2)", "─ in(3)"].iter().all(|part| tree.contains(part)),
        "{tree}"
    );
}

#[test]
fn extrema_and_recursive_conditions_leave_no_gap() {
    let tree = shown(&asp("d(1..3). { in(X) } :- d(X). big :- #max { X : in(X) } >= 3."), "--tree", "big");
    assert!(tree.contains("d(3)  % fact") && !tree.contains("─ in(1)") && !tree.contains("listed"), "{tree}");
    let tree = shown(&asp("d(1..2). { r(1) }. r(3) :- r(X) : d(X)."), "--tree", "not r(3)");
    assert!(tree.contains("not r(") && !tree.contains("listed"), "{tree}");
    let case = asp("d(1..2). r(1). r(2). { r(4) }. r(3) :- r(X) : d(X). s(1). s(X+1) :- s(X), not r(X+2).");
    let tree = shown(&case, "--tree", "not s(2)");
    assert!(tree.contains("r(2)  % fact") && !tree.contains("listed"), "{tree}");
}

#[test]
fn global_constraints_fold_unless_long() {
    let case = asp("p :- not q.\nq :- not p.\nr.\n:- r, q.");
    assert_eq!(shown(&case, "--tree", "r"), "r  % fact at line 3\nthe global constraints hold\nyes\n");
    assert!(shown(&case, "--tree --long", "r").contains("this constraint holds  % at line 4\n   └─ not q"));
}

#[test]
fn a_deep_proof_is_continued_and_shortened() {
    let case = prolog("count(0). count(N) :- N > 0, M is N-1, count(M).");
    let tree = shown(&case, "--tree", "count(20000)");
    assert!(tree.contains("\n[1] count(19976)") && tree.contains("more lines, which --long shows"), "{tree}");
    assert!(tree.lines().all(|line| line.chars().count() < 120));
}

#[test]
fn english_takes_the_most_specific_template_or_a_fallback() {
    let case = prolog(
        "#pred owns(P,T) :: '@(P:person) owns @(T)'. #pred owns(P,nothing) :: '@(P) is poor'.
        #pred not rich(P) :: '@(P) is not rich'.
        owns('Ann',nothing). owns(bob,car). -has_debt(bob). rate(R) :- R #> 3.",
    );
    let tree = shown(
        &case,
        "--human",
        "owns('Ann',_), owns(bob,_), not rich(bob), not owns(cy,car), -has_debt(bob), rate(R)",
    );
    let sentences: Vec<_> = tree.lines().skip(1).map(|line| line.split("  %").next().unwrap()).collect();
    let expected = [
        "Ann is poor",
        "the person bob owns car",
        "bob is not rich",
        "there is no evidence that the person cy owns car",
        "it is not the case that has debt holds for bob",
        "rate holds for R, where R is greater than 3, because",
        "└─ R is greater than 3",
        "the global constraints hold",
        "yes",
    ];
    assert_eq!(
        sentences,
        expected
            .into_iter()
            .filter(|line| sentences.contains(line) || !line.contains("global"))
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_prefix_says_how_to_show_an_answer() {
    let out = |prefix: &str| prolog(&format!("#pred p :: 'it rains'. p. ?- {prefix} p.")).run(&[]).out;
    assert_eq!(out("?"), "{ p }\nyes\n");
    assert_eq!(out("?--"), "yes\n");
    assert_eq!(out("??"), "{ p }\np  % fact at <stdin>:1\nyes\n");
    assert_eq!(out("??+-"), "• it rains\nyes\n");
    assert_eq!(out("??-+"), "it rains  % fact at <stdin>:1\nyes\n");
}

#[test]
fn why_not_shows_where_each_rule_stops() {
    let case = prolog("age(bob,15).\nmay(P) :- age(P,A), A >= 18.\nmay(P) :- permit(P).\npermit(ann).");
    let text = shown(&case, "--why-not", "may(bob)");
    assert!(text.starts_with("no\nDecided by:\n  A (15) is less than 18  % line 2\n"), "{text}");
    assert!(text.contains("└─ 15 < 18") && text.contains("stops at permit(bob)  % at line 3"), "{text}");
    assert_eq!(shown(&case, "--why-not", "may(ann)"), "yes\n");
}

#[test]
fn why_not_names_the_rules_that_conflict() {
    let text = shown(&asp("a.\nb :- a.\nc :- not d.\nd :- not c.\n:- b, not e."), "--why-not", "c");
    assert_eq!(
        text,
        "no\nThe program has no stable model. These rules conflict:\n  line 1: a.\n  line 2: b :- a.\n  line 5: :- b, not e.\n"
    );
    let text = shown(&asp("c :- not d.\nd :- not c.\n:- c."), "--why-not", "c");
    assert!(text.ends_with("These rules keep it out of every stable model:\n  line 3: :- c.\n"), "{text}");
}

#[test]
fn cautious_gives_a_counter_model() {
    let case = asp("p :- not q. q :- not p. r(1) :- p. r(1) :- q. r(2) :- p. s :- r(3).");
    let ask = |query| case.run(&["--cautious", "--json", "-n0", "-q", query]).json();
    assert_eq!(ask("r(X)")["answers"].as_array().unwrap().len(), 1);
    assert_eq!(ask("r(2)")["counter_model"]["model"], serde_json::json!(["not r(2)", "not p", "q"]));
    assert_eq!(ask("s")["counter_model"]["model"], serde_json::json!(["not s", "not r(3)"]));
    assert_eq!(case.run(&["--cautious", "-q", "p"]).code, 1);
    assert_eq!(asp("p. :- p.").run(&["--cautious", "-q", "p"]).out, "no\nThe program has no stable model.\n");
}

#[test]
fn a_page_keeps_the_programs_text_as_text() {
    let program = "#pred p(X) :: '<script>t()</script> @(X)'.\np('<script>a()</script>\" onload=\"x').";
    let folder = Folder::with(&[("a&b.pl", program)]);
    assert_eq!(
        folder.coasp(&["a&b.pl", "-q", "p(X), X \\= '</title><img>'", "--html", "out.html"], "").code,
        0
    );
    let page = std::fs::read_to_string(folder.0.path().join("out.html")).unwrap();
    assert!(
        ["<script", "<img", "\" onload", "http:", "https:", "a&b"].iter().all(|part| !page.contains(part)),
        "{page}"
    );
    assert!(page.contains("&lt;script&gt;t()") && page.contains("<li id=\"line-1-2\""), "{page}");
}

#[test]
fn a_page_overwrites_no_program() {
    let folder = Folder::with(&[("rules.pl", "p."), ("facts.pl", "q.")]);
    let run = folder.coasp(&["--html", "rules.pl", "facts.pl", "-q", "q"], "");
    assert!(run.code == 2 && run.err.contains("not a page"), "{run:?}");
    assert_eq!(folder.coasp(&["rules.pl", "-q", "p", "--html", "no/such.html"], "").code, 2);
}

#[test]
fn the_statute_is_explained_in_english() {
    let out = coasp(&["examples/statute.pl", "--human"], "").out;
    assert!(
        out.contains("ada may keep juno, because") && out.contains("juno is protected by section 3"),
        "{out}"
    );
}

#[test]
fn the_toplevel_has_each_of_them() {
    let folder = Folder::with(&[("a.lp", "p :- not q. q :- not p. r :- s.")]);
    let script = ":tree\np.\n:tree off\np.\n:why-not r\n:cautious p\n?? q.\n:html 'a b.html' p\n";
    let reports = folder.coasp(&["a.lp", "--json"], script).reports();
    let trees: Vec<_> = reports.iter().map(|report| report["answers"][0]["tree"].is_object()).collect();
    assert_eq!(trees, [true, false, false, false, true, false]);
    assert!(reports[2]["why_not"].is_object() && reports[3]["counter_model"].is_object(), "{reports:?}");
    assert!(folder.0.path().join("a b.html").is_file());
}
