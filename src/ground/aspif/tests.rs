//! Reading and writing aspif, whole and damaged.

use rand::rngs::StdRng;
use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand::{RngExt, SeedableRng};

use super::*;
use crate::ground::propositional::GroundProgram;

const EVERY_FORM: &str = "asp 1 0 0
1 1 2 1 2 0 0
1 0 1 3 1 2 2 1 1 -2 3
1 0 2 4 5 0 2 3 -1
1 0 0 0 1 5
2 1 1 -4 7
2 0 2 1 -1 2 2
5 6 1
7 4 1 -2 3 1 -2
8 0 1 1 1
8 1 0 2 2 -3
3 2 1 2
4 6 \"é b\" 0
4 1 a 1 1
0
";

fn read(text: &str) -> Result<GroundProgram, Error> {
    let mut reader = Reader::new(text)?;
    while reader.step()? {}
    Ok(reader.program)
}

fn rewritten(text: &str) -> String {
    let mut bytes = Vec::new();
    write(&for_clasp(&read(text).unwrap(), &crate::limits::Limits::default()).unwrap(), &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn what_is_read_is_written_back() {
    assert!(is_aspif(EVERY_FORM) && !is_aspif("asp :- b."));
    assert_eq!(rewritten(EVERY_FORM), EVERY_FORM);
    assert_eq!(rewritten(&EVERY_FORM.replace('\n', "\r\n")), EVERY_FORM);
}

#[test]
fn the_assumptions_of_the_last_step_become_rules() {
    assert_eq!(rewritten("asp 1 0 0\n10 note\n5 70 0\n6 1 -70\n0\n"), "asp 1 0 0\n1 0 0 0 1 1\n5 1 0\n0\n");
}

#[test]
fn steps_are_written_back_as_steps() {
    let text = "asp 1 0 0 incremental\n1 1 1 1 0 0\n2 0 1 1 1\n5 2 1\n5 3 2\n4 1 a 1 1\n0\n\
        1 0 1 3 0 1 1\n2 0 1 3 2\n5 2 3\n3 1 3\n4 1 b 1 3\n0\n0\n";
    let (mut reader, mut writer, mut bytes) = (Reader::new(text).unwrap(), Writer::incremental(), Vec::new());
    for has_more in [true, true, false] {
        assert_eq!(reader.step(), Ok(has_more));
        writer.step(&reader.program, &mut bytes).unwrap();
    }
    assert_eq!(String::from_utf8(bytes).unwrap(), text);
    let redefined = read("asp 1 0 0 incremental\n1 0 1 1 0 1 2\n0\n1 0 1 2 0 0\n0\n").unwrap_err();
    assert_eq!(redefined.to_string(), "line 4: this rule redefines an atom of an earlier step");
}

#[test]
fn a_repeated_text_is_shown_once() {
    let text = "asp 1 0 0\n4 1 a 1 1\n4 1 a 1 2\n4 1 b 1 1\n4 1 b 0\n4 1 b 0\n0\n";
    assert_eq!(rewritten(text), "asp 1 0 0\n1 0 1 3 0 1 1\n1 0 1 3 0 1 2\n4 1 b 0\n4 1 a 1 3\n0\n");
}

#[test]
fn weights_too_wide_for_clasp_are_written_as_normal_rules() {
    let text = rewritten("asp 1 0 0\n1 0 1 1 1 4294967296 1 2 4294967296\n0\n");
    assert_eq!(text, "asp 1 0 0\n1 0 1 3 0 1 2\n1 0 1 1 0 1 3\n0\n");
}

#[test]
fn errors_give_the_line_and_the_cause() {
    for (statements, message) in [
        ("1 0 1 -1 0 0\n0\n", "line 2: expected an atom, which is a positive number"),
        ("1 0 99999999999 1\n0\n", "line 2: expected an atom"),
        ("1 0 0 0 0 7\n0\n", "line 2: expected the end of the line"),
        ("1 0 0 0 0\n", "line 3: the input ends before the closing `0`"),
        ("4 1 é 0\n0\n", "line 2: expected a text of the stated length"),
        ("2 0 1 1 9223372036854775807\n2 0 1 1 -1\n0\n", "line 3: the weights add up to more than 2^63"),
        ("9 0 1 1\n0\n", "line 2: theory atoms are not supported"),
        ("11\n0\n", "line 2: there is no statement of type 11"),
        ("0\n0\n", "line 3: a second step needs the header `asp 1 0 0 incremental`"),
        ("7 6 1 0 0 0\n0\n", "line 2: expected a modifier, from 0 to 5"),
        ("8 -1 0 0\n0\n", "line 2: expected a vertex"),
    ] {
        assert_eq!(read(&format!("asp 1 0 0\n{statements}")).unwrap_err().to_string(), message);
    }
}

#[test]
fn every_truncation_is_an_error() {
    for (end, _) in EVERY_FORM.trim_end().char_indices() {
        assert!(read(&EVERY_FORM[..end]).is_err(), "cut at {end}");
    }
}

#[test]
fn any_text_is_refused_or_reads_back_as_itself() {
    let pieces = [
        "0",
        "1",
        "2",
        "3",
        "5",
        "6",
        "-1",
        "-2",
        "10",
        "\n",
        "é",
        "",
        "9223372036854775807",
        "-9223372036854775808",
    ];
    let (mut random, mut accepted) = (StdRng::seed_from_u64(0), 0);
    for _ in 0..5_000 {
        let mut words: Vec<String> = EVERY_FORM.split_inclusive([' ', '\n']).map(String::from).collect();
        for _ in 0..random.random_range(1..3) {
            let word = words[4..].choose_mut(&mut random).unwrap();
            word.replace_range(..word.len() - 1, pieces.choose(&mut random).unwrap());
        }
        let text = words.concat();
        if read(&text).is_ok() {
            // Reading numbers the atoms in order, so from then on nothing changes.
            let settled = rewritten(&rewritten(&text));
            assert_eq!(rewritten(&settled), settled, "{text}");
            accepted += 1;
        }
    }
    assert!((200..4_800).contains(&accepted), "{accepted} texts were read");
}
