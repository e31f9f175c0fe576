//! Explanations as indented text.

use super::outline::{Line, Mention};
use super::{Style, Tree, WhyNot};

/// The lines that a tree may have, unless it is to be long.
const LINES: usize = 1000;

fn comment(line: &Line) -> String {
    let basis = [line.remark().map(String::from), line.place().map(|place| format!("at {place}"))];
    let basis = basis.into_iter().flatten().collect::<Vec<_>>().join(" ");
    let reference =
        line.label.filter(|_| line.mention == Mention::Elsewhere).map(|label| format!("see [{label}]"));
    let blocks = line.blocks.map(|rule| format!("blocks {rule}"));
    let parts: Vec<_> =
        [Some(basis).filter(|basis| !basis.is_empty()), reference, blocks].into_iter().flatten().collect();
    if parts.is_empty() { String::new() } else { format!("  % {}", parts.join("; ")) }
}

impl Tree {
    pub fn text(&self, style: Style) -> String {
        self.lines(style, false)
    }

    fn lines(&self, style: Style, with_rules: bool) -> String {
        let (lines, mut text, mut margins) = (self.outline(with_rules), String::new(), Vec::new());
        let shown = if style.long { lines.len() } else { lines.len().min(LINES) };
        for line in &lines[..shown] {
            margins.truncate(line.depth.saturating_sub(1));
            text.extend(margins.iter().copied());
            if line.depth > 0 {
                text += if line.is_last { "└─ " } else { "├─ " };
                margins.push(if line.is_last { "   " } else { "│  " });
            }
            text.extend(
                line.label.filter(|_| line.mention == Mention::Full).map(|label| format!("[{label}] ")),
            );
            let link = if style.english && line.has_lines_below() { ", because" } else { "" };
            text += &format!("{}{link}{}\n", line.words(style).replace('\n', " "), comment(line));
        }
        if shown < lines.len() {
            text += &format!("… and {} more lines, which --long shows\n", lines.len() - shown);
        }
        text
    }
}

impl WhyNot {
    pub fn text(&self, style: Style) -> String {
        let mut text = String::from(if self.conditions.listed.is_empty() { "" } else { "Decided by:\n" });
        for condition in &self.conditions.listed {
            let place = condition.place.as_ref().map(|place| format!("  % {place}")).unwrap_or_default();
            text += &format!("  {}{place}\n", condition.words(style.english).replace('\n', " "));
        }
        if self.conditions.omitted > 0 {
            text += &format!("  … and {} more\n", self.conditions.omitted);
        }
        if let Some(tree) = &self.tree {
            text += &format!("{}\n{}", self.tree_heading(), tree.lines(style, true));
        }
        if let Some(conflict) = &self.conflict {
            text += &format!("{}\n", self.conflict_heading());
            text.extend(conflict.rules.iter().map(|(place, rule)| format!("  {place}: {rule}\n")));
        }
        text
    }

    pub(super) fn tree_heading(&self) -> &'static str {
        if self.varies { "Why not, in one stable model:" } else { "Why not:" }
    }

    pub(super) fn conflict_heading(&self) -> String {
        let claim = match self.tree {
            Some(_) => "These rules keep it out of every stable model",
            None => "The program has no stable model. These rules conflict",
        };
        let is_minimal = self.conflict.as_ref().is_some_and(|conflict| conflict.is_minimal);
        format!("{claim}{}:", if is_minimal { "" } else { ", though fewer might" })
    }
}
