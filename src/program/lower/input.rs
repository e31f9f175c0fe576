//! Lowers the directives that declare a program's inputs: `#input` for a table, and `#askable`.

use super::directive::lower_abducible;
use super::{Lowered, Lowerer};
use crate::syntax::ast::{NodeId, Nodes};
use crate::table::Declaration;

pub fn lower_input(cx: &mut Lowerer, rows: Nodes) -> Lowered<()> {
    let Declaration { name, columns, .. } =
        Declaration::read(cx.tree.source, cx.tree.ast, rows, cx.tree.span)?;
    let name = cx.loaded.pool.symbol(&name);
    let predicate = cx.predicate(name, columns.len(), false);
    cx.loaded.program[predicate].defined = true;
    cx.loaded.program.columns.insert(predicate, columns.into_iter().map(|column| column.name).collect());
    Ok(())
}

/// The engines see an abducible, whose stable models are those of every way to answer.
pub fn lower_askable(cx: &mut Lowerer, item: NodeId) -> Lowered<()> {
    cx.loaded.program.askables.push(cx.tree.span);
    lower_abducible(cx, item)
}
