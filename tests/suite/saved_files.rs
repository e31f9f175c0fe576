//! A file means the same however it was saved, in every format.

use std::fs;
use std::path::Path;

use crate::command::Folder;

/// The text as various editors and systems would save it.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{feff}{windows}");
    // Spaces inside quotes are part of a name.
    let respaced = |space: &str| {
        let line =
            |line: &str| if line.contains(['\'', '"']) { line.into() } else { line.replace(' ', space) };
        text.split_inclusive('\n').map(line).collect::<String>().into_bytes()
    };
    vec![
        ("byte-order mark", marked.clone().into_bytes()),
        ("UTF-16LE", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16BE with no mark", text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned()),
        ("CR", text.replace('\n', "\r").into_bytes()),
        ("no final newline", text.trim_end().into()),
        ("tabs", respaced("\t")),
        ("non-breaking spaces", respaced("\u{a0}")),
    ]
}

#[track_caller]
fn assert_unmoved(folder: &Folder, name: &str, text: &str, arguments: &[&str]) {
    folder.write(name, text);
    let clean = folder.coasp(arguments, "");
    assert_eq!(clean.code, 0, "{name}: {clean:?}");
    for (way, bytes) in savings(text) {
        folder.write(name, bytes);
        let run = folder.coasp(arguments, "");
        assert_eq!((run.code, &run.out), (0, &clean.out), "{name} with {way}: {}", run.err);
    }
}

#[test]
fn every_example_gives_the_same_answers() {
    let mut files = Vec::new();
    let mut folders = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("examples")];
    while let Some(folder) = folders.pop() {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() { folders.push(path) } else { files.push(path) }
        }
    }
    let folder = Folder::with(&[]);
    let name = |path: &Path| path.file_name().unwrap().to_str().unwrap().to_owned();
    files.iter().for_each(|path| folder.write(&name(path), fs::read(path).unwrap()));
    for path in files {
        let (name, text) = (name(&path), fs::read_to_string(&path).unwrap());
        let arguments: &[&str] = match path.extension().unwrap().to_str().unwrap() {
            "pl" | "lp" if text.contains("\n?-") && !text.contains("#askable") => &[&name, "--json"],
            "pl" | "lp" => &[&name, "--code"],
            "dt" | "thc" | "dc" => &["extensions", &name, "-n0"],
            _ => continue,
        };
        assert_unmoved(&folder, &name, &text, arguments);
    }
}

#[test]
fn so_does_every_other_format() {
    let folder = Folder::with(&[]);
    let aspif = "asp 1 0 0\n1 1 1 1 0 0\n4 5 café 1 1\n0\n";
    assert_unmoved(&folder, "a.aspif", aspif, &["solve", "a.aspif", "-n0"]);
    assert_unmoved(
        &folder,
        "a.csv",
        "Zoë, 1\ncafé, 2\n",
        &["--facts", "t=a.csv", "--delimiter=,", "-q", "t(A,B)", "-n0"],
    );
    assert_unmoved(
        &folder,
        "a.col",
        "c thé\np edge 3 2\ne 1 2\ne 2 3\n",
        &["generate", "maxind", "--graph", "a.col"],
    );
    assert_unmoved(&folder, "a.txt", "Zoë café\ncafé b\n", &["generate", "maxind", "--graph", "a.txt"]);
    assert_unmoved(&folder, "a.dt", "café;\ncafé : thé -> thé;\n", &["extensions", "a.dt"]);
    let script = "#!/usr/bin/env coasp\nassert((café(1))).\n:models\ncafé(X).\n";
    assert_unmoved(&folder, "script", script, &["script"]);
}

#[test]
fn names_may_be_in_any_script() {
    for name in ["кот", "γάτα", "猫", "ねこ", "고양이", "बिल्ली", "قِطّة", "חתול", "แมว", "ကြောင်", "mèo"]
    {
        let folder = Folder::with(&[
            ("a.lp", &format!("{name}({name}). p(Ж) :- {name}(Ж).")),
            ("a.dt", &format!("{name}; {name} : -> q;")),
        ]);
        assert_eq!(folder.coasp(&["a.lp", "-q", &format!("p({name})")], "").code, 0, "{name}");
        assert_eq!(folder.coasp(&["extensions", "a.dt", "--in-all", "q"], "").code, 0, "{name}");
    }
}

#[test]
fn an_accent_may_be_apart_from_its_letter() {
    let folder = Folder::with(&[("a.lp", "cafe\u{301}(1)."), ("t.csv", "the\u{301}")]);
    assert_eq!(folder.coasp(&["a.lp", "--facts", "t=t.csv", "-q", "café(1), t(thé)"], "").code, 0);
}

#[test]
fn the_symbols_of_a_paper_are_read() {
    let folder = Folder::with(&[("a.lp", "n(1..3). ¬q(X) ← n(X), X ≠ 2, X ≤ 2. p(X) ← ¬q(X).")]);
    assert_eq!(folder.coasp(&["a.lp", "-q", "p(X)", "-n0", "--no-model"], "").out, "X = 1\nyes\n");
}
