//! A query's explanations as one page. It has no script and loads nothing: the tree is nested
//! `<details>`, which a keyboard can open.

use std::collections::{BTreeMap, BTreeSet};

use super::outline::{Line, Mention};
use super::{Place, Style, Tree, WhyNot};
use crate::resolve::{Answer, Basis, CounterModel};
use crate::syntax::{Sources, Span};

const STYLE: &str = include_str!("page.css");
/// The tree starts open down to this depth.
const OPEN_DEPTH: usize = 4;
/// Of a file with more bytes than this, only the lines that the page refers to are shown.
const WHOLE_FILE: usize = 1 << 20;

/// An answer with all that the page shows of it.
#[derive(Clone, Debug)]
pub struct Finding {
    pub answer: Answer,
    pub model: Vec<String>,
    pub tree: Option<Tree>,
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub query: String,
    pub verdict: String,
    pub findings: Vec<Finding>,
    pub counter_model: Option<CounterModel>,
    pub why_not: Option<WhyNot>,
    /// It opens in English.
    pub english: bool,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

struct Markup<'a> {
    out: String,
    sources: &'a Sources,
    /// The lines referred to, by the offset of their source.
    cited: BTreeMap<u32, BTreeSet<usize>>,
    trees: usize,
}

impl Page {
    pub fn html(&self, sources: &Sources) -> String {
        let mut markup = Markup { out: String::new(), sources, cited: BTreeMap::new(), trees: 0 };
        for (number, finding) in (1..).zip(&self.findings) {
            markup.section(&format!("Answer {number}"), |markup| {
                markup.answer(&finding.answer, &finding.model);
                finding.tree.iter().for_each(|tree| markup.tree("Justification", tree, false));
            });
        }
        if let Some(CounterModel { instance, model }) = &self.counter_model {
            markup.section("Counter-model", |markup| markup.answer(instance, &model.literals));
        }
        if let Some(why_not) = &self.why_not {
            markup.section("Failure", |markup| markup.why_not(why_not));
        }
        markup.section("Source", Markup::sources);
        let (query, verdict) = (escaped(&self.query), escaped(&self.verdict));
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>?- {query}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <h1><code>?- {query}</code></h1>\n<p class=\"verdict\">{verdict}</p>\n\
             <input type=\"checkbox\" id=\"english\"{}> <label for=\"english\">In English</label>\n\
             <main>\n{}</main>\n</body>\n</html>\n",
            if self.english { " checked" } else { "" },
            markup.out
        )
    }
}

impl Markup<'_> {
    fn section(&mut self, title: &str, fill: impl FnOnce(&mut Self)) {
        self.out += &format!("<section>\n<h2>{title}</h2>\n");
        fill(self);
        self.out += "</section>\n";
    }

    fn items(&mut self, class: &str, items: impl Iterator<Item = String>) {
        let items: String = items.map(|item| format!("<li><code>{}</code></li>\n", escaped(&item))).collect();
        self.out += &format!("<ul class=\"{class}\">\n{items}</ul>\n");
    }

    fn answer(&mut self, answer: &Answer, model: &[String]) {
        let lines: Vec<_> = answer.lines().collect();
        if !lines.is_empty() {
            self.out += "<h3>Bindings</h3>\n";
            self.items("bindings", lines.into_iter());
        }
        if !model.is_empty() {
            self.out += &format!("<details open><summary><h3>Model ({})</h3></summary>\n", model.len());
            self.items("model", model.iter().cloned());
            self.out += "</details>\n";
        }
    }

    fn why_not(&mut self, why_not: &WhyNot) {
        why_not.tree.iter().for_each(|tree| self.tree(why_not.tree_heading(), tree, true));
        if let Some(conflict) = &why_not.conflict {
            self.out += &format!("<h3>{}</h3>\n<ul>\n", why_not.conflict_heading());
            for (place, rule) in &conflict.rules {
                let link = self.link(place);
                self.out +=
                    &format!("<li><code>{}</code> <span class=\"note\">{link}</span></li>\n", escaped(rule));
            }
            self.out += "</ul>\n";
        }
    }

    fn link(&mut self, place: &Place) -> String {
        let source = self.sources.source(place.span).map_or(0, |source| source.start);
        self.cited.entry(source).or_default().insert(place.line);
        format!("<a href=\"#line-{source}-{}\">{}</a>", place.line, escaped(&place.to_string()))
    }

    fn tree(&mut self, title: &str, tree: &Tree, with_rules: bool) {
        const CLOSE: &str = "</ul></details></li>\n";
        self.trees += 1;
        self.out += &format!("<h3>{title}</h3>\n<ul class=\"tree\">\n");
        let mut open = 0;
        for line in tree.outline(with_rules) {
            self.out += &CLOSE.repeat(open - line.depth);
            let (content, state) = (self.line(&line), if line.depth < OPEN_DEPTH { " open" } else { "" });
            self.out += &match line.has_lines_below() {
                true => format!("<li><details{state}><summary>{content}</summary><ul>\n"),
                false => format!("<li class=\"leaf\">{content}</li>\n"),
            };
            open = line.depth + usize::from(line.has_lines_below());
        }
        self.out += &(CLOSE.repeat(open) + "</ul>\n");
    }

    fn line(&mut self, line: &Line) -> String {
        let [formal, english] =
            [false, true].map(|english| escaped(&line.words(Style { english, long: false })));
        let is_assumed = matches!(line.step.basis, Basis::Assumption | Basis::NotChosen | Basis::Circular);
        let mut notes: Vec<_> = line.remark().map(String::from).into_iter().collect();
        notes.extend(line.place().map(|place| self.link(place)));
        let mut label = String::new();
        match (line.label, line.mention) {
            (Some(number), Mention::Full) => {
                label = format!("<b id=\"step-{}-{number}\">[{number}]</b> ", self.trees)
            }
            (Some(number), _) => {
                notes.push(format!("<a href=\"#step-{}-{number}\">see [{number}]</a>", self.trees))
            }
            (None, _) => {}
        }
        notes.extend(line.blocks.map(|rule| format!("blocks {}", self.link(rule))));
        let tag = if line.step.sentence.is_some() { "code" } else { "span" };
        format!(
            "{label}<{tag} class=\"formal\">{formal}</{tag}><span class=\"english\">{english}{}</span> \
             <span class=\"note{}\">{}</span>",
            if line.has_lines_below() { ", because" } else { "" },
            if is_assumed { " assumed" } else { "" },
            notes.join(" · ")
        )
    }

    fn sources(&mut self) {
        for source in self.sources.iter() {
            let cited = self.cited.remove(&source.start).unwrap_or_default();
            // A name in angle brackets is no file of the user's.
            if cited.is_empty() && source.name.starts_with('<') && source.name != "<stdin>" {
                continue;
            }
            self.out += &format!("<h3>{}</h3>\n<ol class=\"source\">\n", escaped(&source.name));
            let whole = self.sources.text(Span { start: source.start, end: source.end().end });
            for (number, line) in
                (1..).zip(whole.lines()).filter(|line| whole.len() <= WHOLE_FILE || cited.contains(&line.0))
            {
                self.out += &format!(
                    "<li id=\"line-{}-{number}\" value=\"{number}\">{}</li>\n",
                    source.start,
                    escaped(line)
                );
            }
            self.out += "</ol>\n";
        }
    }
}
