//! Lowers the directives that say something about predicates, and the values of constants.

use super::scope::Binds;
use super::{Lowered, Lowerer};
use crate::program::{Atom, Head, PredicateId, Template, template};
use crate::syntax::ast::{Kind, NodeId, Nodes, Operator};
use crate::syntax::{Diagnostic, Directive, Unsupported, literal};
use crate::term::Cell;

impl Lowerer<'_> {
    pub(super) fn directive(&mut self, directive: Directive, rows: Nodes) -> Lowered<()> {
        let only = self.ast.only(rows).map(|only| self.text(only));
        match directive {
            Directive::Show => self.show(rows)?,
            Directive::Table | Directive::Coinductive | Directive::Defined => {
                for item in self.ast.listed(rows) {
                    let Some(id) = self.signature(item)? else {
                        return Err(self.error(item, "expected a predicate, written `name/arity`").into());
                    };
                    self.loaded.program[id].tabled |= directive == Directive::Table;
                    self.loaded.program[id].coinductive |= directive == Directive::Coinductive;
                    self.loaded.program[id].defined |= directive == Directive::Defined;
                    self.evidence.used(&self.loaded.program, id, self.ast[item].span);
                }
            }
            Directive::Abducible => {
                self.ast.listed(rows).into_iter().try_for_each(|item| self.abducible(item))?
            }
            Directive::Template => self.template(rows)?,
            Directive::Program if only != Some("base") => {
                return Err(Unsupported::MultiShot.at(self.span, "#program").into());
            }
            Directive::StyleCheck if only == Some("-singleton") => self.evidence.allows_singletons = true,
            // Constants and included files are dealt with before any statement is lowered.
            Directive::Const
            | Directive::Include
            | Directive::Program
            | Directive::StyleCheck
            | Directive::SetUp => {}
        }
        Ok(())
    }

    /// An abducible may be assumed: it is a choice with no body.
    fn abducible(&mut self, item: NodeId) -> Lowered<()> {
        self.rules(&[&[item]], |this| {
            let atom = match this.signature(item)? {
                Some(predicate) => {
                    let arity = this.loaded.program[predicate].signature.arity;
                    Atom { predicate, arguments: (0..arity).map(|_| this.variables.added()).collect() }
                }
                None => this.atom(item)?.0,
            };
            Ok((Head::Choice(atom), Vec::new()))
        })
    }

    /// `#pred literal :: text.` The scanner has made the `::` a comma.
    fn template(&mut self, rows: Nodes) -> Lowered<()> {
        let ast = self.ast;
        let (literal, words) = match ast.items(rows).collect::<Vec<_>>()[..] {
            [literal, words] if matches!(ast[words].kind, Kind::Quoted | Kind::String | Kind::Name) => {
                (ast.unwrapped(literal), words)
            }
            _ => {
                return Err(Diagnostic::error("expected `#pred p(X) :: 'words about @(X)'.`")
                    .at(self.span)
                    .into());
            }
        };
        let (literal, negated) = if let Kind::Not(atom) = ast[literal].kind {
            (ast.unwrapped(atom), true)
        } else {
            (literal, false)
        };
        let ((atom, _), _) = self.scoped(Binds::ALL, &[literal], |this| this.atom(literal))?;
        let (text, names, pool) = (self.name(words)?, self.variables.take_names(), &self.loaded.pool);
        self.computed.clear();
        let text = pool.name(text).to_owned();
        let number =
            |wanted: &str| names.iter().position(|name| name.is_some_and(|name| pool.name(name) == wanted));
        let (parts, unknown) = template::parts(&text, |name| number(name).map(|number| number as u32));
        for name in unknown {
            self.loaded.warn(
                Diagnostic::warning(format!("the template's literal has no variable `{name}`"))
                    .at(ast[words].span),
            );
        }
        self.loaded.program.templates.push(Template { atom, negated, parts });
        Ok(())
    }

    /// The name, sign and arity of `p/1` or `-p/1`.
    fn indicator(&self, node: NodeId) -> Option<(NodeId, bool, usize)> {
        let Kind::Binary(Operator::Slash, name, arity) = self.ast[node].kind else { return None };
        let (name, negated) = self.unsigned(name);
        let arity = u32::try_from(literal::short_integer(self.text(arity))?).ok()?;
        matches!(self.ast[name].kind, Kind::Name | Kind::Quoted).then_some((name, negated, arity as usize))
    }

    fn signature(&mut self, node: NodeId) -> Lowered<Option<PredicateId>> {
        let Some((name, negated, arity)) = self.indicator(node) else { return Ok(None) };
        let name = self.name(name)?;
        Ok(Some(self.predicate(name, arity, negated)))
    }

    fn show(&mut self, rows: Nodes) -> Lowered<()> {
        let ast = self.ast;
        let split =
            |item: NodeId| if let Kind::Not(inner) = ast[item].kind { (inner, false) } else { (item, true) };
        let items: Vec<_> = self.ast.listed(rows).into_iter().map(split).collect();
        if (items.is_empty() && rows != Nodes::EMPTY)
            || items.iter().any(|item| self.indicator(item.0).is_none())
        {
            return self.show_term(rows);
        }
        self.loaded.program.narrowed = true;
        for (item, truth) in items {
            let Some(id) = self.signature(item)? else { continue };
            self.evidence.used(&self.loaded.program, id, ast[item].span);
            let predicate = &mut self.loaded.program[id];
            *(if truth { &mut predicate.shown } else { &mut predicate.shown_false }) = true;
        }
        Ok(())
    }

    /// `#show term : body.` The grammar has read its start as a conditional literal.
    fn show_term(&mut self, rows: Nodes) -> Lowered<()> {
        let ast = self.ast;
        let items: Vec<NodeId> = ast.items(rows).collect();
        let (term, body) = match ast[items[0]].kind {
            Kind::Conditional(term, condition) => (term, [&ast[condition], &items[1..]].concat()),
            _ if items.len() == 1 => (items[0], Vec::new()),
            _ => {
                return Err(Diagnostic::error("expected `#show p/1.` or `#show term : body.`")
                    .at(self.span)
                    .into());
            }
        };
        self.rules(&[&[term], &body], |this| {
            let goals = this.conjunction(body.iter().copied())?;
            Ok((Head::Show(this.term(term)?), goals))
        })
    }

    /// The value of a constant: one ground term.
    pub fn ground_term(&mut self, node: NodeId) -> Lowered<Cell> {
        let mut values = Vec::new();
        self.scoped(Binds::ALL, &[], |this| {
            this.expand(|this| this.term(node).map(|value| values.push(value)))
        })?;
        match values[..] {
            [value] if !value.has_parameters() => Ok(value),
            _ => {
                let help = "it cannot hold a variable, an interval, a pool or undefined arithmetic";
                Err(self.error(node, "a constant needs exactly one value").help(help).into())
            }
        }
    }
}
