//! Definitions, references and the outline.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::rc::Rc;

use ls_types::request::{DocumentSymbolRequest, GotoDefinition, References};
use ls_types::{
    DocumentSymbolParams, DocumentSymbolResponse, GotoDefinitionParams, GotoDefinitionResponse, Location,
    ReferenceParams, SymbolInformation, SymbolKind,
};
use rustc_hash::FxHashSet;

use super::Reply;
use super::analysis::Analysis;
use super::file::File;
use super::workspace::{Cursor, Workspace, path_of};
use crate::syntax::occurrences::{Entity, Occurrence, Role};

/// A table has a definition in each row.
const MOST_DEFINITIONS: usize = 100;

pub fn definition(workspace: &mut Workspace, request: GotoDefinitionParams) -> Reply<GotoDefinition> {
    let Some(cursor) = workspace.cursor(&request.text_document_position_params) else { return Ok(None) };
    let Some(Occurrence { entity, .. }) = cursor.occurrence() else { return Ok(None) };
    let found = || cursor.analysis.occurrences().filter(|(_, found)| found.entity == *entity);
    let (role, count) = match entity {
        Entity::Variable(..) => (Role::Use, 1),
        _ if found().any(|(_, found)| found.role == Role::Definition) => (Role::Definition, MOST_DEFINITIONS),
        _ => (Role::Declaration, MOST_DEFINITIONS),
    };
    let places =
        found().filter(|(_, found)| found.role == role).map(|(file, found)| file.location(found.name));
    Ok(Some(GotoDefinitionResponse::Array(places.take(count).collect())))
}

/// The programs in which a name has to stay the same: those that share a file which mentions it.
pub fn programs_sharing(workspace: &mut Workspace, cursor: &Cursor, entity: &Entity) -> Vec<Rc<Analysis>> {
    let mut programs = vec![cursor.analysis.clone()];
    let (mut done, mut seen) = (0, BTreeSet::new());
    while done < programs.len() && !matches!(entity, Entity::Variable(..)) {
        let paths: BTreeSet<&PathBuf> =
            programs[done].occurrences_of(entity).map(|(file, _)| &file.path).collect();
        let new: Vec<_> = paths.into_iter().filter(|&path| seen.insert(path.clone())).cloned().collect();
        for program in new.iter().flat_map(|path| workspace.programs(path)) {
            if !programs.iter().any(|known| Rc::ptr_eq(known, &program)) {
                programs.push(program);
            }
        }
        done += 1;
    }
    programs
}

/// The files of some programs, each once.
pub fn files(programs: &[Rc<Analysis>]) -> impl Iterator<Item = &File> {
    let mut seen = BTreeSet::new();
    programs.iter().flat_map(|program| &program.files).filter(move |file| seen.insert(&file.path))
}

/// The places of a name in a file. A pool can have one name stand for several atoms.
pub fn mentions<'a>(file: &'a File, entity: &Entity) -> Vec<&'a Occurrence> {
    let mut found: Vec<_> =
        file.occurrences().all.iter().filter(|found| found.entity.is_linked_to(entity)).collect();
    found.dedup_by_key(|found| found.name);
    found
}

pub fn references(workspace: &mut Workspace, request: ReferenceParams) -> Reply<References> {
    let Some(cursor) = workspace.cursor(&request.text_document_position) else { return Ok(None) };
    let Some(Occurrence { entity, .. }) = cursor.occurrence() else { return Ok(None) };
    let is_wanted =
        |found: &&Occurrence| request.context.include_declaration || found.role != Role::Definition;
    let places = |file| -> Vec<Location> {
        mentions(file, entity).into_iter().filter(is_wanted).map(|found| file.location(found.name)).collect()
    };
    Ok(Some(files(&programs_sharing(workspace, &cursor, entity)).flat_map(places).collect()))
}

/// Each predicate and constant that the file defines, at its first definition.
pub fn outline(workspace: &mut Workspace, request: DocumentSymbolParams) -> Reply<DocumentSymbolRequest> {
    let path = path_of(&request.text_document.uri);
    let (analysis, mut seen) = (workspace.programs(&path).swap_remove(0), FxHashSet::default());
    let Some(file) = analysis.file(&path) else { return Ok(None) };
    let first = file
        .occurrences()
        .all
        .iter()
        .filter(|found| found.role <= Role::Declaration && seen.insert(&found.entity));
    let symbol = |found: &Occurrence| {
        let (name, kind) = match &found.entity {
            Entity::Predicate(indicator) => (indicator.to_string(), SymbolKind::FUNCTION),
            other => (other.name().into(), SymbolKind::CONSTANT),
        };
        #[expect(deprecated, reason = "the field has to be given")]
        SymbolInformation {
            name,
            kind,
            tags: None,
            deprecated: None,
            location: file.location(found.statement),
            container_name: None,
        }
    };
    Ok(Some(DocumentSymbolResponse::Flat(first.map(symbol).collect())))
}
