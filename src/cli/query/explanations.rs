//! The flags that ask for explanations, and the page that `--html` writes.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::explain::{Page, Style, Tree};
use crate::syntax::{Prefix, Sources};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Explanations")]
pub struct ExplainArguments {
    /// Show each answer's justification
    #[arg(long, conflicts_with = "code")]
    pub tree: bool,
    /// Show it in English, from the #pred templates
    #[arg(long, conflicts_with = "code")]
    pub human: bool,
    /// Justify the global constraints too, and shorten nothing
    #[arg(long, conflicts_with = "code")]
    pub long: bool,
    /// Show the justification as --tree does; that is the middle length
    #[arg(long, conflicts_with_all = ["long", "short", "code"])]
    pub mid: bool,
    /// Show only the literals that have a #pred template
    #[arg(long, conflicts_with_all = ["long", "code"])]
    pub short: bool,
    /// Leave the negations out of the justification
    #[arg(long, conflicts_with_all = ["why_not", "code"])]
    pub pos: bool,
    /// Write the answers, their justifications and the rules and facts that those use as a page
    #[arg(long, value_name = "FILE", conflicts_with = "code")]
    pub html: Option<PathBuf>,
    /// Put the whole source on that page, with every row of every table
    #[arg(long, requires = "html")]
    pub html_source: bool,
    /// If the query fails, show where each of its rules stops
    #[arg(long, conflicts_with = "code")]
    pub why_not: bool,
    /// Ask whether the query holds in every stable model
    #[arg(long, conflicts_with_all = ["code", "all_models"])]
    pub cautious: bool,
    /// Set by a prefix that asks for the model in English, with or without a tree.
    #[arg(skip)]
    pub english_model: bool,
}

impl ExplainArguments {
    /// Adds what a query prefix of s(CASP), such as `?++`, asks for.
    pub fn add_prefix(&mut self, prefix: Prefix) {
        self.tree |= prefix.tree;
        self.human |= prefix.human && prefix.tree;
        self.english_model = prefix.human && prefix.model;
        self.long |= prefix.long;
    }

    pub fn shows_tree(&self) -> bool {
        self.tree
            || self.human
            || (self.long || self.mid || self.short || self.pos) && !self.why_not && self.html.is_none()
    }

    /// Applies `--pos` and `--short`.
    pub fn narrowed(&self, mut tree: Tree) -> Tree {
        if self.pos {
            tree.keep_positive();
        }
        if self.short {
            tree.keep_annotated();
        }
        tree
    }

    pub fn style(&self) -> Style {
        Style { english: self.human, long: self.long }
    }
}

/// Refuses to overwrite a file that is not a page. A user who forgets the page's name writes `--html rules.pl`.
pub fn check_page_path(path: &Path) -> Result<(), String> {
    const START: &[u8] = b"<!doctype html";
    let is_page = path
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("html") || end.eq_ignore_ascii_case("htm"));
    let mut start = Vec::new();
    if !is_page && path.is_file() {
        std::fs::File::open(path)
            .and_then(|file| file.take(START.len() as u64).read_to_end(&mut start))
            .map_err(|error| unwritable(path, &error))?;
    }
    match start.is_empty() || start.eq_ignore_ascii_case(START) {
        true => Ok(()),
        false => Err(format!("--html would overwrite {}, which is not a page", path.display())),
    }
}

pub fn write_page(path: &Path, page: &Page, sources: &Sources) -> Result<(), String> {
    std::fs::write(path, page.html(sources)).map_err(|error| unwritable(path, &error))
}

fn unwritable(path: &Path, error: &std::io::Error) -> String {
    format!("cannot write {}: {error}", path.display())
}
