//! Tells Prolog's directives from the headless rules that they look like.

use super::ast::{Ast, Form, Kind, NodeId, Nodes, Operator};
use super::{Dialect, Directive, Source};

/// How a program names the one library that has to be asked for.
pub const EVENT_CALCULUS: &str = "library(event_calculus)";

pub fn names_event_calculus(term: &str) -> bool {
    term.replace(|letter: char| letter.is_whitespace() || letter == '\'', "") == EVENT_CALCULUS
}

/// Whether the ASP dialect may read `:- name(…).` as a directive. It has to agree with [`recognise`].
pub fn may_be_directive(name: &str) -> bool {
    const DECLARATIONS: [&str; 4] = ["table", "coinductive", "dynamic", "show"];
    const SET_UP: [&str; 9] = [
        "use_module",
        "ensure_loaded",
        "style_check",
        "module",
        "discontiguous",
        "multifile",
        "begin_scasp",
        "set_prolog_flag",
        "end_scasp",
    ];
    DECLARATIONS.contains(&name) || SET_UP.contains(&name)
}

/// Turns `:- name(…).` into a directive if it is one. In the ASP dialect, whatever could be a
/// constraint of a clingo program stays one.
pub fn recognise(source: &Source, ast: &mut Ast, form: Form) -> Form {
    let (Form::Rule { head: Nodes::EMPTY, body } | Form::Query(body)) = form else { return form };
    let prolog = source.dialect == Dialect::Prolog;
    // Older programs write `?- op(…).`
    if prolog && ast[body].len() == 1 && ast.items(body).all(|goal| declares_operators(source, ast, goal)) {
        return Form::Directive(Directive::Operator, body);
    }
    let Some(goal) = ast.only(body).filter(|_| !matches!(form, Form::Query(_))) else { return form };
    let (name, rows) = match ast[goal].kind {
        Kind::Name => (ast[goal].span, Nodes::EMPTY),
        Kind::Call(name, rows) => (ast[name].span, rows),
        Kind::List(..) if prolog => return Form::Directive(Directive::Include, body),
        _ => return form,
    };
    let arguments: Vec<Kind> = ast.items(rows).map(|item| ast[ast.unwrapped(item)].kind).collect();
    let names_predicates = matches!(
        arguments[..],
        [Kind::Binary(Operator::Slash | Operator::SlashSlash, ..) | Kind::List(..), ..] | [Kind::Group(_)]
    ) && (prolog || !ast.has_variables());
    let directive = match (source.slice(name), &arguments[..]) {
        ("table", _) if names_predicates => Directive::Table,
        ("coinductive", _) if names_predicates => Directive::Coinductive,
        ("dynamic", _) if names_predicates => Directive::Defined,
        ("show", _) if names_predicates => Directive::Show,
        ("include" | "consult" | "ensure_loaded", [Kind::Name | Kind::Quoted | Kind::String]) if prolog => {
            Directive::Include
        }
        ("use_module" | "ensure_loaded", [Kind::Call(..)])
            if ast.items(rows).any(|item| names_event_calculus(source.slice(ast[item].span))) =>
        {
            Directive::Include
        }
        ("initialization", [_] | [_, _]) if prolog => Directive::Initialization,
        ("abducible", [_, ..]) if prolog => Directive::Abducible,
        // Programs in s(CASP)'s own folders name it by its path.
        ("use_module", [Kind::Quoted]) if source.slice(ast[goal].span).ends_with("/scasp')") => {
            Directive::SetUp
        }
        ("use_module", [Kind::Name | Kind::Quoted | Kind::String, ..]) if prolog => {
            return Form::Directive(Directive::Include, ast.first_item(rows));
        }
        ("use_module" | "ensure_loaded", [_, ..]) if prolog => Directive::Import,
        ("module", [_, Kind::List(..)]) if prolog => Directive::Module,
        ("set_prolog_flag", [_, _]) if prolog => Directive::Flag,
        ("style_check", [_]) => Directive::StyleCheck,
        ("module", [_, Kind::List(..)])
        | ("use_module" | "ensure_loaded" | "discontiguous" | "multifile" | "begin_scasp", [_, ..])
        | ("set_prolog_flag", [_, _])
        | ("end_scasp", []) => Directive::SetUp,
        ("encoding", [Kind::Name]) if prolog => Directive::SetUp,
        ("mode", [_, ..]) if prolog && ast.items(rows).all(|item| is_mode(source, ast, item)) => {
            Directive::SetUp
        }
        ("meta_predicate", [_, ..]) if prolog => Directive::SetUp,
        _ => return form,
    };
    debug_assert!(prolog || may_be_directive(source.slice(name)));
    Form::Directive(directive, rows)
}

/// `op(Priority, Type, Names)`. With a variable, it is a constraint on a predicate of the program.
fn declares_operators(source: &Source, ast: &Ast, goal: NodeId) -> bool {
    matches!(ast[goal].kind, Kind::Call(name, rows) if source.slice(ast[name].span) == "op" && ast.items(rows).count() == 3)
        && !ast.has_variables()
}

/// The argument of `:- mode(p(+,-,?)).`
fn is_mode(source: &Source, ast: &Ast, term: NodeId) -> bool {
    let is_sign =
        |argument: NodeId| matches!(source.slice(ast[argument].span), "+" | "-" | "?" | "@" | "++" | "--");
    matches!(ast[term].kind, Kind::Call(_, rows) if ast.items(rows).all(is_sign))
}
