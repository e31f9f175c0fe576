//! Lowers a grammar rule to the clause that it stands for.

use super::rule::add_rules;
use super::term::lower_term;
use super::{Lowered, Lowerer};
use crate::program::grammar_rule::Translator;
use crate::program::{Atom, Goal, Head};
use crate::syntax::Diagnostic;
use crate::syntax::ast::NodeId;

pub fn lower_grammar_rule(cx: &mut Lowerer, head: NodeId, body: NodeId) -> Lowered<()> {
    add_rules(cx, &[&[head, body]], |cx| {
        let (head, body) = (lower_term(cx, head)?, lower_term(cx, body)?);
        if !cx.computed.is_empty() {
            return Err(Diagnostic::error("a grammar rule cannot hold an interval or `|X|`")
                .at(cx.tree.span)
                .into());
        }
        let first = cx.variables.added().as_parameter().expect("it is a variable") + 1;
        let mut translator = Translator { pool: &mut cx.loaded.pool, variables: first };
        let (head, body) = translator
            .rule(head, body)
            .map_err(|error| Diagnostic::error(error.to_string()).at(cx.tree.span))?;
        for _ in first..translator.variables {
            cx.variables.added();
        }
        let (functor, arguments) = cx.loaded.pool.parts(head);
        let arguments = arguments.to_vec();
        let head = Atom { predicate: cx.predicate(functor.name(), arguments.len(), false), arguments };
        let call = cx.loaded.pool.symbol("call");
        let predicate = cx.predicate(call, 1, false);
        cx.evidence.used(&cx.loaded.program, predicate, cx.tree.span);
        cx.written = Some(body);
        Ok((Head::Atom(head), vec![Goal::Call(Atom { predicate, arguments: vec![body] })]))
    })
}
