//! `#program` parts and `#include <incmode>`, from the command line, the toplevel and the library.

use coasp::{Dialect, Program, Term};

use crate::case::asp;
use crate::command::{Folder, coasp};

/// Doubles or increments a number until it is 6, which takes three steps.
const PUZZLE: &str = "#include <incmode>.
    value(1,0).
    #program step(t).
    { do(double,t); do(add,t) } = 1.
    value(2*V,t) :- value(V,t-1), do(double,t).
    value(V+1,S) :- value(V,S-1), do(add,S), S = t.
    #program check(t).
    :- query(t), not value(6,t).
    #show do/2.";

const PLANS: [&str; 2] = ["do(add,1) do(add,2) do(double,3)", "do(add,2) do(double,1) do(double,3)"];

#[test]
fn an_incremental_program_stops_at_the_first_step_with_a_model() {
    let puzzle = asp(PUZZLE);
    puzzle.has_models(&PLANS);
    assert_eq!(puzzle.run(&["solve", "--json"]).json()["step"], 3);
    assert_eq!(puzzle.run(&["solve", "--json", "-n0", "-q", "do(add,1)"]).models().len(), 1);
    assert_eq!(puzzle.run(&["compare", "-q", "value(V,T)", "--json"]).json()["agree"], true);
    assert!(puzzle.run(&["check"]).out.contains("do/2"));
    puzzle.top_down_only().yields("do(A,3)", "A = double").yields("do(A,4)", "no");
}

#[test]
fn constants_decide_where_the_loop_stops() {
    let last = |constants: &[&str]| {
        let report = asp(PUZZLE).run(&[&["solve", "--json", "--count"], constants].concat()).json();
        let top_down = asp(PUZZLE).run(&[&["--json", "-q", "query(T)"], constants].concat()).json();
        assert_eq!(top_down["result"], report["result"]);
        if report["result"] == "yes" {
            assert_eq!(top_down["answers"][0]["bindings"]["T"], report["step"].to_string());
        }
        (report["step"].as_u64().unwrap(), report["count"].as_u64().unwrap())
    };
    assert_eq!(last(&["-c", "imax=3"]), (2, 0));
    assert_eq!(last(&["-c", "imin=5"]), (4, 2));
    assert_eq!(last(&["-c", "istop=\"UNSAT\""]), (0, 0));
    assert_eq!(last(&["-c", "istop=\"UNSAT\"", "-c", "imin=4"]), (6, 0));
    assert_eq!(last(&["-c", "istop=\"UNKNOWN\"", "-c", "imax=6"]), (5, 2));
}

#[test]
fn text_lists_the_models_of_every_step() {
    let run = asp("#include <incmode>. #const imin = 2.").run(&["solve", "0"]);
    assert_eq!(run.out, "Step 0:\nModel 1: query(0)\nStep 1:\nModel 1: query(1)\nyes: 1 model at step 1\n");
}

#[test]
fn a_loop_with_no_end_is_unknown_at_the_time_limit() {
    for command in [&["solve"][..], &["-", "-q", "#true"]] {
        let run = coasp(&[command, &["--json", "--timeout=0.2"]].concat(), "#include <incmode>. :- #true.");
        assert_eq!((run.code, &run.json()["result"]), (3, &"unknown".into()));
    }
}

#[test]
fn a_rule_sees_no_atom_of_a_later_step() {
    let program = asp("#include <incmode>. #const imin = 3. p(0). early(X) :- p(X).
        #program step(t). p(t). seen(t,N) :- N = #count { X : p(X) }. last(t) :- not p(t+1).
        #show early/1. #show seen/2. #show last/1.");
    program.has_models(&["early(0) last(1) last(2) seen(1,2) seen(2,3)"]);
    let program = program.top_down_only();
    program.yields("early(X)", "X = 0").yields("seen(1,N)", "N = 2").yields("last(T)", "T = 1 | T = 2");
}

#[test]
fn a_later_step_may_define_an_external_and_nothing_else() {
    let program = asp("#include <incmode>. #const imin = 3. #external done(0). finished :- done(0).
        #program step(t). #external done(t). { stop(t) }. done(t-1) :- done(t). done(t-1) :- stop(t).
        #show finished/0. #show stop/1.");
    program.has_models(&["", "finished stop(1)", "finished stop(1) stop(2)", "finished stop(2)"]);
    program.top_down_only().yields("finished, not stop(1)", "yes");
    let run =
        asp("#include <incmode>. #const imin = 3.\n#program step(t).\n{ a }.").run(&["solve", "--json"]);
    assert!(
        run.code == 2 && run.err.contains("the atom a is redefined") && run.err.contains(":3:1"),
        "{run:?}"
    );
}

#[test]
fn a_loop_over_steps_does_not_support_itself() {
    let program = asp("#include <incmode>. #const imin = 2. #external a. b :- a. #show a/0.
        #program step(t). a :- b.");
    program.has_models(&[""]);
    assert_eq!(program.run(&["solve", "0"]).out.matches("Model").count(), 2);
    program.top_down_only().yields("a", "no");
}

#[test]
fn costs_and_shown_terms_are_sets_over_all_steps() {
    let program = asp("#include <incmode>. #const imin = 3. #show.
        #program step(t). { a(t) }. :~ a(t). [3] :~ not a(t). [2,t] #show some : a(t).");
    program.has_models(&["some"]);
    assert_eq!(program.run(&["solve", "--json"]).json()["costs"][0], 3);
}

#[test]
fn only_base_is_grounded_unless_asked() {
    let folder = Folder::with(&[
        ("main.lp", "#const k = 1. a(k). #program extra(k). b(k). #include \"inner.lp\". d(k)."),
        ("inner.lp", "c(k)."),
    ]);
    assert_eq!(folder.coasp(&["solve", "main.lp", "--json"], "").models(), [["a(1)", "d(1)"]]);
    let run = folder.coasp(&["main.lp", "--json"], ":ground extra(2+3)\n:models\n");
    assert_eq!(run.models(), [["a(1)", "b(5)", "c(5)", "d(1)"]]);
}

#[test]
fn the_toplevel_grounds_assigns_and_undoes() {
    let folder =
        Folder::with(&[("p.lp", "#external -go. #program s(t). on(t) :- -go. #program twice. { x }.")]);
    let script = ":ground s(1), s(2)\non(2).\n:external true -go\non(2).\n:models\nassert(extra).\n:models\n\
        :external release -go\non(1).\n:undo\non(1).\n:save saved.lp\n:ground twice\n:models all\n:ground twice\n\
        :ground base\n:ground missing\n:models all\n";
    let run = folder.coasp(&["p.lp", "--json"], script);
    let reports = run.reports();
    let results: Vec<_> = reports.iter().map(|report| report["result"].as_str().unwrap()).collect();
    assert_eq!(results, ["no", "yes", "yes", "yes", "no", "yes", "yes", "yes"]);
    assert_eq!([2, 3].map(|at| reports[at]["models"][0].as_array().unwrap().len()), [3, 4]);
    assert_eq!(reports[7]["count"], 2);
    for message in ["the atom x is redefined", "`base` has been grounded already", "opens `missing/0`"] {
        assert!(run.err.contains(message), "{}", run.err);
    }
    assert_eq!(folder.coasp(&["solve", "saved.lp", "--json"], "").models(), [["extra"]]);
}

#[test]
fn the_library_runs_the_loop_or_leaves_it_to_the_caller() {
    let plans = |program: &mut Program| {
        let mut plans: Vec<_> = program
            .models()
            .unwrap()
            .map(|model| model.unwrap().atoms().collect::<Vec<_>>().join(" "))
            .collect();
        plans.sort();
        plans
    };
    let mut program = Program::from_text(PUZZLE, Dialect::Asp).unwrap();
    assert_eq!(plans(&mut program), PLANS);
    assert_eq!(program.query("value(6,3)").unwrap().count(), 1);
    program.assert("value(3,0).").unwrap();
    assert_eq!(program.query("query(1)").unwrap().count(), 1);
    program.retract("value(3,0).").unwrap();
    assert!(program.why_not("value(7,3)").unwrap().unwrap().is_ok());
    for step in 1..=3 {
        program.ground(["step", "check"].map(|name| Term::compound(name, [step]))).unwrap();
        let query = Term::compound("query", [step]);
        program.assign_external(query.clone(), Some(true)).unwrap();
        assert_eq!(plans(&mut program), PLANS[..if step == 3 { 2 } else { 0 }]);
        program.release_external(query).unwrap();
    }
    assert_eq!(plans(&mut program).len(), 8);
}
