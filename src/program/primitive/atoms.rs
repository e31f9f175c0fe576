//! Conversions between atoms, strings, numbers and lists of characters, and operations on whole texts.

use super::text::Form::{self, Atom, Chars, Codes, String as Text};
use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::{Cell, Type};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::logical("atom_length", 2, &[0], |cx, it| length(cx, &cx.atomic_text(it[0])?, it[1])),
    Primitive::logical("string_length", 2, &[0], |cx, it| length(cx, &cx.any_text(it[0])?, it[1])),
    Primitive::logical("atom_chars", 2, &[], |cx, it| convert(cx, it, Atom, Chars)),
    Primitive::logical("atom_codes", 2, &[], |cx, it| convert(cx, it, Atom, Codes)),
    Primitive::logical("atom_string", 2, &[], |cx, it| convert(cx, it, Atom, Text)),
    Primitive::logical("string_chars", 2, &[], |cx, it| convert(cx, it, Text, Chars)),
    Primitive::logical("string_codes", 2, &[], |cx, it| convert(cx, it, Text, Codes)),
    Primitive::logical("string_to_atom", 2, &[], |cx, it| convert(cx, it, Text, Atom)),
    Primitive::logical("text_to_string", 2, &[0], |cx, it| cx.unify_text(it[1], &cx.any_text(it[0])?, Text)),
    Primitive::logical("number_chars", 2, &[], |cx, it| spell_number(cx, it, Chars)),
    Primitive::logical("number_codes", 2, &[], |cx, it| spell_number(cx, it, Codes)),
    Primitive::logical("atom_number", 2, &[], |cx, it| number_of(cx, it[0], it[1], Atom)),
    Primitive::logical("number_string", 2, &[], |cx, it| number_of(cx, it[1], it[0], Text)),
    Primitive::logical("name", 2, &[], name),
    Primitive::logical("upcase_atom", 2, &[0], |cx, it| recase(cx, it, str::to_uppercase, Atom)),
    Primitive::logical("downcase_atom", 2, &[0], |cx, it| recase(cx, it, str::to_lowercase, Atom)),
    Primitive::logical("string_upper", 2, &[0], |cx, it| recase(cx, it, str::to_uppercase, Text)),
    Primitive::logical("string_lower", 2, &[0], |cx, it| recase(cx, it, str::to_lowercase, Text)),
    Primitive::logical("string_code", 3, &[0, 1], string_code),
    Primitive::logical("atomic_list_concat", 2, &[0], |cx, it| join(cx, it[0], "", it[1])),
    Primitive::logical("atomic_list_concat", 3, &[1], |cx, it| {
        join(cx, it[0], &cx.atomic_text(it[1])?, it[2])
    }),
    Primitive::logical("split_string", 4, &[0, 1, 2], split_string),
    Primitive::logical("normalize_space", 2, &[1], normalize_space),
];

fn length(cx: &mut Invocation, text: &str, length: Cell) -> Outcome {
    cx.optional_count(length)?;
    cx.unify(length, Cell::count(text.chars().count()))
}

/// Makes the second of two texts from the first if that is given, and otherwise the first from the second.
fn convert(cx: &mut Invocation, pair: &[Cell], first: Form, second: Form) -> Outcome {
    if pair[0].is_variable() {
        if matches!(second, Chars | Codes) && !cx.store.has_type(cx.pool, pair[1], Type::String) {
            cx.expect_partial_list(pair[1])?;
        }
        let is_atom = second == Atom && cx.store.has_type(cx.pool, pair[1], Type::Atom);
        let text = if is_atom { cx.atomic_text(pair[1]) } else { cx.any_text(pair[1]) }?;
        return cx.unify_text(pair[0], &text, first);
    }
    let text = if first == Atom { cx.atomic_text(pair[0]) } else { cx.any_text(pair[0]) }?;
    match cx.any_text(pair[1]) {
        Ok(given) if second != Atom => Ok(given == text),
        _ => cx.unify_text(pair[1], &text, second),
    }
}

fn number_text(cx: &Invocation, number: Cell) -> Result<String, Exception> {
    let is_number = number.is_variable() || cx.store.has_type(cx.pool, number, Type::Number);
    if is_number { cx.atomic_text(number) } else { Err(Exception::Type("number", number)) }
}

fn spell_number(cx: &mut Invocation, pair: &[Cell], form: Form) -> Outcome {
    let is_spelt = pair[0].is_variable() || number_text(cx, pair[0]).map(|_| cx.any_text(pair[1]).is_ok())?;
    if !is_spelt {
        return cx.unify_text(pair[1], &number_text(cx, pair[0])?, form);
    }
    if !cx.store.has_type(cx.pool, pair[1], Type::String) {
        cx.expect_partial_list(pair[1])?;
    }
    let number =
        cx.spelt_number(cx.any_text(pair[1])?.trim_start()).ok_or(Exception::Syntax("illegal_number"))?;
    cx.unify(pair[0], number)
}

/// It fails on a text that is no number.
fn number_of(cx: &mut Invocation, text: Cell, number: Cell, form: Form) -> Outcome {
    if text.is_variable() {
        return cx.unify_text(text, &number_text(cx, number)?, form);
    }
    let text = if form == Atom { cx.atomic_text(text)? } else { cx.any_text(text)?.trim().to_owned() };
    cx.spelt_number(&text).map_or(Ok(false), |value| cx.unify(number, value))
}

fn name(cx: &mut Invocation, pair: &[Cell]) -> Outcome {
    if !pair[0].is_variable() {
        return convert(cx, pair, Atom, Codes);
    }
    let text = cx.any_text(pair[1])?;
    let value = cx.spelt_number(&text).unwrap_or_else(|| cx.atom(&text));
    cx.unify(pair[0], value)
}

fn recase(cx: &mut Invocation, pair: &[Cell], change: fn(&str) -> String, form: Form) -> Outcome {
    cx.unify_text(pair[1], &change(&cx.atomic_text(pair[0])?), form)
}

fn string_code(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let (position, text) =
        (cx.optional_count(arguments[0])?.ok_or(Exception::Instantiation)?, cx.any_text(arguments[1])?);
    let found = position.checked_sub(1).and_then(|position| text.chars().nth(position));
    found.map_or(Ok(false), |character| cx.unify(arguments[2], Cell::count(character as usize)))
}

/// Splits the whole instead, if the parts are not all given.
fn join(cx: &mut Invocation, parts: Cell, separator: &str, whole: Cell) -> Outcome {
    let texts = cx
        .elements(parts)
        .and_then(|parts| parts.into_iter().map(|part| cx.atomic_text(part)).collect::<Result<Vec<_>, _>>());
    match texts {
        Err(Exception::Instantiation) if !separator.is_empty() && !whole.is_variable() => {
            let text = cx.atomic_text(whole)?;
            let variables: Vec<_> = text.split(separator).map(|_| cx.store.variable()).collect();
            let list = cx.list(&variables, Cell::NIL);
            let mut pairs = variables.into_iter().zip(text.split(separator));
            Ok(cx.unify(parts, list)?
                && pairs.all(|(part, text)| cx.unify_text(part, text, Atom) == Ok(true)))
        }
        texts => cx.unify_text(whole, &texts?.join(separator), Atom),
    }
}

/// Padding is skipped before a field's end is sought, so a run of separators that are also padding counts once.
fn split_string(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let (text, separators, padding) =
        (cx.any_text(arguments[0])?, cx.any_text(arguments[1])?, cx.any_text(arguments[2])?);
    let (is_padding, mut fields) = (|character| padding.contains(character), Vec::new());
    let mut rest = Some(text.trim_matches(is_padding));
    while let Some(text) = rest.map(|text| text.trim_start_matches(is_padding)) {
        let split = text.split_once(|character| separators.contains(character));
        fields.push(cx.text_term(split.map_or(text, |it| it.0).trim_end_matches(is_padding), Text));
        rest = split.map(|it| it.1);
    }
    let fields = cx.list(&fields, Cell::NIL);
    cx.unify(arguments[3], fields)
}

fn normalize_space(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let ((form, result), text) = (cx.text_sink(arguments[0])?, cx.any_text(arguments[1])?);
    cx.unify_text(result, &text.split_whitespace().collect::<Vec<_>>().join(" "), form)
}
