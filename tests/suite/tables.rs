//! `--facts`: tables as facts.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::case::describe;
use crate::command::{Folder, Run};

fn ask(table: &str, query: &str, flags: &[&str]) -> Run {
    let arguments = [&["--facts", "t=t.csv", "--json", "--no-model", "-n0", "-q", query], flags].concat();
    Folder::with(&[("t.csv", table)]).coasp(&arguments, "")
}

#[track_caller]
fn rows(table: &str, query: &str, flags: &[&str]) -> Vec<String> {
    ask(table, query, flags).json()["answers"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn any_delimiter_gives_the_same_facts() {
    for table in [
        "ann,\"x;y\"\nBo Li,2\n",
        "ann;\"x;y\"\r\n\r\nBo Li;2\r\n;\r\n",
        "\u{feff}ann\tx;y\nBo Li\t2",
        "\"ann\", \"x;y\"\n Bo Li ,\"2\"\n",
        "sep=|\nann|x;y\nBo Li|2\n",
    ] {
        assert_eq!(rows(table, "t(A,B)", &[]), ["A = ann, B = 'x;y'", "A = 'Bo Li', B = 2"], "{table}");
    }
    assert_eq!(rows("a;b,c\n", "t(A,B)", &["--delimiter", ","]), ["A = 'a;b', B = c"]);
    assert!(ask("a;b,c\n", "t(A,B)", &[]).err.contains("choose with --delimiter"));
}

#[test]
fn a_header_is_passed_over_on_request() {
    assert_eq!(rows("name\nann\n", "t(A)", &[]), ["A = name", "A = ann"]);
    assert_eq!(rows("\nname\nann\n", "t(A)", &["--header"]), ["A = ann"]);
    assert!(ask("name,age\nann,7\n", "true", &[]).err.contains("looks like a heading"));
    let empty = ask("name\n", "t(A)", &["--header"]);
    assert_eq!((empty.code, &*empty.err), (1, ""));
}

#[test]
fn numbers_are_numbers_and_all_else_is_an_atom() {
    let cells = "-3 +4 0 .5 -0.25 1e3 12345678901234567890 007 1/2 0x1f 1_0 2024-01-02 X _ 1e5000";
    let values =
        "-3 4 0 1/2 -1/4 1000 12345678901234567890 '007' '1/2' '0x1f' '1_0' '2024-01-02' 'X' '_' '1e5000'";
    let expected: Vec<_> = values.split(' ').map(|value| format!("A = {value}")).collect();
    assert_eq!(rows(&cells.replace(' ', "\n"), "t(A)", &[]), expected);
    let doubted = ask("a;1.5\nb;1,5\n", "t(A,B)", &[]).err;
    assert!(doubted.contains("`1,5` is read as an atom") && doubted.contains("t.csv:2:5"), "{doubted}");
}

#[test]
fn a_cell_is_never_a_rule_or_a_constant() {
    let folder =
        Folder::with(&[("t.csv", "n\n\"a'). bad. t('b\"\nc\\\n"), ("p.lp", "#const n = 1. #defined bad/0.")]);
    let models = folder.coasp(&["solve", "p.lp", "--facts", "t=t.csv", "--json"], "").models();
    assert_eq!(models, [[r"t('a\'). bad. t(\'b')", r"t('c\\')", "t(n)"]]);
}

#[test]
fn the_toplevel_keeps_a_table_through_its_changes() {
    let folder = Folder::with(&[("t.csv", "1\n2\n"), ("p.pl", "p(X) :- t(X).")]);
    let script = "[p].\nretract(t(1)).\nmake.\np(X).\n";
    assert_eq!(folder.coasp(&["--facts", "t=t.csv", "--no-model", "-n0"], script).out, "X = 2\nyes\n");
}

#[test]
fn a_broken_table_is_refused_at_its_row() {
    for (table, words) in
        [("a,b\n\nc\n", ["t.csv:3:1", "this has 1"]), ("a,b\nc,\"d\ne,f\n", ["t.csv:2:1", "never closed"])]
    {
        let run = ask(table, "true", &[]);
        assert!(run.code == 2 && words.iter().all(|word| run.err.contains(word)), "{run:?}");
    }
    for flag in ["--facts=T=t.csv", "--facts=t", "--facts=t=absent.csv", "--delimiter=ab"] {
        assert_eq!(ask("a", "true", &[flag]).code, 2, "{flag}");
    }
}

#[test]
fn any_cells_come_through_as_they_are() {
    let pieces = ["a", "B", "'", "\"", "\\", ",", ";", "\t", "\n", " ", "%", ").", ":-", "é", "/*", "1"];
    let mut random = StdRng::seed_from_u64(0);
    let (mut table, mut program) = (String::new(), String::new());
    for row in 0..500 {
        let length = random.random_range(0..6);
        let cell: String = (0..length).filter_map(|_| pieces.choose(&mut random).copied()).collect();
        let cell = format!("<{cell}>");
        table += &format!("{row},\"{}\"\n", cell.replace('"', "\"\""));
        let codes: String = cell.chars().map(|it| format!("\\u{:04x}", u32::from(it))).collect();
        program += &format!("u({row},'{codes}').\n");
    }
    let folder = Folder::with(&[("t.csv", &table), ("u.lp", &program)]);
    let run = folder.coasp(&["u.lp", "--facts", "t=t.csv", "-q", "#count { R : t(R,C), u(R,C) } = 500"], "");
    assert_eq!(run.code, 0, "{run:?}");
}
