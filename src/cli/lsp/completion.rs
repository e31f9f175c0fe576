//! Offers the names that can stand at the cursor. The editor narrows them to what has been typed.

use std::collections::BTreeMap;

use ls_types::request::Completion;
use ls_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, TextEdit};

use super::Reply;
use super::workspace::Workspace;
use crate::program::builtin::Computed;
use crate::program::prelude::{self, Caller};
use crate::program::primitive::Primitive;
use crate::syntax::occurrences::{Entity, Role};
use crate::syntax::{Dialect, Indicator, Span};

const DIRECTIVES: &str = "abducible askable coinductive const count defined edge external false heuristic include inf \
    input max maximize min minimize pred program project show sum sup table true";

/// The predicates that need no definition.
pub fn library(dialect: Dialect) -> impl Iterator<Item = Indicator> {
    let caller = if dialect == Dialect::Asp { Caller::Asp } else { Caller::Prolog };
    let written = prelude::paragraphs().filter(move |it| it.caller <= caller).map(|it| (it.name, it.arity));
    let primitives =
        Primitive::all().filter(move |_| caller == Caller::Prolog).map(|it| (it.name, it.arity as u32));
    let all = written.chain(primitives).chain(Computed::all().map(|it| (it.name, it.arity as u32)));
    all.filter(|(name, _)| !name.starts_with('$')).map(|(name, arity)| Indicator {
        name: name.into(),
        arity,
        negated: false,
    })
}

pub fn complete(workspace: &mut Workspace, request: CompletionParams) -> Reply<Completion> {
    let Some(cursor) = workspace.cursor(&request.text_document_position) else { return Ok(None) };
    let (file, end) = (cursor.file(), cursor.offset);
    let before = file.source.slice(Span { start: file.source.start, end });
    let stem = before.trim_end_matches(unicode_ident::is_xid_continue);
    let typed = Span { start: file.source.start + stem.len() as u32, end };
    // By what tells the offers apart: the text to insert, its kind, and its place in the menu.
    let mut offers = BTreeMap::new();
    if stem.ends_with('#') {
        offers.extend(
            DIRECTIVES
                .split_whitespace()
                .map(|word| (word.into(), (word.into(), CompletionItemKind::KEYWORD, 0))),
        );
    } else {
        let words = library(file.source.dialect).filter(|it| it.name.starts_with(char::is_alphabetic));
        offers.extend(words.map(|it| (it.to_string(), (it.name, CompletionItemKind::FUNCTION, 2))));
        for (owner, found) in
            cursor.analysis.occurrences().filter(|(_, found)| found.name.start != typed.start)
        {
            let text: String = owner.source.slice(found.name).into();
            match &found.entity {
                Entity::Predicate(indicator) if found.role <= Role::Declaration => {
                    let indicator = Indicator { negated: false, ..indicator.clone() };
                    offers.insert(indicator.to_string(), (text, CompletionItemKind::FUNCTION, 1))
                }
                Entity::Constant(_) if found.role == Role::Definition => {
                    offers.insert(text.clone(), (text, CompletionItemKind::CONSTANT, 1))
                }
                Entity::Variable(..) if is_in(found.statement, file, end) => {
                    offers.insert(text.clone(), (text, CompletionItemKind::VARIABLE, 0))
                }
                _ => None,
            };
        }
    }
    let item = |(detail, (label, kind, rank)): (String, (String, _, u8))| CompletionItem {
        kind: Some(kind),
        sort_text: Some(format!("{rank}{detail}")),
        detail: Some(detail),
        text_edit: Some(TextEdit::new(file.range(typed), label.clone()).into()),
        label,
        ..Default::default()
    };
    Ok(Some(CompletionResponse::Array(offers.into_iter().map(item).collect())))
}

/// Whether an offset is in a statement, or in the space after one that has no full stop yet.
fn is_in(statement: Span, file: &super::file::File, offset: u32) -> bool {
    let is_unfinished = || {
        !file.source.slice(statement).ends_with('.')
            && file.source.slice(Span { start: statement.end, end: offset }).trim().is_empty()
    };
    file.holds(statement) && statement.start <= offset && (offset < statement.end || is_unfinished())
}
