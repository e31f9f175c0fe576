//! Lowers the directives that say something about predicates, and the values of constants.

use super::declaration::lower_declaration;
use super::goal::lower_conjunction;
use super::input::{lower_askable, lower_input};
use super::rule::add_rules;
use super::scope::Binds;
use super::term::{lower_atom, lower_term, symbol_of};
use super::{Lowered, Lowerer};
use crate::program::{Atom, Goal, Head, Initialization, PredicateId, Template, template};
use crate::syntax::ast::{Kind, NodeId, Nodes};
use crate::syntax::{Diagnostic, Directive};
use crate::term::{Cell, Symbol};

pub fn lower_directive(cx: &mut Lowerer, directive: Directive, rows: Nodes) -> Lowered<()> {
    let only = cx.tree.ast.only(rows).map(|only| cx.tree.text(only));
    match directive {
        Directive::Show => lower_show(cx, rows)?,
        Directive::Table | Directive::Coinductive | Directive::Defined => {
            for item in cx.tree.ast.listed(rows) {
                let Some(id) = declared_predicate(cx, item)? else {
                    let error = cx.tree.error(item, "expected a predicate, written `name/arity`");
                    let has_modes =
                        directive == Directive::Table && matches!(cx.tree.ast[item].kind, Kind::Call(..));
                    return Err(if has_modes {
                        error.help("tabling takes no modes or options")
                    } else {
                        error
                    }
                    .into());
                };
                cx.loaded.program[id].tabled |= directive == Directive::Table;
                cx.loaded.program[id].coinductive |= directive == Directive::Coinductive;
                cx.loaded.program[id].defined |= directive == Directive::Defined;
                cx.evidence.used(&cx.loaded.program, id, cx.tree.ast[item].span);
            }
        }
        Directive::Abducible => {
            cx.tree.ast.listed(rows).into_iter().try_for_each(|item| lower_abducible(cx, item))?
        }
        Directive::Askable => {
            cx.tree.ast.listed(rows).into_iter().try_for_each(|item| lower_askable(cx, item))?
        }
        Directive::Input => lower_input(cx, rows)?,
        Directive::Initialization => lower_initialization(cx, rows)?,
        Directive::Template => lower_template(cx, rows)?,
        Directive::External | Directive::Heuristic | Directive::Project | Directive::Edge => {
            lower_declaration(cx, directive, rows, &[])?
        }
        Directive::StyleCheck if only == Some("-singleton") => cx.evidence.allows_singletons = true,
        // The loader deals with constants, included files, subprograms, operators, imports and flags.
        Directive::Const
        | Directive::Include
        | Directive::Incmode
        | Directive::Program
        | Directive::Operator
        | Directive::Module
        | Directive::Import
        | Directive::Flag
        | Directive::StyleCheck
        | Directive::SetUp => {}
    }
    Ok(())
}

/// `:- initialization(Goal).`, where a second argument `main` says to halt after it.
fn lower_initialization(cx: &mut Lowerer, rows: Nodes) -> Lowered<()> {
    let items: Vec<_> = cx.tree.ast.items(rows).collect();
    if cx.tree.ast[rows].len() != 1 || !(1..=2).contains(&items.len()) {
        return Err(Diagnostic::error("expected `:- initialization(goal).`").at(cx.tree.span).into());
    }
    let halts = match items.get(1).map(|&when| cx.tree.text(when)) {
        Some("main") => true,
        None | Some("after_load" | "now") => false,
        Some(_) => return Err(cx.tree.error(items[1], "expected `main` or `after_load`").into()),
    };
    let (goal, _) = cx.scoped(Binds::ALL, &items[..1], |cx| lower_term(cx, items[0]))?;
    if !cx.computed.is_empty() {
        return Err(cx.tree.error(items[0], "an interval cannot stand here").into());
    }
    let predicate = cx.predicate(Symbol::CALL, 1, false);
    cx.evidence.used(&cx.loaded.program, predicate, cx.tree.span);
    cx.written = Some(goal);
    let mut query = cx.body(vec![Goal::Call(Atom { predicate, arguments: vec![goal] })]);
    query.variables.fill(None);
    cx.loaded.initializations.push(Initialization { query, halts });
    Ok(())
}

/// An abducible may be assumed: it is a choice with no body.
pub(super) fn lower_abducible(cx: &mut Lowerer, item: NodeId) -> Lowered<()> {
    add_rules(cx, &[&[item]], |cx| Ok((Head::Choice(lower_atom_or_indicator(cx, item)?), Vec::new())))
}

/// An atom, or for `name/arity` the one whose arguments are all new variables.
pub fn lower_atom_or_indicator(cx: &mut Lowerer, node: NodeId) -> Lowered<Atom> {
    let Some(predicate) = declared_predicate(cx, node)? else { return Ok(lower_atom(cx, node)?.0) };
    let arity = cx.loaded.program[predicate].signature.arity;
    Ok(Atom { predicate, arguments: (0..arity).map(|_| cx.variables.added()).collect() })
}

/// `#pred literal :: text.` The scanner has made the `::` a comma.
fn lower_template(cx: &mut Lowerer, rows: Nodes) -> Lowered<()> {
    let ast = cx.tree.ast;
    let (literal, words) = match ast.items(rows).collect::<Vec<_>>()[..] {
        [literal, words] if matches!(ast[words].kind, Kind::Quoted | Kind::String | Kind::Name) => {
            (ast.unwrapped(literal), words)
        }
        _ => {
            return Err(Diagnostic::error("expected `#pred p(X) :: 'words about @(X)'.`")
                .at(cx.tree.span)
                .into());
        }
    };
    let (literal, negated) =
        if let Kind::Not(atom) = ast[literal].kind { (ast.unwrapped(atom), true) } else { (literal, false) };
    let ((atom, _), _) = cx.scoped(Binds::ALL, &[literal], |cx| lower_atom(cx, literal))?;
    let (text, names, pool) = (symbol_of(cx, words)?, cx.variables.take_names(), &cx.loaded.pool);
    cx.computed.clear();
    let text = pool.name(text).to_owned();
    let number =
        |wanted: &str| names.iter().position(|name| name.is_some_and(|name| pool.name(name) == wanted));
    let (parts, unknown) = template::parts(&text, |name| number(name).map(|number| number as u32));
    for name in unknown {
        cx.loaded.warn(
            Diagnostic::warning(format!("the template's literal has no variable `{name}`"))
                .at(ast[words].span),
        );
    }
    cx.loaded.program.templates.push(Template { atom, negated, parts });
    Ok(())
}

fn declared_predicate(cx: &mut Lowerer, node: NodeId) -> Lowered<Option<PredicateId>> {
    let Some((name, negated, arity)) = cx.tree.indicator(node) else { return Ok(None) };
    let name = symbol_of(cx, name)?;
    Ok(Some(cx.predicate(name, arity, negated)))
}

fn lower_show(cx: &mut Lowerer, rows: Nodes) -> Lowered<()> {
    let ast = cx.tree.ast;
    let split =
        |item: NodeId| if let Kind::Not(inner) = ast[item].kind { (inner, false) } else { (item, true) };
    let items: Vec<_> = cx.tree.ast.listed(rows).into_iter().map(split).collect();
    if (items.is_empty() && rows != Nodes::EMPTY)
        || items.iter().any(|item| cx.tree.indicator(item.0).is_none())
    {
        return lower_show_term(cx, rows);
    }
    cx.loaded.program.narrowed = true;
    for (item, truth) in items {
        let Some(id) = declared_predicate(cx, item)? else { continue };
        cx.evidence.used(&cx.loaded.program, id, ast[item].span);
        let predicate = &mut cx.loaded.program[id];
        *(if truth { &mut predicate.shown } else { &mut predicate.shown_false }) = true;
    }
    Ok(())
}

fn lower_show_term(cx: &mut Lowerer, rows: Nodes) -> Lowered<()> {
    let Some((term, body)) = cx.tree.subject_and_body(rows) else {
        return Err(Diagnostic::error("expected `#show p/1.` or `#show term : body.`")
            .at(cx.tree.span)
            .into());
    };
    add_rules(cx, &[&[term], &body], |cx| {
        let goals = lower_conjunction(cx, body.iter().copied())?;
        Ok((Head::Show(lower_term(cx, term)?), goals))
    })
}

/// The value of a constant: one ground term.
pub fn lower_ground_term(cx: &mut Lowerer, node: NodeId) -> Lowered<Cell> {
    let mut values = Vec::new();
    cx.scoped(Binds::ALL, &[], |cx| cx.expand(|cx| lower_term(cx, node).map(|value| values.push(value))))?;
    match values[..] {
        [value] if !value.has_parameters() => Ok(value),
        _ => {
            let help = "it cannot hold a variable, an interval, a pool or undefined arithmetic";
            Err(cx.tree.error(node, "a constant needs exactly one value").help(help).into())
        }
    }
}
