//! Renames a predicate, a constant or a variable. It refuses where the program might then mean something else.

use std::collections::HashMap;

use ls_types::request::{PrepareRenameRequest, Rename};
use ls_types::{PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use unicode_normalization::UnicodeNormalization;

use super::Reply;
use super::file::File;
use super::navigation::{files, mentions, programs_sharing};
use super::workspace::Workspace;
use crate::syntax::occurrences::{Entity, Occurrence, Occurrences, Role};
use crate::syntax::{Dialect, Indicator, Operators, Source, Span};

pub fn prepare(
    workspace: &mut Workspace,
    request: TextDocumentPositionParams,
) -> Reply<PrepareRenameRequest> {
    let Some(cursor) = workspace.cursor(&request) else { return Ok(None) };
    Ok(cursor.occurrence().map(|found| PrepareRenameResponse::Range(cursor.file().range(found.name))))
}

pub fn rename(workspace: &mut Workspace, request: RenameParams) -> Reply<Rename> {
    // An include that is still unsaved may have tied more files together.
    workspace.forget_disk();
    let cursor = workspace.cursor(&request.text_document_position).ok_or("this file cannot be read")?;
    let old = &cursor.occurrence().ok_or("there is no name here")?.entity;
    let programs = programs_sharing(workspace, &cursor, old);
    let is_own = |file| mentions(file, old).iter().any(|found| found.role <= Role::Declaration);
    if matches!(old, Entity::Predicate(_)) && !files(&programs).any(is_own) {
        return Err(format!("the program does not define `{}`", old.name()));
    }
    let mut changes = HashMap::new();
    for file in files(&programs) {
        let new = renamed(old, &request.new_name, file.source.dialect)?;
        check(file, old, &new)?;
        let edit = |found: &Occurrence| TextEdit::new(file.range(found.name), request.new_name.clone());
        let edits: Vec<_> = mentions(file, old).into_iter().map(edit).collect();
        if !edits.is_empty() {
            changes.insert(file.uri.clone(), edits);
        }
    }
    Ok(Some(WorkspaceEdit::new(changes)))
}

/// The entity under its new name, if that reads as a name of the same kind.
fn renamed(old: &Entity, name: &str, dialect: Dialect) -> Result<Entity, String> {
    let name: String = name.nfc().collect();
    let (text, start) = match old {
        Entity::Predicate(_) => (format!("p :- {name}."), 5),
        _ => (format!("p({name})."), 2),
    };
    let found = Occurrences::of(&Source::verbatim(&text, dialect), &Operators::default());
    let whole = Span { start, end: start + name.len() as u32 };
    let read = found.at(start).filter(|read| read.name == whole && found.broken.is_empty());
    match (old, read.map(|read| read.entity.clone())) {
        (&Entity::Predicate(Indicator { arity, .. }), Some(Entity::Predicate(new))) => {
            Ok(Entity::Predicate(Indicator { arity, ..new }))
        }
        (Entity::Constant(_), Some(new @ Entity::Constant(_))) => Ok(new),
        (&Entity::Variable(_, statement), Some(Entity::Variable(new, _))) => {
            Ok(Entity::Variable(new, statement))
        }
        (Entity::Variable(..), _) => Err(format!("`{name}` is not the name of a variable")),
        _ => Err(format!("`{name}` is not a name that starts in lower case, or one in quotes")),
    }
}

fn check(file: &File, old: &Entity, new: &Entity) -> Result<(), String> {
    let place = |span: Span| format!("{}:{}", file.path.display(), file.range(span).start.line + 1);
    let Occurrences { all, broken } = file.occurrences();
    let may_mention = |span: &&Span| match old {
        Entity::Variable(_, statement) => span.start == *statement,
        _ => file
            .source
            .slice(**span)
            .split(|letter| !unicode_ident::is_xid_continue(letter))
            .any(|word| word == old.name()),
    };
    if let Some(&span) = broken.iter().find(may_mention) {
        return Err(format!(
            "the statement at {} mentions `{}` and has an error; mend that first",
            place(span),
            old.name()
        ));
    }
    if let Some(taken) = mentions(file, new).first().filter(|_| !new.is_linked_to(old)) {
        return Err(format!("`{}` is in use at {}", new.name(), place(taken.name)));
    }
    let mut pairs = all.windows(2).filter(|pair| pair[0].name == pair[1].name);
    match pairs.find(|pair| pair[0].entity.is_linked_to(old) != pair[1].entity.is_linked_to(old)) {
        Some(pair) => Err(format!(
            "the pool at {} also stands for another predicate; split it first",
            place(pair[0].name)
        )),
        None => Ok(()),
    }
}
