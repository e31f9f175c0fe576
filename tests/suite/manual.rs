//! Runs the commands that README.md and docs/ show, and holds their output to what is printed there.
//!
//! - In a `console` block, a line that starts with `$ ` is a command, and the lines under it are what it
//!   writes to standard output and error. Under a command, a line that starts with `?- ` is typed into it.
//! - White space and times do not count, and `…` stands for any text. A command with nothing under it
//!   only has to end in yes or no.
//! - Any other block whose first line is a comment with a file's name, such as `% birds.pl`, makes that file.
//! - Each page runs in a fresh folder that has `examples/`. A command that needs a program beyond
//!   [`TOOLS`], such as cargo or clingo, is passed over.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::command::{Folder, finish};

const TOOLS: [&str; 12] =
    ["coasp", "cat", "cut", "echo", "grep", "head", "ls", "printf", "seq", "sort", "tail", "wc"];

#[derive(Default)]
struct Transcript {
    command: String,
    typed: String,
    shown: String,
}

fn transcripts(block: &str) -> Vec<Transcript> {
    let mut all: Vec<Transcript> = Vec::new();
    for line in block.lines() {
        if let Some(command) = line.strip_prefix("$ ") {
            all.push(Transcript { command: command.into(), ..Transcript::default() });
            continue;
        }
        let latest = all.last_mut().expect("a console block starts with `$ `");
        match line.strip_prefix("?- ") {
            _ if latest.command.ends_with('\\') => latest.command.extend(["\n", line]),
            Some(typed) => latest.typed.extend([typed, "\n"]),
            None => latest.shown.extend([line, "\n"]),
        }
    }
    all
}

fn needs_only_tools(command: &str) -> bool {
    let unquoted: String =
        command.split('\'').step_by(2).flat_map(|part| part.split('"').step_by(2)).collect();
    let code = unquoted.split(" #").next().unwrap_or_default().replace(">&", ">");
    code.split(['|', ';', '&'])
        .filter_map(|stage| stage.split_whitespace().next())
        .all(|it| TOOLS.contains(&it))
}

/// The words of a text, less its times.
fn essence(text: &str) -> String {
    let is_unit = |word: &str| matches!(word.trim_end_matches([',', ';', ')']), "µs" | "ms" | "s");
    let mut words: Vec<&str> = Vec::new();
    for word in text.split_whitespace() {
        let previous = words.last().copied().unwrap_or_default();
        if is_unit(word) && previous.parse::<f64>().is_ok() {
            words.pop();
        } else if !previous.ends_with("seconds:") || word.parse::<f64>().is_err() {
            words.push(word);
        }
    }
    words.join(" ")
}

fn fits(shown: &str, output: &str) -> bool {
    let (shown, output) = (essence(shown).replace('…', "..."), essence(output));
    let parts: Vec<&str> = shown.split("...").map(str::trim).collect();
    let [first, middle @ .., last] = &parts[..] else { return shown == output };
    let rest = output.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.iter().fold(rest, |rest, part| Some(rest?.split_once(part)?.1)).is_some()
}

/// What is wrong with a transcript, if anything.
fn fault(Transcript { command, typed, shown }: &Transcript, folder: &Folder) -> Option<String> {
    let binaries = Path::new(env!("CARGO_BIN_EXE_coasp")).parent().unwrap();
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec 2>&1\n{command}")]).current_dir(folder.0.path());
    shell.env("PATH", format!("{}:{}", binaries.display(), env::var("PATH").unwrap()));
    let run = finish(shell.stdin(Stdio::piped()).stdout(Stdio::piped()), typed);
    let holds = if shown.is_empty() { run.code < 2 } else { fits(shown, &run.out) };
    (!holds)
        .then(|| format!("$ {command}\n{shown}-- but it exits with {} and prints:\n{}", run.code, run.out))
}

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|end| end == "md"))
        .chain([root.join("README.md")])
        .collect()
}

#[test]
fn the_commands_print_what_the_manual_shows() {
    let (mut faults, mut count) = (Vec::new(), 0);
    for page in pages() {
        let (text, folder) = (fs::read_to_string(&page).unwrap(), Folder::with(&[]));
        let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
        std::os::unix::fs::symlink(examples, folder.0.path().join("examples")).unwrap();
        for (language, block) in text.split("\n```").skip(1).step_by(2).filter_map(|it| it.split_once('\n')) {
            if language == "console" {
                for transcript in transcripts(block).iter().filter(|it| needs_only_tools(&it.command)) {
                    faults.extend(fault(transcript, &folder).map(|it| format!("{}: {it}", page.display())));
                    count += 1;
                }
            } else if let Some(name) = block.lines().next().and_then(|line| line.strip_prefix("% "))
                && Path::new(name).extension().is_some()
                && !name.contains([' ', '/'])
            {
                folder.write(name, format!("{block}\n"));
            }
        }
    }
    assert!(faults.is_empty(), "{}\nThe head of {} gives the conventions.", faults.join("\n"), file!());
    assert!(count > 5, "only {count} commands were found");
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = text.split("\n```").step_by(2);
        let targets =
            prose.flat_map(|it| it.split("](").skip(1)).filter_map(|it| it.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.with_file_name(target).exists(), "{} links to {target}", page.display());
        }
    }
}

#[test]
fn a_transcript_allows_only_for_times_and_ellipses() {
    assert!(fits("cdcl 4  0.1 ms agrees\n...\nyes", "cdcl  4 1.25 s agrees\nmore\nyes\n"));
    assert!(!fits("cdcl 4 0.1 ms", "cdcl 5 0.1 ms") && !fits("a ... c", "a b") && !fits("a", "a b"));
    assert!(needs_only_tools("echo 'a | b.' | coasp solve 2>&1 # a; b") && !needs_only_tools("coasp | dot"));
}
