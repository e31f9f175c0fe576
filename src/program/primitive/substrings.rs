//! The steps of `atom_concat/3`, `sub_atom/5` and their twins for strings. Those have several solutions, so one
//! primitive gives the positions to try, the prelude picks each in turn, and another takes the text apart there.

use super::text::Form;
use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::Cell;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::inspecting("$concat_range", 5, &[], concat_range),
    Primitive::inspecting("$atom_concat", 4, &[], |cx, it| concat(cx, it, Form::Atom)),
    Primitive::inspecting("$string_concat", 4, &[], |cx, it| concat(cx, it, Form::String)),
    Primitive::inspecting("$sub_text_starts", 6, &[0], starts),
    Primitive::inspecting("$sub_text_range", 7, &[0], length_range),
    Primitive::inspecting("$sub_atom", 5, &[0], |cx, it| sub_text(cx, it, Form::Atom)),
    Primitive::inspecting("$sub_string", 5, &[0], |cx, it| sub_text(cx, it, Form::String)),
];

fn count(text: &str) -> usize {
    text.chars().count()
}

/// Splits a text after so many characters, if it has them.
fn split(text: &str, position: usize) -> Option<(&str, &str)> {
    let offset = match text.as_bytes().get(..position) {
        Some(before) if before.is_ascii() => position,
        _ => text.char_indices().map(|it| it.0).chain([text.len()]).nth(position)?,
    };
    Some(text.split_at(offset))
}

fn optional_text(cx: &Invocation, term: Cell) -> Result<Option<String>, Exception> {
    (!term.is_variable()).then(|| cx.atomic_text(term)).transpose()
}

fn unify_range(cx: &mut Invocation, range: &[Cell], (low, high): (usize, usize)) -> Outcome {
    Ok(cx.unify(range[0], Cell::count(low))? && cx.unify(range[1], Cell::count(high))?)
}

/// `(Left, Right, Whole, Low, High)`: the lengths that `Left` may have.
fn concat_range(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let [left, right, whole] =
        [0, 1, 2].map(|at| optional_text(cx, arguments[at]).map(|text| text.as_deref().map(count)));
    let range = match (left?, right?, whole?) {
        (Some(left), Some(_), _) | (Some(left), _, Some(_)) => (left, left),
        (_, Some(right), Some(whole)) if right > whole => return Ok(false),
        (_, Some(right), Some(whole)) => (whole - right, whole - right),
        (_, _, Some(whole)) => (0, whole),
        _ => return Err(Exception::Instantiation),
    };
    unify_range(cx, &arguments[3..], range)
}

/// `(Left, Right, Whole, Length)`.
fn concat(cx: &mut Invocation, arguments: &[Cell], form: Form) -> Outcome {
    let Some(whole) = optional_text(cx, arguments[2])? else {
        return cx.unify_text(
            arguments[2],
            &(cx.atomic_text(arguments[0])? + &cx.atomic_text(arguments[1])?),
            form,
        );
    };
    let Some((left, right)) = split(&whole, arguments[3].as_count()) else { return Ok(false) };
    Ok(cx.unify_text(arguments[0], left, form)? && cx.unify_text(arguments[1], right, form)?)
}

/// What a call of `sub_atom/5` gives.
struct Given {
    text: String,
    before: Option<usize>,
    length: Option<usize>,
    after: Option<usize>,
    part: Option<String>,
}

impl Given {
    /// Nothing if a position is negative.
    fn read(cx: &Invocation, arguments: &[Cell]) -> Result<Option<Self>, Exception> {
        let (text, part) = (cx.atomic_text(arguments[0])?, optional_text(cx, arguments[4])?);
        let counts = [1, 2, 3].map(|at| cx.optional_count(arguments[at]));
        if counts.iter().any(|count| matches!(count, Err(Exception::Domain(..)))) {
            return Ok(None);
        }
        let [before, length, after] = counts;
        Ok(Some(Self {
            text,
            before: before?,
            length: length?.or(part.as_deref().map(count)),
            after: after?,
            part,
        }))
    }
}

/// `(Text, Before, Length, After, Part, Starts)`: the values that `Before` may have.
fn starts(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let Some(Given { text, before, length, after, part }) = Given::read(cx, arguments)? else {
        return Ok(false);
    };
    let Some(last) = count(&text).checked_sub(length.unwrap_or(0).saturating_add(after.unwrap_or(0))) else {
        return Ok(false);
    };
    let starts: Vec<_> = match (before.or(length.and(after).map(|_| last)), part) {
        (Some(only), _) => (only <= last).then(|| Cell::count(only)).into_iter().collect(),
        (None, Some(part)) => {
            let offsets = text.char_indices().map(|it| it.0).chain([text.len()]).enumerate();
            offsets
                .filter(|&(_, offset)| text[offset..].starts_with(&part))
                .map(|it| Cell::count(it.0))
                .collect()
        }
        (None, None) => (0..=last).map(Cell::count).collect(),
    };
    let starts = cx.list(&starts, Cell::NIL);
    cx.unify(arguments[5], starts)
}

/// `(Text, Before, Length, After, Part, Low, High)`: the values that `Length` may have, once `Before` is known.
fn length_range(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    let Some(Given { text, before, length, after, .. }) = Given::read(cx, arguments)? else {
        return Ok(false);
    };
    let room = count(&text).saturating_sub(before.unwrap_or(0));
    let only = length.or(after.map(|after| room.saturating_sub(after)));
    unify_range(cx, &arguments[5..], only.map_or((0, room), |only| (only, only)))
}

fn sub_text(cx: &mut Invocation, arguments: &[Cell], form: Form) -> Outcome {
    let text = cx.atomic_text(arguments[0])?;
    let parts =
        split(&text, arguments[1].as_count()).and_then(|(_, rest)| split(rest, arguments[2].as_count()));
    let Some((part, after)) = parts else { return Ok(false) };
    Ok(cx.unify(arguments[3], Cell::count(count(after)))? && cx.unify_text(arguments[4], part, form)?)
}
