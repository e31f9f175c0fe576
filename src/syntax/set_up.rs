//! Tells Prolog's directives from the headless rules that they look like.

use super::ast::{Ast, Form, Kind, Nodes, Operator};
use super::{Diagnostic, Dialect, Directive, Source, Unsupported};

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
pub fn recognise(source: &Source, ast: &Ast, form: Form) -> Result<Form, Diagnostic> {
    let Form::Rule { head: Nodes::EMPTY, body } = form else { return Ok(form) };
    let Some(goal) = ast.only(body) else { return Ok(form) };
    let prolog = source.dialect == Dialect::Prolog;
    let (name, rows) = match ast[goal].kind {
        Kind::Name => (ast[goal].span, Nodes::EMPTY),
        Kind::Call(name, rows) => (ast[name].span, rows),
        Kind::List(..) if prolog => return Ok(Form::Directive(Directive::Include, body)),
        _ => return Ok(form),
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
        ("abducible", [_, ..]) if prolog => Directive::Abducible,
        ("style_check", [_]) => Directive::StyleCheck,
        ("module", [_, Kind::List(..)])
        | ("use_module" | "ensure_loaded" | "discontiguous" | "multifile" | "begin_scasp", [_, ..])
        | ("set_prolog_flag", [_, _])
        | ("end_scasp", []) => Directive::SetUp,
        ("encoding", [Kind::Name]) if prolog => Directive::SetUp,
        ("op", [Kind::Number, Kind::Name, _]) if prolog => {
            return Err(Unsupported::OperatorDeclaration.at(ast[goal].span, "op/3"));
        }
        _ => return Ok(form),
    };
    debug_assert!(prolog || may_be_directive(source.slice(name)));
    Ok(Form::Directive(directive, rows))
}
