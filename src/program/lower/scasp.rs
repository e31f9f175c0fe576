//! Lowers the query `scasp(Goal, Options)` of s(CASP)'s library. Every query has its semantics here, so this is `Goal`.
//! Whoever shows the answers binds the variables of the options.

use super::{Lowered, Lowerer};
use crate::program::Signature;
use crate::syntax::Span;
use crate::syntax::ast::{Kind, NodeId, Nodes};

/// The variables that the options of a query name.
#[derive(Clone, Debug, Default)]
pub struct ScaspOptions {
    pub query: Span,
    pub model: Option<String>,
    pub tree: Option<String>,
}

/// The goal of a query that is one call of `scasp/2`, unless the program defines that.
pub fn scasp_goal(cx: &mut Lowerer, rows: Nodes) -> Lowered<Option<NodeId>> {
    let tree = cx.tree;
    let call = |node: NodeId| match tree.ast[node].kind {
        Kind::Call(name, rows) => (tree.text(name), tree.ast.items(rows).collect()),
        _ => ("", Vec::new()),
    };
    let (name, arguments) = tree.ast.only(rows).map(call).unwrap_or_default();
    let ("scasp", &[goal, options], false) = (name, &arguments[..], tree.is_asp()) else { return Ok(None) };
    let signature = Signature { name: cx.loaded.pool.symbol(name), arity: 2, negated: false, prelude: false };
    if cx.loaded.program.find(signature).is_some_and(|own| cx.loaded.program[own].defined) {
        return Ok(None);
    }
    let malformed = |node| {
        tree.error(node, "expected a list of `model(M)` and `tree(T)`, each with a variable of its own")
    };
    let Kind::List(options, None) = tree.ast[options].kind else { return Err(malformed(options).into()) };
    let mut named = ScaspOptions { query: tree.span, ..ScaspOptions::default() };
    for &option in &tree.ast[options] {
        let (name, arguments) = call(option);
        let (place, variable) = match (name, &arguments[..]) {
            ("model", &[variable]) => (&mut named.model, variable),
            ("tree", &[variable]) => (&mut named.tree, variable),
            // The tree has no source positions, and an undefined predicate is false.
            ("source" | "unknown", [_]) => continue,
            _ => return Err(malformed(option).into()),
        };
        if tree.ast[variable].kind != Kind::Variable
            || tree.text(variable) != "_" && tree.occurs_again(variable)
        {
            return Err(malformed(option).into());
        }
        *place = Some(tree.text(variable).to_owned()).filter(|name| !name.starts_with('_'));
    }
    cx.loaded.scasp_options = named;
    Ok(Some(goal))
}
