//! The queries and flags that come from s(CASP).

use crate::case::prolog;
use crate::command::Folder;

const BIRDS: &str = "#pred flies(X) :: '@(X) flies'. #pred feathered(X) :: '@(X) has feathers'.
    flies(X) :- bird(X), not heavy(X). bird(X) :- feathered(X). feathered(tit). heavy(emu).";

#[test]
fn scasp_is_a_query_that_may_ask_for_its_model_and_tree() {
    prolog(BIRDS)
        .yields("scasp(flies(X))", "X = tit")
        .yields("scasp(flies(X), [])", "X = tit")
        .yields("scasp(flies(emu), [model(_M)])", "no")
        .yields(
            "scasp((bird(X), not heavy(X)), [model(M), source(false)])",
            "M = [bird(tit),feathered(tit),not heavy(tit)], X = tit",
        )
        .yields(
            "scasp(flies(tit), [tree(T)])",
            "T = query-[flies(tit)-[bird(tit)-[feathered(tit)-[]],(not heavy(tit))-[]]]",
        );
    prolog("scasp(own,X) :- X = 1.").yields("scasp(A,B)", "A = own, B = 1");
    for query in
        ["scasp(flies(X), [model(X)])", "scasp(flies(_), [colour(red)])", "scasp(flies(_), []), true"]
    {
        assert_eq!(prolog(BIRDS).run(&["-q", query]).code, 2, "{query}");
    }
}

#[test]
fn flags_choose_the_lines_of_a_tree() {
    let shown = |flag| {
        let out = prolog(BIRDS).run(&["-q", "flies(tit)", "--human", "--no-model", flag]).out;
        ["tit flies", "bird", "has feathers", "heavy"].map(|words| out.contains(words))
    };
    assert_eq!(shown("--mid"), [true, true, true, true]);
    assert_eq!(shown("--pos"), [true, true, true, false]);
    assert_eq!(shown("--short"), [true, false, true, false]);
}

#[test]
fn digits_and_the_json_file_may_be_given_as_scasp_takes_them() {
    let folder = Folder::with(&[("third.pl", "?- X is 1/3.")]);
    for (flags, value) in [(&["-r", "2"][..], "0.33"), (&["-r3"], "0.333"), (&["-r"], "0.33333")] {
        assert_eq!(folder.coasp(&[flags, &["third.pl"]].concat(), "").out, format!("X = {value}\nyes\n"));
    }
    let read = |name| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    let printed = folder.coasp(&["--json=-", "third.pl"], "").out;
    assert_eq!(folder.coasp(&["--json=out", "third.pl"], "").out, "");
    assert_eq!(read("out"), printed);
    assert_eq!(folder.coasp(&["--json=third.pl", "third.pl"], "").code, 2);
    assert_eq!(read("third.pl"), "?- X is 1/3.");
}
