//! `format/1,2,3`, with SWI-Prolog's directives, and the steps of `with_output_to/2`.

use std::str::Chars;

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::writing::{CANONICAL, MAX_TEXT, WRITE, WRITEQ};
use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::{Cell, View, fixed};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::effectful("format", 1, |cx, it| to_output(cx, it[0], Cell::NIL)),
    Primitive::effectful("format", 2, |cx, it| to_output(cx, it[0], it[1])),
    Primitive::effectful("format", 3, to_sink),
    Primitive::effectful("$begin_capture", 1, |cx, sink| {
        cx.text_sink(sink[0]).map(|_| cx.output.begin_capture()).map(|()| true)
    }),
    Primitive::effectful("$end_capture", 1, |cx, sink| {
        let (text, (form, result)) = (cx.output.end_capture(), cx.text_sink(sink[0])?);
        cx.unify_text(result, &text, form)
    }),
];

/// The width of a column for which `~+` gives none.
const DEFAULT_WIDTH: usize = 8;
const DEFAULT_PLACES: usize = 6;
const MAX_PLACES: usize = 100_000;

fn to_output(cx: &mut Invocation, template: Cell, arguments: Cell) -> Outcome {
    let text = format(cx, template, arguments, cx.output.column())?;
    cx.output.write(&text);
    Ok(true)
}

fn to_sink(cx: &mut Invocation, arguments: &[Cell]) -> Outcome {
    if matches!(arguments[0].view(), View::Atom(_)) {
        let text = format(cx, arguments[1], arguments[2], cx.output.column())?;
        return cx.write_to(arguments[0], &text);
    }
    let ((form, result), text) = (cx.text_sink(arguments[0])?, format(cx, arguments[1], arguments[2], 0)?);
    cx.unify_text(result, &text, form)
}

/// The text so far, and the part of it that the next column stop pads.
struct Layout {
    text: String,
    /// The column at which the text starts.
    indent: usize,
    /// The column of the latest stop on this line.
    stop: usize,
    /// The offset and the character of each `~t` since then.
    fills: Vec<(usize, char)>,
}

impl Layout {
    fn push(&mut self, text: &str) {
        if text.contains('\n') {
            (self.stop, self.fills) = (0, Vec::new());
        }
        self.text.push_str(text);
    }

    fn column(&self) -> usize {
        self.text
            .rsplit_once('\n')
            .map_or_else(|| self.indent + self.text.chars().count(), |(_, line)| line.chars().count())
    }

    /// Shares the padding among the fills. What is left over goes to the last ones.
    fn stop_at(&mut self, column: usize) {
        let (padding, mut fills) = (column.saturating_sub(self.column()), std::mem::take(&mut self.fills));
        if fills.is_empty() {
            fills.push((self.text.len(), ' '));
        }
        for (from_end, &(offset, fill)) in fills.iter().rev().enumerate() {
            let share = padding / fills.len() + usize::from(from_end < padding % fills.len());
            self.text.insert_str(offset, &fill.to_string().repeat(share));
        }
        self.stop = self.column();
    }
}

fn misuse(cx: &mut Invocation, message: &str) -> Exception {
    let message = cx.atom(message);
    Exception::Formal(cx.compound("format", &[message]))
}

fn format(cx: &mut Invocation, template: Cell, arguments: Cell, indent: usize) -> Result<String, Exception> {
    let (template, mut arguments) =
        (cx.any_text(template)?, cx.elements(arguments).unwrap_or(vec![arguments]).into_iter());
    let mut next = |cx: &mut Invocation| arguments.next().ok_or_else(|| misuse(cx, "too few arguments"));
    let (mut layout, mut rest) =
        (Layout { text: String::new(), indent, stop: 0, fills: Vec::new() }, template.chars());
    while let Some((literal, directive)) = rest.as_str().split_once('~') {
        layout.push(literal);
        rest = directive.chars();
        let number = numeric_argument(cx, &mut rest, &mut next)?;
        let letter = rest.next().ok_or_else(|| misuse(cx, "the template ends in `~`"))?;
        match letter {
            '~' => layout.push("~"),
            'n' => layout.push(&"\n".repeat(number.unwrap_or(1))),
            'N' => layout.push(if layout.column() > 0 { "\n" } else { "" }),
            't' => layout.fills.push((
                layout.text.len(),
                number.and_then(|code| char::from_u32(code as u32)).unwrap_or(' '),
            )),
            '|' => layout.stop_at(number.unwrap_or(layout.column())),
            '+' => layout.stop_at(layout.stop + number.unwrap_or(DEFAULT_WIDTH)),
            _ => {
                let argument = next(cx)?;
                layout.push(&directive_text(cx, letter, number, argument)?);
            }
        }
        if layout.text.len() > MAX_TEXT {
            return Err(Exception::Resource("memory"));
        }
    }
    layout.push(rest.as_str());
    if arguments.next().is_some() { Err(misuse(cx, "too many arguments")) } else { Ok(layout.text) }
}

/// What stands between a tilde and its letter: digits, `*` for the next argument, or a back quote and a character.
fn numeric_argument(
    cx: &mut Invocation,
    rest: &mut Chars,
    next: &mut impl FnMut(&mut Invocation) -> Result<Cell, Exception>,
) -> Result<Option<usize>, Exception> {
    let text = rest.as_str();
    let number = match text.chars().next() {
        Some('`') => rest.nth(1).map(|character| character as usize),
        Some('*') => {
            rest.next();
            let argument = next(cx)?;
            Some(cx.optional_count(argument)?.ok_or(Exception::Instantiation)?)
        }
        _ => {
            let (digits, after) =
                text.split_at(text.find(|it: char| !it.is_ascii_digit()).unwrap_or(text.len()));
            *rest = after.chars();
            (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
        }
    };
    if number > Some(MAX_TEXT / 4) { Err(Exception::Resource("memory")) } else { Ok(number) }
}

/// The text of a directive that takes an argument.
fn directive_text(
    cx: &mut Invocation,
    letter: char,
    number: Option<usize>,
    argument: Cell,
) -> Result<String, Exception> {
    if "dDfe".contains(letter) && number > Some(MAX_PLACES) {
        return Err(Exception::Resource("memory"));
    }
    let integer = |cx: &mut Invocation| {
        let value = cx.evaluate(argument)?;
        cx.pool.as_integer(value).ok_or(Exception::Type("integer", argument))
    };
    Ok(match letter {
        'w' | 'a' => cx.written(argument, WRITE)?,
        'p' | 'q' => cx.written(argument, WRITEQ)?,
        'k' => cx.written(argument, CANONICAL)?,
        's' => cx.any_text(argument)?,
        'i' => String::new(),
        'c' => cx.character(argument)?.to_string().repeat(number.unwrap_or(1)),
        'd' | 'D' => {
            let places = number.unwrap_or(0);
            let text = decimal(&RBig::from_parts(integer(cx)?, UBig::from(10u8).pow(places)), places);
            if letter == 'D' { grouped(&text) } else { text }
        }
        'f' | 'e' => {
            let value = cx.evaluate(argument)?;
            let value = cx.pool.as_number(value).ok_or(Exception::Type("number", argument))?;
            (if letter == 'f' { decimal } else { exponential })(&value, number.unwrap_or(DEFAULT_PLACES))
        }
        'r' | 'R' => {
            let radix = number
                .filter(|radix| (2..=36).contains(radix))
                .ok_or_else(|| misuse(cx, "`~r` needs a radix from 2 to 36"))?;
            let text = integer(cx)?.in_radix(radix as _).to_string();
            if letter == 'R' { text.to_uppercase() } else { text }
        }
        _ => return Err(misuse(cx, &format!("the directive `~{letter}` is not supported"))),
    })
}

fn decimal(value: &RBig, places: usize) -> String {
    if places == 0 { value.round().to_string() } else { fixed(value, places) }
}

/// Puts a comma between the thousands of a decimal.
fn grouped(number: &str) -> String {
    let (mut text, first) = (number.to_owned(), usize::from(number.starts_with('-')));
    for offset in (first + 1..=number.find('.').unwrap_or(number.len())).rev().step_by(3).skip(1) {
        text.insert(offset, ',');
    }
    text
}

/// As C's `%e`.
fn exponential(value: &RBig, places: usize) -> String {
    let power = |exponent: isize| {
        let magnitude = UBig::from(10u8).pow(exponent.unsigned_abs());
        if exponent < 0 { RBig::from(magnitude) } else { RBig::from_parts(IBig::ONE, magnitude) }
    };
    let digits =
        [&value.numerator().unsigned_abs(), value.denominator()].map(|part| part.to_string().len() as isize);
    let estimate = if value.is_zero() { 0 } else { digits[0] - digits[1] };
    let is_below_one = !value.is_zero() && (value * power(estimate)).trunc() == IBig::ZERO;
    let mut exponent = estimate - isize::from(is_below_one);
    // Rounding may carry the mantissa to ten.
    exponent +=
        isize::from(decimal(&(value * power(exponent)), places).trim_start_matches('-').starts_with("10"));
    format!("{}e{exponent:+03}", decimal(&(value * power(exponent)), places))
}
