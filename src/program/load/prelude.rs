//! The library that is written in Prolog.
//!
//! A predicate's clauses form one paragraph under the line `%! name/arity`, or `%% name/arity` if only the prelude
//! may call it. Only the paragraphs that a program needs are parsed, so the library's size costs nothing at start-up.
//!
//! The prelude passes no closures of its own: a goal that is called at run time is sought among the program's predicates.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::{Failure, Loaded, Loader};
use crate::program::lower::Lowerer;
use crate::syntax::{Dialect, Parser};

const SOURCE_NAME: &str = "<prelude>";

/// Who may call a predicate. Each may also call what those before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Caller {
    Asp,
    Prolog,
    /// A program that imports `library(clpfd)`.
    Clpfd,
    Prelude,
}

macro_rules! files {
    ($($name:literal for $caller:ident,)*) => {
        const FILES: &[(&str, Caller)] =
            &[$((include_str!(concat!("../../../prelude/", $name, ".pl")), Caller::$caller)),*];
    };
}

files! {
    "lists" for Asp,
    "apply" for Prolog,
    "assoc" for Prolog,
    "control" for Prolog,
    "ordsets" for Prolog,
    "prolog_lists" for Prolog,
    "system" for Prolog,
    "text" for Prolog,
    "clpfd" for Clpfd,
}

#[derive(Clone, Copy)]
pub struct Paragraph {
    pub name: &'static str,
    pub arity: u32,
    /// The least privileged of those who may call it.
    pub caller: Caller,
    /// How many lines of its file precede it.
    line: usize,
    text: &'static str,
}

fn paragraphs_of(
    &(file, public): &(&'static str, Caller),
) -> impl Iterator<Item = Paragraph> + Clone + use<> {
    let mut next_line = 0;
    file.split("\n\n").filter_map(move |text| {
        let line = next_line;
        next_line += text.bytes().filter(|&byte| byte == b'\n').count() + 2;
        let (mark, indicator) = text.lines().next()?.split_once(' ')?;
        let caller = [("%!", public), ("%%", Caller::Prelude)].into_iter().find(|it| it.0 == mark)?.1;
        let (name, arity) = indicator.rsplit_once('/')?;
        Some(Paragraph { name, arity: arity.parse().ok()?, caller, line, text })
    })
}

/// Every paragraph, in the order of the files.
pub fn paragraphs() -> impl Iterator<Item = Paragraph> + Clone {
    FILES.iter().flat_map(paragraphs_of)
}

/// Each file is indexed when a search first reaches it.
pub fn find(name: &str, arity: u32, caller: Caller) -> Option<Paragraph> {
    type Index<'a> = FxHashMap<(&'a str, u32), Paragraph>;
    static INDEXES: [OnceLock<Index>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let found = FILES.iter().zip(&INDEXES).filter(|(file, _)| file.1 <= caller).find_map(|(file, index)| {
        let index: &Index =
            index.get_or_init(|| paragraphs_of(file).map(|it| ((it.name, it.arity), it)).collect());
        index.get(&(name, arity)).copied()
    });
    found.filter(|paragraph| paragraph.caller <= caller)
}

impl Loaded {
    /// What the rules of the Prolog dialect count as.
    pub(super) fn caller(&self) -> Caller {
        if self.has_clpfd { Caller::Clpfd } else { Caller::Prolog }
    }
}

impl Loader<'_> {
    pub(super) fn load_paragraph(&mut self, paragraph: Paragraph) -> Result<(), Failure> {
        // Blank lines stand for what precedes, so that places are those of the prelude's file.
        let text = "\n".repeat(paragraph.line) + paragraph.text;
        let source = self.loaded.sources.add(SOURCE_NAME, text, Dialect::Prolog)?;
        let mut parser = Parser::new(&source);
        while let Some(statement) = parser.next_tree() {
            let (ast, form, span) = statement?;
            Lowerer::new(self.loaded, &mut self.evidence, self.limits, &source, ast, span)
                .in_prelude()
                .statement(form)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rustc_hash::FxHashSet;

    #[test]
    fn no_two_paragraphs_define_the_same_predicate() {
        let mut seen = FxHashSet::default();
        super::paragraphs()
            .for_each(|it| assert!(seen.insert((it.name, it.arity)), "{}/{}", it.name, it.arity));
    }
}
