//! Declared tables, a verdict for every row, interviews, and the reports that other programs read.

use serde_json::json;

use crate::command::{Folder, Run};

const RULES: &str = "#input pay(id:text, born:date, gross:money, hours:optional(number)).
    low(P,A) :- pay(P,B,G,_), date_before(B,date(2000,1,1)), G < 2000, A is (2000 - G) / 4.
    busy(P) :- pay(P,_,_,H), H > 35.";
const PLAIN: &str = "id,born,gross,hours\n007,1990-12-25,1234.50,40\n=1+1,1985-02-01,2100.00,\n";
const DECIDED: &str = "Id,result,A,reason\n007,yes,191.375,\n'=1+1,no,,\n";

fn run(table: &str, flags: &[&str]) -> Run {
    let folder = Folder::with(&[("rules.pl", RULES), ("table", table)]);
    folder.coasp(&[&["rules.pl", "--facts", "pay=table"], flags].concat(), "")
}

fn decide(table: &str, query: &str, flags: &[&str]) -> Run {
    run(table, &[&["--for-each", "pay(Id,_,_,_)", "-q", query], flags].concat())
}

#[test]
fn a_table_gives_the_same_decisions_however_it_is_saved() {
    let german = "Lohn;;;\nGROSS;Hours;Born;ID\n1.234,50 €;40;25.12.1990;007\n2.100 €;;01.02.1985;=1+1\n";
    let american =
        "id,x,born,gross,hours\r\n007,a,12/25/1990,\"$1,234.50\",40\r\n=1+1,b,2/1/1985,\"$2,100\",\r\n";
    let lines = r#"{"id":"007","born":"1990-12-25","gross":1234.5,"hours":40}
        {"id":"=1+1","born":"1985-02-01","gross":2100,"hours":null}"#;
    for table in [PLAIN, german, american, lines] {
        let run = decide(table, "low(Id,A)", &["--csv"]);
        assert_eq!((run.code, &*run.out, &*run.err), (0, DECIDED, ""), "{table}");
    }
}

#[test]
fn a_column_that_cannot_settle_its_convention_names_the_flag() {
    let table = "id,born,gross,hours\na,01/02/1990,5,1\n";
    let run = decide(table, "low(Id,A)", &[]);
    assert_eq!(run.code, 2);
    assert!(
        ["row 2", "`born`", "01/02/1990", "--date-order"].iter().all(|it| run.err.contains(it)),
        "{}",
        run.err
    );
    assert_eq!(decide(table, "low(Id,A)", &["--date-order", "born=dmy"]).code, 0);
}

#[test]
fn an_unknown_case_names_its_cell_and_does_not_stop_the_rest() {
    let run = decide(&format!("{PLAIN}z,1990-01-01,1,2\n"), "busy(Id)", &["--json"]);
    let reports = run.reports();
    assert_eq!(reports.iter().map(|it| &it["result"]).collect::<Vec<_>>(), ["yes", "unknown", "no"]);
    let reason = reports[1]["reason"].as_str().unwrap();
    assert!(reason.contains("row 3") && reason.contains("hours"), "{reason}");
    assert_eq!(run.code, 3);
}

#[test]
fn threads_keep_the_order_of_the_table() {
    let table: String = (0..3000).map(|row| format!("p{row},1990-01-01,{row},\n")).collect();
    let [one, three] = ["1", "3"]
        .map(|threads| decide(&table, "low(Id,A)", &["--no-header", "--csv", "--threads", threads]).out);
    assert_eq!((one.lines().count(), &one), (3001, &three));
}

#[test]
fn a_page_holds_no_other_row_unless_asked() {
    let folder = Folder::with(&[("rules.pl", RULES), ("pay.csv", PLAIN)]);
    let page = |query, flags: &[&str]| {
        let arguments = ["rules.pl", "--facts", "pay=pay.csv", "-q", query, "--html", "page.html"];
        folder.coasp(&[&arguments, flags].concat(), "");
        std::fs::read_to_string(folder.0.path().join("page.html")).unwrap()
    };
    assert!(!page("low('007',A)", &[]).contains("1985"));
    assert!(!page("low('=1+1',A)", &[]).contains("1990"));
    assert!(page("low('007',A)", &["--html-source"]).contains("1985"));
}

#[test]
fn an_interview_goes_back_and_past_what_is_not_known() {
    let folder = Folder::with(&[("rules.pl", "#askable a, b. p :- a. p :- b. ?- p.")]);
    let code = |replies| folder.coasp(&["interview", "rules.pl"], replies).code;
    let replies = ["yes\n", "no\nno\n", "don't know\nyes\n", "don't know\nno\n", "no\nback\nwhy?\nyes\n", ""];
    assert_eq!(replies.map(code), [0, 1, 0, 3, 0, 3]);
    let report = folder.coasp(&["rules.pl", "--given", "not a", "--json"], "").json();
    assert_eq!(report["questions"], json!(["b"]));
}

#[test]
fn every_entry_prints_one_line_of_json() {
    let entries = "assert(p(1)).\np(X).\np(.\nq.\nlisting.\n:nonsense\n:models\nhalt.\n";
    let run = Folder::with(&[]).coasp(&["--json-lines"], entries);
    let lines = run.reports();
    let results: Vec<_> = lines.iter().map(|line| &line["result"]).collect();
    assert_eq!(results, ["done", "yes", "error", "no", "done", "error", "yes", "done"]);
    assert!(lines[2]["errors"][0].is_object() && lines[3]["warnings"][0].is_object());
    assert_eq!((&lines[4]["text"], &*run.err), (&json!("p(1).\n"), ""));
}

#[test]
fn check_reports_in_json_whether_or_not_the_program_loads() {
    let folder =
        Folder::with(&[("rules.pl", RULES), ("pay.csv", PLAIN), ("other.csv", "who,paid\nann,£5\n")]);
    let check = |facts| folder.coasp(&["check", "--json", "rules.pl", "--facts", facts], "").json();
    let (good, bad) = (check("pay=pay.csv"), check("pay=other.csv"));
    assert_eq!((&good["result"], &good["tables"][0]["rows"]), (&json!("ok"), &json!(2)));
    assert!(bad["result"] == "error" && bad["errors"][0].is_object());
    assert_eq!(bad["tables"][0]["declaration"], "#input pay(who:text, paid:money).");
}

#[test]
fn a_case_is_held_to_the_denials_that_earlier_cases_have_met_in_another_way() {
    let rules =
        "n(1..4). { on(N) } :- n(N). :- #sum { N : on(N) } > 3. :- not on(1), not on(2). :- on(2), on(1).";
    let run = Folder::with(&[("rules.lp", rules)])
        .coasp(&["rules.lp", "--for-each", "n(N)", "-q", "on(N)", "--csv"], "");
    assert_eq!(run.out, "N,result,reason\n1,yes,\n2,yes,\n3,no,\n4,no,\n");
}

#[test]
fn what_a_case_writes_goes_to_standard_error() {
    let folder = Folder::with(&[("rules.pl", "n(1). n(2). say(N) :- write(N).")]);
    let run = folder.coasp(&["rules.pl", "--for-each", "n(N)", "-q", "say(N)", "--csv"], "");
    assert_eq!((&*run.out, &*run.err), ("N,result,reason\n1,yes,\n2,yes,\n", "12"));
}

#[test]
fn check_takes_the_program_of_a_table_from_a_pipe() {
    let report = Folder::with(&[("pay.csv", PLAIN)])
        .coasp(&["check", "--json", "--facts", "pay=pay.csv"], "#input pay(gross:money).");
    assert_eq!(report.json()["tables"][0]["declaration"], "#input pay(gross:money).");
}

#[test]
fn a_counter_model_on_a_page_has_no_other_row() {
    let rules = "{ audit(P) } :- pay(P,_,_,_). :- pay(P,_,G,_), G > 2000, not audit(P).";
    let folder = Folder::with(&[("rules.pl", &format!("{RULES} {rules}")), ("pay.csv", PLAIN)]);
    let page = |flags: &[&str]| {
        let arguments =
            ["rules.pl", "--facts", "pay=pay.csv", "-q", "audit('007')", "--cautious", "--html", "page.html"];
        assert_eq!(folder.coasp(&[&arguments, flags].concat(), "").code, 1);
        std::fs::read_to_string(folder.0.path().join("page.html")).unwrap()
    };
    assert!(page(&[]).contains("Counter-model") && page(&[]).contains("not audit('007')"));
    assert!(!page(&[]).contains("=1+1") && page(&["--html-source"]).contains("audit('=1+1')"));
}
