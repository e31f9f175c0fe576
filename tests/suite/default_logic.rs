//! `coasp extensions`, default theories at the toplevel, and the TheoryBase under `coasp generate`.

use serde_json::{Value, json};

use crate::command::{Folder, coasp};

const REITER: &str = "examples/defaults/reiter.dt";
const NIXON: &str = "examples/defaults/nixon.dt";

/// The generating defaults of each extension listed.
fn generating(report: &Value) -> Vec<Vec<u64>> {
    let listed = report["extensions"].as_array().unwrap().iter();
    let mut sets: Vec<_> = listed.map(|it| serde_json::from_value(it["defaults"].clone()).unwrap()).collect();
    sets.sort();
    sets
}

#[test]
fn the_three_files_of_deres_are_one_theory() {
    for prover in [
        &[][..],
        &["--prover=full"],
        &["--prover=local"],
        &["--prover=full-tableau"],
        &["--prover=local-tableau"],
    ] {
        let report = coasp(&[&["extensions", REITER, "-n0", "--json"], prover].concat(), "").json();
        assert_eq!(generating(&report), [vec![1, 2], vec![1, 3], vec![2, 3, 4]]);
        assert_eq!((&report["count"], &report["exhausted"]), (&json!(3), &json!(true)));
    }
    assert_eq!(coasp(&["extensions", REITER, "--count"], "").out, "3\n");
    assert_eq!(generating(&coasp(&["extensions", REITER, "--json"], "").json()).len(), 1);
}

#[test]
fn an_extension_has_its_base_and_its_defaults() {
    let report = coasp(&["extensions", "--json", "-n0"], "b; b : a -> a; : !a -> c; a : -> e;").json();
    let extension = json!({"defaults": [1, 3], "base": ["b", "a", "e"]});
    assert_eq!(report, json!({"result": "yes", "exhausted": true, "count": 1, "extensions": [extension]}));
    let report = coasp(&["extensions", "--json"], "p; p : -> !p; : x -> x;").json();
    assert_eq!(report["extensions"], json!([{"defaults": [1], "base": ["p", "!p"], "inconsistent": true}]));
    assert_eq!(coasp(&["extensions"], ": !p -> p;").code, 1);
}

#[test]
fn a_formula_is_decided_with_its_witness() {
    for (flag, formula, code, witnesses) in [
        ("--in-some", "hawk", 0, &[[2]][..]),
        ("--in-some", "hawk && dove", 1, &[]),
        ("--in-all", "political", 0, &[]),
        ("--in-all", "hawk", 1, &[[1]]),
    ] {
        let run = coasp(&["extensions", NIXON, "--json", flag, formula], "");
        assert_eq!(run.code, code, "{formula}");
        assert_eq!(generating(&run.json()), witnesses, "{formula}");
    }
    assert_eq!(coasp(&["extensions", "--json", "--in-all", "q"], ": !p -> p;").json()["vacuous"], true);
}

#[test]
fn strata_and_counters_are_shown_on_request() {
    let report = coasp(&["extensions", REITER, "--json", "--strata", "--stats", "--prover=local"], "").json();
    assert_eq!(report["strata"], json!([[1, 2, 3], [4]]));
    assert!(["prover_calls", "candidates"].iter().all(|name| report["stats"][name].as_u64() > Some(0)));
}

#[test]
fn bad_input_has_its_cause() {
    let folder = Folder::with(&[
        ("lost.dt", "w = here\nd = absent\n"),
        ("here.thc", "a || b;"),
        ("bad.dt", "a;\n: a & b -> c;"),
    ]);
    for (arguments, words) in [
        (&["extensions", "lost.dt"][..], ["lost.dt:2:1", "cannot read absent.dc"]),
        (&["extensions", "bad.dt"], ["bad.dt:2:5", "conjunction is `&&`"]),
        (&["extensions", "here.thc", "--prover=lookup"], ["here.thc:1:1", "disjunction"]),
        (&["extensions", "here.thc", "--in-some", "a &&"], ["<formula>:1:3", "expected a formula"]),
        (&["solve", "bad.dt"], ["default theory", "coasp extensions"]),
        (&["generate", "kernel.board_8,4_"], ["n1,n2,n3,n4,piece,wrap,directed", "2 were given"]),
        (&["generate", "kernel", "--graph", "absent.col"], ["cannot read", "absent.col"]),
    ] {
        let run = folder.coasp(arguments, "");
        assert!(run.code == 2 && words.iter().all(|word| run.err.contains(word)), "{run:?}");
    }
}

#[test]
fn the_toplevel_consults_a_theory() {
    let run = coasp(&[], &format!("['{REITER}'].\n:defaults 2 3\n:strata\n:extensions --count\n"));
    assert_eq!(run.out, "2. b : c -> c;\n3. d || a : e -> e;\nStratum 1: 1 2 3\nStratum 2: 4\n3\n");
    let run = coasp(&[NIXON, "--json"], ":extensions --in-some political && !hawk\n");
    assert_eq!(generating(&run.json()), [[1]]);
}

#[test]
fn a_family_is_written_as_files_that_read_back() {
    let folder = Folder::with(&[]);
    let written = folder.coasp(&["generate", "kernel.board_8,4..6,0,0,5,3,1_", "-o", "out"], "").out;
    let counts: String =
        written.lines().map(|it| folder.coasp(&["extensions", it, "--count"], "").out).collect();
    assert_eq!(counts, "6\n15\n5\n");
}

#[test]
fn a_generated_theory_has_its_strata_in_a_file() {
    let (folder, name) = (Folder::with(&[]), "kernel.product_binary_2,0,0_,parts_3,0,0,0_,0,0_");
    let path = folder.coasp(&["generate", name, "-o", "."], "").out;
    let run = folder.coasp(&["extensions", path.trim(), "--strata", "--count", "--prover=lookup"], "");
    assert_eq!(
        (run.out, run.err),
        (
            std::fs::read_to_string(folder.0.path().join(format!("{name}.str"))).unwrap() + "4\n",
            String::new()
        )
    );
}

#[test]
fn a_file_of_strata_is_used_or_refused_or_passed_over() {
    let theory = "a => b; : a -> a; : c -> c; b : -> d;";
    let run = |strata: &str| {
        let folder = Folder::with(&[("t.dt", theory), ("t.str", strata)]);
        folder.coasp(&["extensions", "t.dt", "--json", "--strata", "--prover=local-tableau"], "")
    };
    let given = run("% coarse\n\nStratum 1: 2 1 % both\r\nStratum 2: 3");
    assert_eq!((&given.json()["strata"], given.err.as_str()), (&json!([[1, 2], [3]]), ""));
    assert_eq!(generating(&given.json()), [[1, 2, 3]]);
    for (strata, words) in [
        ("Stratum 1: 2 3\nStratum 2: 1", ["t.str:1:14", "default 3 depends on default 1"]),
        ("Stratum 1: 1 2 3 4", ["t.str:1:18", "no default 4"]),
        ("Stratum 1: 1 2 3 0", ["t.str:1:18", "no default 0"]),
        ("Stratum 1: 1 2 3 2", ["t.str:1:", "default 2 is listed twice"]),
        ("Stratum 1: 1 3", ["t.str:1:", "default 2 is in no stratum"]),
        ("Stratum 2: 1 2 3", ["t.str:1:9", "expected stratum 1"]),
    ] {
        let run = run(strata);
        assert!(run.code == 2 && words.iter().all(|word| run.err.contains(word)), "{run:?}");
    }
    for foreign in ["2\n1 2\n3 3\n", "Stratum 1: d1 d2", ""] {
        let run = run(foreign);
        assert!(run.code == 0 && run.err.contains("t.str is passed over"), "{run:?}");
        assert_eq!(run.json()["strata"], json!([[1], [3], [2]]));
    }
}

#[test]
fn the_deres_engine_searches_by_strata() {
    let report = coasp(&["solve", "--engine=deres", "-n0", "--json", "--stats"], "{ a; b }. :- a, b.").json();
    assert!(
        report["stats"]["strata"].as_u64() > Some(1) && report["stats"]["conflicts"].is_null(),
        "{report}"
    );
}

#[test]
fn a_program_has_as_many_models_as_its_theory_has_extensions() {
    for encoding in "ker1 ker2 color3 color3.b ham1 ham2 maxind maxmatch perfmatch".split(' ') {
        let identifier = format!("{encoding}.board_4,2,0,0,1,0,0_");
        let count = |format, command| {
            coasp(&[command, "--count"], &coasp(&["generate", &identifier, "--format", format], "").out)
        };
        let (extensions, models) = (count("deres", "extensions"), count("lp", "solve"));
        assert_eq!((extensions.code, extensions.out), (0, models.out), "{encoding}");
    }
}

#[test]
fn a_drawing_marks_the_solution_and_keeps_names_as_text() {
    let folder = Folder::with(&[("g.txt", "<b> x&y\nx&y z\nz w\n")]);
    let svg = folder.coasp(&["generate", "perfmatch", "--graph", "g.txt", "--format", "svg"], "").out;
    assert_eq!(svg.matches(r#"<path class="chosen""#).count(), 2);
    assert!(svg.contains(">&lt;b&gt;<") && svg.contains(">x&amp;y<"), "{svg}");
    assert_eq!(folder.coasp(&["generate", "hamilton", "--graph", "g.txt", "--format", "svg"], "").code, 1);
}
