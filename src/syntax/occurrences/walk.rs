//! Finds the occurrences in the tree of one statement, by what each place in it stands for.

use super::{Entity, Occurrence, Role, spelling};
use crate::syntax::ast::{Ast, Form, Kind, NodeId, Nodes, Operator};
use crate::syntax::{Directive, Indicator, Source, Span, literal};

/// What a node stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Term,
    /// An atom that is to get so many more arguments.
    Atom(Role, u32),
    /// The head or the body of a grammar rule.
    Phrase(Role),
}

const GOAL: Place = Place::Atom(Role::Use, 0);
const HEAD: Place = Place::Atom(Role::Definition, 0);

/// What a built-in takes one of its arguments for.
fn argument_place(name: &str, arity: u32, position: u32) -> Place {
    let closure = |more| Place::Atom(Role::Use, more);
    match (name, arity, position) {
        ("->" | "*->" | "forall" | "call_cleanup" | "," | ";", 2, _)
        | ("once" | "ignore" | "time" | "not" | "\\+", 1, _)
        | ("setup_call_cleanup", 3, _)
        | ("catch", 3, 0 | 2)
        | ("scasp", 1 | 2, 0)
        | ("findall" | "bagof" | "setof" | "aggregate_all", 3 | 4, 1)
        | ("with_output_to" | ">>", 2, 1) => GOAL,
        ("call" | "maplist" | "foldl", _, 0) => closure(arity - 1),
        ("include" | "exclude", 3, 0) | ("partition", 4, 0) => closure(1),
        ("convlist", 3, 0) | ("partition", 6, 0) => closure(2),
        ("predsort", 3, 0) => closure(3),
        ("phrase", 2 | 3, 0) => Place::Phrase(Role::Use),
        _ => Place::Term,
    }
}

struct Walk<'a> {
    source: &'a Source,
    ast: &'a Ast,
    statement: Span,
    pending: Vec<(NodeId, Place)>,
    found: &'a mut Vec<Occurrence>,
}

pub fn statement(source: &Source, ast: &Ast, form: Form, statement: Span, found: &mut Vec<Occurrence>) {
    let mut walk = Walk { source, ast, statement, pending: Vec::new(), found };
    match form {
        Form::Rule { head, body } => {
            walk.push(head, HEAD);
            walk.push(body, GOAL);
        }
        Form::Grammar { head, body } => {
            walk.pending.extend([(head, Place::Phrase(Role::Definition)), (body, Place::Phrase(Role::Use))])
        }
        Form::Query(body) => walk.push(body, GOAL),
        Form::Weak { body, terms } => {
            walk.push(body, GOAL);
            walk.pending.push((terms, Place::Term));
        }
        Form::Optimize { elements, .. } => walk.elements(elements, &[Place::Term]),
        Form::Directive(directive, rows) => walk.directive(directive, rows),
        Form::Annotated { directive, rows, terms } => {
            walk.directive(directive, rows);
            walk.pending.push((terms, Place::Term));
        }
    }
    while let Some((node, place)) = walk.pending.pop() {
        walk.visit(node, place);
    }
}

impl Walk<'_> {
    fn push(&mut self, nodes: Nodes, place: Place) {
        self.pending.extend(self.ast[nodes].iter().map(|&node| (node, place)));
    }

    fn push_children(&mut self, node: NodeId, place: Place) {
        let mut children = Vec::new();
        self.ast.push_children(node, &mut children);
        self.pending.extend(children.into_iter().map(|child| (child, place)));
    }

    fn note(&mut self, entity: Entity, role: Role, name: Span) {
        self.found.push(Occurrence { entity, role, name, statement: self.statement });
    }

    fn note_predicate(&mut self, name: NodeId, arity: u32, negated: bool, role: Role) {
        let span = self.ast[name].span;
        self.note(
            Entity::Predicate(Indicator { name: spelling(self.source, span), arity, negated }),
            role,
            span,
        );
    }

    /// The rows of each element after those in `first` are conditions.
    fn elements(&mut self, elements: Nodes, first: &[Place]) {
        for &element in &self.ast[elements] {
            if let Kind::Element(rows) = self.ast[element].kind {
                let places = first.iter().copied().chain(std::iter::repeat(GOAL));
                self.pending.extend(self.ast[rows].iter().copied().zip(places));
            }
        }
    }

    fn directive(&mut self, directive: Directive, rows: Nodes) {
        let subject = match directive {
            Directive::Include | Directive::Import => return,
            Directive::Const => return self.constant(rows),
            Directive::Abducible | Directive::Askable | Directive::External | Directive::Input => HEAD,
            Directive::Defined => Place::Atom(Role::Declaration, 0),
            Directive::Template => Place::Atom(Role::Template, 0),
            Directive::Heuristic | Directive::Project | Directive::Initialization => GOAL,
            _ => Place::Term,
        };
        let is_listing = matches!(directive, Directive::Abducible | Directive::Askable | Directive::Defined);
        let role = if let Place::Atom(role, _) = subject { role } else { Role::Use };
        let items = self.ast.listed(rows);
        let has_body =
            items.first().is_some_and(|&first| matches!(self.ast[first].kind, Kind::Conditional(..)));
        for (position, item) in items.into_iter().enumerate() {
            let place = match directive {
                _ if self.indicator(item, role) => continue,
                _ if position == 0 || is_listing => subject,
                _ if has_body => GOAL,
                Directive::Template => {
                    self.placeholders(self.ast[item].span);
                    continue;
                }
                _ => Place::Term,
            };
            self.pending.push((item, place));
        }
    }

    fn constant(&mut self, rows: Nodes) {
        if let Some(Kind::Binary(_, name, value)) = self.ast.only(rows).map(|only| self.ast[only].kind) {
            let span = self.ast[name].span;
            self.note(Entity::Constant(spelling(self.source, span)), Role::Definition, span);
            self.pending.push((value, Place::Term));
        }
    }

    /// Notes `p/1`, `-p/1`, `not p/1` or `p//1`, and says whether the node is one of those.
    fn indicator(&mut self, node: NodeId, role: Role) -> bool {
        let node = if let Kind::Not(inner) = self.ast[node].kind { inner } else { node };
        let Kind::Binary(slash @ (Operator::Slash | Operator::SlashSlash), name, arity) = self.ast[node].kind
        else {
            return false;
        };
        let (name, negated) = self.unsigned(name);
        let arity = literal::short_integer(self.source.slice(self.ast[arity].span));
        let arity = arity.and_then(|arity| u16::try_from(arity).ok());
        let arity = arity.filter(|_| matches!(self.ast[name].kind, Kind::Name | Kind::Quoted));
        let more = if slash == Operator::Slash { 0 } else { 2 };
        arity.map(|arity| self.note_predicate(name, u32::from(arity) + more, negated, role)).is_some()
    }

    /// The variables in the words of a `#pred`.
    fn placeholders(&mut self, words: Span) {
        let text = self.source.slice(words);
        for (at, opening) in text.match_indices("@(") {
            let rest = text[at + opening.len()..].trim_start();
            let name = &rest[..rest.find([':', ')', ' ']).unwrap_or(0)];
            let start = words.end - rest.len() as u32;
            let entity = Entity::Variable(name.into(), self.statement.start);
            self.note(entity, Role::Use, Span { start, end: start + name.len() as u32 });
        }
    }

    fn unsigned(&self, node: NodeId) -> (NodeId, bool) {
        match self.ast[node].kind {
            Kind::Unary(Operator::Minus, inner) => (inner, true),
            _ => (node, false),
        }
    }

    fn visit(&mut self, node: NodeId, place: Place) {
        let (span, (atom, negated)) = (self.ast[node].span, self.unsigned(node));
        let (role, more) = match place {
            Place::Atom(role, more) => (role, more),
            Place::Phrase(role) => (role, 2),
            Place::Term => (Role::Use, 0),
        };
        match self.ast[if place == Place::Term { node } else { atom }].kind {
            Kind::Variable if self.source.slice(self.ast[atom].span) != "_" => {
                let span = self.ast[atom].span;
                self.note(
                    Entity::Variable(self.source.slice(span).into(), self.statement.start),
                    Role::Use,
                    span,
                )
            }
            Kind::Conditional(literal, condition) => {
                self.pending.push((literal, place));
                self.push(condition, GOAL);
            }
            Kind::Name | Kind::Quoted if place == Place::Term => {
                self.note(Entity::Constant(spelling(self.source, span)), Role::Use, span)
            }
            Kind::Call(_, rows) | Kind::Script(_, rows) if place == Place::Term => self.push(rows, place),
            _ if place == Place::Term => self.push_children(node, place),
            Kind::Name | Kind::Quoted => self.note_predicate(atom, more, negated, role),
            Kind::Call(name, rows) => {
                let text = spelling(self.source, self.ast[name].span);
                let is_control = matches!(&*text, "->" | "*->");
                // A pool has a row for each of its atoms.
                for &row in &self.ast[rows] {
                    let arguments = self.ast.row(row);
                    let arity = arguments.len() as u32 + more;
                    if !is_control {
                        self.note_predicate(name, arity, negated, role);
                    }
                    self.pending.extend(arguments.iter().zip(0..).map(|(&argument, position)| match role {
                        _ if is_control => (argument, place),
                        Role::Use => (argument, argument_place(&text, arity, position)),
                        _ => (argument, Place::Term),
                    }));
                }
            }
            Kind::Row(_) | Kind::Group(_) => self.push_children(atom, place),
            Kind::Not(_) | Kind::Unprovable(_) => {
                self.push_children(atom, if place == HEAD { GOAL } else { place })
            }
            Kind::Curly(_) if matches!(place, Place::Phrase(_)) => self.push_children(atom, GOAL),
            Kind::Binary(Operator::Caret | Operator::ShiftRight, variables, goal) => {
                self.pending.extend([(variables, Place::Term), (goal, GOAL)])
            }
            Kind::Aggregate { function, left, elements, right } => {
                self.pending.extend(left.into_iter().chain(right).map(|guard| (guard, Place::Term)));
                let first = [Place::Term, place];
                self.elements(elements, &first[usize::from(function.is_none())..]);
            }
            _ => self.push_children(atom, Place::Term),
        }
    }
}
