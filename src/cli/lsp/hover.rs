//! Describes the predicate or the constant under the pointer.

use ls_types::request::HoverRequest;
use ls_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

use super::Reply;
use super::analysis::{Analysis, Summary};
use super::completion::library;
use super::workspace::Workspace;
use crate::syntax::occurrences::{Entity, Role};
use crate::syntax::{Dialect, Indicator};

pub fn hover(workspace: &mut Workspace, request: HoverParams) -> Reply<HoverRequest> {
    let Some(cursor) = workspace.cursor(&request.text_document_position_params) else { return Ok(None) };
    let Some(occurrence) = cursor.occurrence() else { return Ok(None) };
    let (analysis, entity) = (&cursor.analysis, &occurrence.entity);
    let value = match entity {
        Entity::Predicate(indicator) => {
            let class = class(analysis, indicator, cursor.file().source.dialect);
            format!(
                "{}\n{class}\n{}",
                quoted(&indicator.to_string()),
                statements(analysis, entity, Role::Template)
            )
        }
        Entity::Constant(_) => statements(analysis, entity, Role::Definition),
        Entity::Variable(..) => String::new(),
    };
    let contents = (!value.is_empty()).then_some(MarkupContent { kind: MarkupKind::Markdown, value });
    let range = Some(cursor.file().range(occurrence.name));
    Ok(contents.map(|contents| Hover { contents: HoverContents::Markup(contents), range }))
}

fn class(analysis: &Analysis, indicator: &Indicator, dialect: Dialect) -> String {
    let counted = |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
    let entity = Entity::Predicate(indicator.clone());
    match analysis.summary(indicator) {
        Some(Summary { class, facts, rules }) => {
            format!("{class}; {}, {}", counted(facts, "fact"), counted(rules, "rule"))
        }
        None if analysis
            .occurrences()
            .any(|(_, found)| found.entity == entity && found.role == Role::Definition) =>
        {
            "its class is not known until the errors are mended".into()
        }
        None if library(dialect).any(|own| own == *indicator) => "in the library".into(),
        None => "undefined".into(),
    }
}

/// The statements in which an entity has a role.
fn statements(analysis: &Analysis, entity: &Entity, role: Role) -> String {
    let found = analysis.occurrences_of(entity).filter(|(_, found)| found.role == role);
    let texts: Vec<_> = found.map(|(file, found)| file.source.slice(found.statement)).collect();
    if texts.is_empty() { String::new() } else { quoted(&texts.join("\n")) }
}

/// A code block whose fence is longer than any in the text, so that the user's text stays text.
fn quoted(text: &str) -> String {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    format!("{fence}prolog\n{text}\n{fence}\n")
}
