//! What the line editor does for the language: completion and colour.

use std::borrow::Cow;
use std::path::Path;

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::{Context, Helper, hint, validate};

use super::entry::{GOALS, Lexed};
use crate::program::library_names;
use crate::syntax::{Dialect, Token};

/// A longer line, as from a paste, is not coloured.
const LONGEST_COLOURED: usize = 2000;

/// What completion offers for a command's argument.
#[derive(Clone, Copy)]
pub enum Takes {
    Query,
    Path,
    Word(fn() -> Vec<String>),
    Other,
}

/// A command that starts with a colon.
pub struct Usage {
    pub name: &'static str,
    pub has_argument: bool,
    pub takes: Takes,
}

#[derive(Default)]
pub struct Editing {
    pub commands: Vec<Usage>,
    /// Each as `name/arity`.
    pub predicates: Vec<String>,
    /// Those of the library, in the same form.
    pub library: Vec<String>,
    pub dialect: Option<Dialect>,
    /// The version of the program that the predicates come from.
    pub version: Option<u64>,
}

impl Helper for Editing {}

impl hint::Hinter for Editing {
    type Hint = String;
}

impl validate::Validator for Editing {}

/// Where the last word of a text starts, if a word has letters, digits and the characters of `others`.
fn word_start(text: &str, others: &str) -> usize {
    text.trim_end_matches(|letter: char| letter.is_alphanumeric() || others.contains(letter)).len()
}

fn choices<'a>(
    text: &str,
    start: usize,
    words: impl Iterator<Item = (&'a str, String)>,
) -> (usize, Vec<Pair>) {
    let fitting = words.filter(|(_, word)| word.starts_with(&text[start..]));
    let mut pairs: Vec<_> =
        fitting.map(|(display, replacement)| Pair { display: display.into(), replacement }).collect();
    pairs.sort_by(|one, other| one.display.cmp(&other.display));
    (start, pairs)
}

fn paths(text: &str, start: usize) -> (usize, Vec<Pair>) {
    let name_start = text[start..].rfind('/').map_or(start, |slash| start + slash + 1);
    let folder = Some(&text[start..name_start]).filter(|folder| !folder.is_empty()).unwrap_or(".");
    let name = |entry: std::fs::DirEntry| {
        Some(entry.file_name().into_string().ok()? + if entry.path().is_dir() { "/" } else { "" })
    };
    let names: Vec<_> =
        Path::new(folder).read_dir().into_iter().flatten().flatten().filter_map(name).collect();
    let visible = names.iter().filter(|name| !name.starts_with('.') || name_start < text.len());
    choices(text, name_start, visible.map(|name| (name.as_str(), name.clone())))
}

impl Editing {
    fn command(&self, name: &str) -> Option<&Usage> {
        self.commands.iter().find(|command| command.name == name)
    }

    /// For the text before the cursor: where its last word starts, and what it may become.
    fn completions(&self, text: &str) -> (usize, Vec<Pair>) {
        let entry = text.trim_start();
        if let Some(command) = entry.strip_prefix(':').filter(|command| !command.starts_with(['-', '~'])) {
            let Some((name, rest)) = command.split_once(' ') else {
                let names = self
                    .commands
                    .iter()
                    .map(|it| (it.name, format!("{}{}", it.name, if it.has_argument { " " } else { "" })));
                return choices(text, text.len() - command.len(), names);
            };
            match self.command(name).map(|command| command.takes) {
                Some(Takes::Path) => {
                    return paths(text, text.len() - rest.trim_start_matches([' ', '\'', '"']).len());
                }
                Some(Takes::Word(words)) => {
                    return choices(
                        text,
                        word_start(text, "-"),
                        words().iter().map(|word| (word.as_str(), word.clone())),
                    );
                }
                Some(Takes::Query) => {}
                Some(Takes::Other) | None => return (text.len(), Vec::new()),
            }
        } else if entry.starts_with("consult(") || entry.starts_with('[') && !entry.contains(']') {
            let quote = text.rfind('\'').filter(|_| text.matches('\'').count() % 2 == 1);
            return paths(text, quote.map_or_else(|| word_start(text, "_-./"), |quote| quote + 1));
        }
        let start = word_start(text, "_");
        if text[..start].ends_with("library(") {
            return choices(text, start, library_names().map(|name| (name, format!("{name})"))));
        }
        let (negated, listing) = (text[..start].ends_with('-'), entry.starts_with("listing("));
        // With no letter typed, the library's many names would hide the program's.
        let library = self.library.iter().filter(|_| start < text.len() && !listing);
        let predicates = self.predicates.iter().chain(library).filter_map(|indicator| {
            let unsigned = if negated { indicator.trim_start_matches('-') } else { indicator };
            let (name, arity) = unsigned.rsplit_once('/')?;
            Some((
                indicator.as_str(),
                if listing {
                    unsigned.to_owned()
                } else {
                    format!("{name}{}", if arity == "0" { "" } else { "(" })
                },
            ))
        });
        let goals =
            GOALS.into_iter().filter(|_| text[..start].trim().is_empty()).map(|goal| (goal, goal.to_owned()));
        choices(text, start, predicates.chain(goals))
    }
}

impl Completer for Editing {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        Ok(self.completions(&line[..cursor]))
    }
}

fn painted(text: &str, style: &str) -> String {
    format!("\x1b[{style}m{text}\x1b[0m")
}

impl Highlighter for Editing {
    fn highlight<'l>(&self, line: &'l str, _: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        let name = line
            .split(' ')
            .next()
            .filter(|word| word.strip_prefix(':').and_then(|name| self.command(name)).is_some());
        let (mut text, mut done) =
            (name.map_or_else(String::new, |name| painted(name, "1")), name.map_or(0, str::len));
        for lexeme in Lexed::new(line, self.dialect.unwrap_or(Dialect::Prolog)).tokens(done as u32) {
            let style = match lexeme.token {
                Token::Variable => "36",
                Token::Not | Token::If | Token::Directive(_) => "35",
                Token::Quoted | Token::String => "32",
                _ => continue,
            };
            let (start, end) = (lexeme.span.start as usize, lexeme.span.end as usize);
            text.extend([&line[done..start], &painted(&line[start..end], style)]);
            done = end;
        }
        (text + &line[done..]).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        painted(prompt, "1").into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor && line.len() <= LONGEST_COLOURED
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn completed(text: &str) -> Vec<String> {
        let engines = Takes::Word(|| vec!["cdcl".into(), "incremental".into()]);
        let commands = [("compare", Takes::Query), ("engine", engines), ("save", Takes::Path)];
        let editing = Editing {
            commands: commands.map(|(name, takes)| Usage { name, has_argument: true, takes }).into(),
            predicates: ["reach/2", "ready/0", "-rich/1"].map(String::from).into(),
            library: vec!["maplist/2".into()],
            ..Editing::default()
        };
        let (start, pairs) = editing.completions(text);
        pairs.iter().map(|pair| format!("{}{}", &text[..start], pair.replacement)).collect()
    }

    #[test]
    fn each_place_has_its_own_words() {
        assert_eq!(completed("re"), ["reach(", "ready", "retract(", "retractall("]);
        assert_eq!(completed("é, not re"), ["é, not reach(", "é, not ready"]);
        assert_eq!(completed(":compare -ri"), [":compare -rich("]);
        assert_eq!(completed("listing(reac"), ["listing(reach/2"]);
        assert_eq!(completed("mapl"), ["maplist("]);
        assert_eq!(completed("use_module(library(clp"), ["use_module(library(clpfd)"]);
        assert_eq!(completed(":eng"), [":engine "]);
        assert_eq!(completed(":engine in"), [":engine incremental"]);
        assert_eq!(completed("[a, exam"), ["[a, examples/"]);
        assert_eq!(completed(":save examples/move_w"), [":save examples/move_win.lp"]);
    }
}
