//! `char_code/2`, and the steps of `char_type/2` and `code_type/2`.

use super::text::Form;
use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::{Cell, Symbol, View};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::logical("char_code", 2, &[], char_code),
    Primitive::inspecting("$code_range", 3, &[], code_range),
    Primitive::inspecting("$char_type", 3, &[], |cx, it| has_type(cx, it, Form::Chars)),
    Primitive::inspecting("$code_type", 3, &[], |cx, it| has_type(cx, it, Form::Codes)),
];

fn char_code(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    if pair[0].is_integer() {
        return Err(Exception::Type("character", pair[0]));
    }
    if !pair[1].is_variable() {
        cx.integer(pair[1])?;
    }
    let character = cx.character(pair[usize::from(pair[0].is_variable())])?;
    let atom = cx.character_term(character, Form::Chars);
    Ok((!pair[0].is_variable() || cx.unify(pair[0], atom)?)
        && cx.unify(pair[1], Cell::count(character as usize))?)
}

/// `(Character, Low, High)`: the codes that it may have.
fn code_range(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let (low, high) = match arguments[0].is_variable() {
        true => ('\0', char::MAX),
        false => cx.character(arguments[0]).map(|only| (only, only))?,
    };
    Ok(cx.unify(arguments[1], Cell::count(low as usize))?
        && cx.unify(arguments[2], Cell::count(high as usize))?)
}

/// `(Character, Type, Code)`.
fn has_type(cx: &mut Invocation, arguments: &[Cell], form: Form) -> Outcome {
    let &[given, kind, code] = arguments else { unreachable!("it has three arguments") };
    let Ok(character) = cx.character(code) else { return Ok(false) };
    let holds = match (kind.view(), cx.store.parts(cx.pool, kind)) {
        (View::Variable, _) => return Err(Exception::Instantiation),
        (View::Atom(name), _) => is_of_class(character, cx.pool.name(name)),
        (_, Some((functor, &[other]))) => is_related(cx, character, functor.name(), other, form)?,
        _ => None,
    };
    if !holds.ok_or(Exception::Domain("char_type", kind))? {
        return Ok(false);
    }
    let character = cx.character_term(character, form);
    Ok(!given.is_variable() || cx.unify(given, character)?)
}

fn is_of_class(character: char, class: &str) -> Option<bool> {
    let is_graphic = !character.is_whitespace() && !character.is_control();
    Some(match class {
        "alnum" => character.is_alphanumeric(),
        "alpha" => character.is_alphabetic(),
        "csym" => character.is_alphanumeric() || character == '_',
        "csymf" => character.is_alphabetic() || character == '_',
        "digit" => character.is_ascii_digit(),
        "space" => character.is_whitespace(),
        "white" => matches!(character, ' ' | '\t'),
        "upper" => character.is_uppercase(),
        "lower" => character.is_lowercase(),
        "punct" => is_graphic && !character.is_alphanumeric(),
        "graph" => is_graphic,
        "print" => !character.is_control(),
        "ascii" => character.is_ascii(),
        "cntrl" => character.is_control(),
        "end_of_line" => matches!(character, '\n'..='\r'),
        "newline" => character == '\n',
        "period" => matches!(character, '.' | '?' | '!'),
        "quote" => matches!(character, '\'' | '"' | '`'),
        "paren" => matches!(character, '(' | ')' | '[' | ']' | '{' | '}'),
        _ => return None,
    })
}

/// The types with an argument: a digit's weight, or the letter in another case.
fn is_related(
    cx: &mut Invocation,
    character: char,
    relation: Symbol,
    other: Cell,
    form: Form,
) -> Result<Option<bool>, Exception> {
    let single = |text: String| text.parse().unwrap_or(character);
    let (lower, upper) =
        (single(character.to_lowercase().collect()), single(character.to_uppercase().collect()));
    let relation = cx.pool.name(relation);
    let related = match relation {
        "digit" | "xdigit" => {
            let weight = character.to_digit(if relation == "digit" { 10 } else { 16 });
            return weight
                .map_or(Ok(false), |weight| cx.unify(other, Cell::count(weight as usize)))
                .map(Some);
        }
        "upper" => character.is_uppercase().then_some(lower),
        "lower" => character.is_lowercase().then_some(upper),
        "to_lower" => Some(upper),
        "to_upper" => Some(lower),
        _ => return Ok(None),
    };
    let Some(related) = related else { return Ok(Some(false)) };
    if !cx.store.resolve(other).is_variable() {
        return Ok(Some(cx.character(other)? == related));
    }
    let related = cx.character_term(related, form);
    cx.unify(other, related).map(Some)
}
