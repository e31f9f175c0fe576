//! `write/1` and its relatives. The only streams are `user_output` and `user_error`.

use super::{Exception, Invocation, Outcome, Primitive};
use crate::term::{Cell, Printer, Style, View};

pub const WRITE: Style = Style { quoted: false, ignore_ops: false, numbervars: true };
pub const WRITEQ: Style = Style { quoted: true, ..WRITE };
pub const CANONICAL: Style = Style { quoted: true, ignore_ops: true, numbervars: false };

/// The most bytes that one call writes. The text of a term with shared subterms can be exponentially longer than the term.
pub const MAX_TEXT: usize = 1 << 28;

/// Declares each predicate twice: as it is, and with a stream before its arguments.
macro_rules! writers {
    ($($name:literal / $arity:literal => |$cx:ident, $arguments:pat_param| $text:expr,)*) => {
        &[$(
            Primitive::effectful($name, $arity, |$cx, $arguments| {
                let text = $text;
                $cx.output.write(text.as_ref());
                Ok(true)
            }),
            Primitive::effectful($name, $arity + 1, |$cx, all| {
                let $arguments = &all[1..];
                let text = $text;
                $cx.write_to(all[0], text.as_ref())
            }),
        )*]
    };
}

pub const PRIMITIVES: &[Primitive] = writers! {
    "write" / 1 => |cx, term| cx.written(term[0], WRITE)?,
    "writeln" / 1 => |cx, term| cx.written(term[0], WRITE)? + "\n",
    "print" / 1 => |cx, term| cx.written(term[0], WRITEQ)?,
    "writeq" / 1 => |cx, term| cx.written(term[0], WRITEQ)?,
    "write_canonical" / 1 => |cx, term| canonical(cx, term[0])?,
    "write_term" / 2 => |cx, pair| with_options(cx, pair[0], pair[1])?,
    "put_char" / 1 => |cx, character| put_char(cx, character[0])?,
    "nl" / 0 => |cx, _| "\n",
    "flush_output" / 0 => |cx, _| "",
};

impl Invocation<'_> {
    pub fn write_to(&mut self, stream: Cell, text: &str) -> Outcome {
        match stream.view() {
            View::Variable => return Err(Exception::Instantiation),
            View::Atom(name) => match self.pool.name(name) {
                "user_output" | "user" | "current_output" => self.output.write(text),
                "user_error" => self.output.write_error(text),
                _ => return Err(Exception::Existence("stream", stream)),
            },
            _ => return Err(Exception::Domain("stream_or_alias", stream)),
        }
        Ok(true)
    }

    /// The text of a live term.
    pub fn written(&mut self, term: Cell, style: Style) -> Result<String, Exception> {
        self.written_with(term, style, |variable| format!("_G{}", variable.variable_number()))
    }

    pub fn written_with(
        &mut self,
        term: Cell,
        style: Style,
        name: impl FnMut(Cell) -> String,
    ) -> Result<String, Exception> {
        let mut freezer = self.store.freezer(self.pool);
        let (frozen, variables) = (freezer.freeze(term), std::mem::take(&mut freezer.variables));
        drop(freezer);
        let mut printer = Printer::styled(self.pool, style);
        printer.limit = MAX_TEXT;
        printer.names.extend((0..).map(Cell::parameter).zip(variables.into_iter().map(name)));
        let text = printer.text(frozen);
        if text.len() > MAX_TEXT { Err(Exception::Resource("memory")) } else { Ok(text) }
    }
}

/// Gives variables the names `A` to `Z`, then `A1` and so on.
pub fn letters() -> impl FnMut(Cell) -> String {
    let mut count = 0;
    move |_| {
        let (letter, round) = (char::from(b'A' + (count % 26) as u8), count / 26);
        count += 1;
        if round == 0 { letter.into() } else { format!("{letter}{round}") }
    }
}

fn canonical(cx: &mut Invocation, term: Cell) -> Result<String, Exception> {
    cx.written_with(term, CANONICAL, letters())
}

fn put_char(cx: &mut Invocation, character: Cell) -> Result<String, Exception> {
    if character.is_integer() {
        Err(Exception::Type("character", character))
    } else {
        Ok(cx.character(character)?.into())
    }
}

fn with_options(cx: &mut Invocation, term: Cell, options: Cell) -> Result<String, Exception> {
    let mut style = Style { numbervars: false, ..WRITE };
    for option in cx.elements(options)? {
        let unknown = if option.is_variable() {
            Exception::Instantiation
        } else {
            Exception::Domain("write_option", option)
        };
        let Some((name, &[value])) = cx.store.parts(cx.pool, option) else { return Err(unknown) };
        let flag = match cx.pool.name(name.name()) {
            "quoted" => &mut style.quoted,
            "ignore_ops" => &mut style.ignore_ops,
            "numbervars" => &mut style.numbervars,
            _ => return Err(unknown),
        };
        *flag = cx.atomic_text(value)?.parse().map_err(|_| unknown)?;
    }
    cx.written(term, style)
}
