//! A query's explanations as one page. It has no script and loads nothing: the tree is nested
//! `<details>`, which a keyboard can open.
//!
//! A page is passed on to the person whom it concerns. So unless the whole source is asked for, it has only the rules
//! and the facts that its trees cite, and of a model only the literals of its tree.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::outline::{Line, Mention};
use super::{Place, Sentence, Style, Tree, WhyNot};
use crate::resolve::{Answer, Basis, CounterModel};
use crate::syntax::Sources;

const STYLE: &str = include_str!("page.css");
/// The tree starts open down to this depth.
const OPEN_DEPTH: usize = 4;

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
    /// Why the query fails in some stable model, if it holds in others.
    pub counter_tree: Option<Tree>,
    pub why_not: Option<WhyNot>,
    /// It opens in English.
    pub english: bool,
    /// It shows whole models and the whole source, the rows of tables included.
    pub is_whole: bool,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

struct Markup<'a> {
    out: String,
    sources: &'a Sources,
    /// The statements referred to, by the offset of their source, and then by their line and their own offset.
    cited: BTreeMap<u32, BTreeMap<(usize, u32), Vec<String>>>,
    trees: usize,
}

impl Finding {
    /// The literals of the model that its tree has. The others are there for the global constraints.
    fn used_model(&self) -> Vec<String> {
        let sentences =
            self.tree.iter().flat_map(|tree| &tree.steps).filter_map(|step| step.sentence.as_ref());
        let used: FxHashSet<_> = sentences.flat_map(|it| [&*it.literal, it.for_reading().0]).collect();
        self.model.iter().filter(|literal| used.contains(literal.as_str())).cloned().collect()
    }
}

impl Page {
    pub fn html(&self, sources: &Sources) -> String {
        let mut markup = Markup { out: String::new(), sources, cited: BTreeMap::new(), trees: 0 };
        for (number, finding) in (1..).zip(&self.findings) {
            markup.section(&format!("Answer {number}"), |markup| {
                let model = if self.is_whole { finding.model.clone() } else { finding.used_model() };
                markup.answer(&finding.answer, &model);
                finding.tree.iter().for_each(|tree| markup.tree("Justification", tree, false));
            });
        }
        let counter_model = self.counter_model.as_ref().filter(|_| self.is_whole || self.why_not.is_none());
        if let Some(CounterModel { instance, model }) = counter_model {
            markup.section("Counter-model", |markup| {
                markup.answer(instance, if self.is_whole { &model.literals } else { &[] });
                self.counter_tree.iter().for_each(|tree| markup.tree("Justification", tree, true));
            });
        }
        if let Some(why_not) = &self.why_not {
            markup.section("Failure", |markup| markup.why_not(why_not));
        }
        markup.section("Source", |markup| markup.sources(self.is_whole));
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
        if !why_not.conditions.listed.is_empty() {
            self.out += "<h3>Decided by</h3>\n<ul>\n";
            for condition in &why_not.conditions.listed {
                let [formal, english] = [false, true].map(|english| escaped(&condition.words(english)));
                let link = condition.place.as_ref().map(|place| self.link(place, None)).unwrap_or_default();
                self.out += &format!(
                    "<li><span class=\"formal\">{formal}</span><span class=\"english\">{english}</span> \
                     <span class=\"note\">{link}</span></li>\n"
                );
            }
            self.out += "</ul>\n";
        }
        why_not.tree.iter().for_each(|tree| self.tree(why_not.tree_heading(), tree, true));
        if let Some(conflict) = &why_not.conflict {
            self.out += &format!("<h3>{}</h3>\n<ul>\n", why_not.conflict_heading());
            for (place, rule) in &conflict.rules {
                let link = self.link(place, None);
                self.out +=
                    &format!("<li><code>{}</code> <span class=\"note\">{link}</span></li>\n", escaped(rule));
            }
            self.out += "</ul>\n";
        }
    }

    /// A fact is cited by its literal, since its statement may hold other facts too.
    fn link(&mut self, place: &Place, fact: Option<&Sentence>) -> String {
        let source = self.sources.source(place.span).map_or(0, |source| source.start);
        let text = fact
            .map_or_else(|| self.sources.text(place.span).into(), |fact| format!("{}.", fact.words(false)));
        let texts = self.cited.entry(source).or_default().entry((place.line, place.span.start)).or_default();
        if texts.last() != Some(&text) {
            texts.push(text);
        }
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
        let fact = line.step.sentence.as_ref().filter(|_| line.step.basis == Basis::Fact);
        notes.extend(line.place().map(|place| self.link(place, fact)));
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
        notes.extend(line.blocks.map(|rule| format!("blocks {}", self.link(rule, None))));
        let tag = if line.step.sentence.is_some() { "code" } else { "span" };
        format!(
            "{label}<{tag} class=\"formal\">{formal}</{tag}><span class=\"english\">{english}{}</span> \
             <span class=\"note{}\">{}</span>",
            if line.has_lines_below() { ", because" } else { "" },
            if is_assumed { " assumed" } else { "" },
            notes.join(" · ")
        )
    }

    fn sources(&mut self, is_whole: bool) {
        // A table has a source for each of its warnings, before the one of its facts.
        let last: BTreeMap<_, _> = self.sources.iter().map(|source| (&source.name, source.start)).collect();
        for source in self.sources.iter() {
            let (cited, mut lines) = (self.cited.remove(&source.start).unwrap_or_default(), BTreeMap::new());
            // A name in angle brackets is no file of the user's.
            let is_file = !source.name.starts_with('<') || source.name == "<stdin>";
            if is_whole && (!cited.is_empty() || is_file && last[&source.name] == source.start) {
                lines.extend((1..).zip(source.text.lines().map(String::from)));
            } else {
                for ((first, _), texts) in cited {
                    for (number, piece) in texts.iter().flat_map(|text| (first..).zip(text.lines())) {
                        let line: &mut String = lines.entry(number).or_default();
                        line.extend([if line.is_empty() { "" } else { " " }, piece]);
                    }
                }
            }
            if lines.is_empty() {
                continue;
            }
            self.out += &format!("<h3>{}</h3>\n<ol class=\"source\">\n", escaped(&source.name));
            for (number, line) in lines {
                let (start, line) = (source.start, escaped(&line));
                self.out += &format!("<li id=\"line-{start}-{number}\" value=\"{number}\">{line}</li>\n");
            }
            self.out += "</ol>\n";
        }
    }
}
