//! Colourings of `1..=size` in which no set of some shape has one colour. The colours are the
//! predicates `a`, `b`, `c` and so on, and each stable model is one colouring.

use std::io::{self, Write};

use super::write_rule;

pub const MOST_COLOURS: u8 = 26;

fn atom(colour: u8, number: u64) -> String {
    format!("{}({number})", char::from(b'a' + colour))
}

/// The literals that say that a number has none of the other colours.
fn no_other(colours: u8, colour: u8, number: u64) -> impl Iterator<Item = String> {
    (0..colours)
        .filter(move |&other| other != colour)
        .map(move |other| format!("not {}", atom(other, number)))
}

fn choose_colours(colours: u8, size: u64, out: &mut impl Write) -> io::Result<()> {
    for number in 1..=size {
        for colour in 0..colours {
            write_rule(out, &atom(colour, number), no_other(colours, colour, number))?;
        }
    }
    Ok(())
}

/// No arithmetic progression of `length` numbers has one colour. With two colours this is the program
/// in section 4 of Brik and Remmel, "Computing stable models of logic programs using Metropolis
/// algorithm": a progression is ruled out by a rule that defeats itself.
pub fn van_der_waerden(colours: u8, length: u64, size: u64, out: &mut impl Write) -> io::Result<()> {
    choose_colours(colours, size, out)?;
    for first in 1..=size {
        for step in 1..=(size - first) / (length - 1) {
            for colour in 0..colours {
                let body = (0..length).flat_map(|index| no_other(colours, colour, first + index * step));
                write_rule(out, &atom((colour + 1) % colours, first), body)?;
            }
        }
    }
    Ok(())
}

/// No `x`, `y` and `x + y` have one colour.
pub fn schur(colours: u8, size: u64, out: &mut impl Write) -> io::Result<()> {
    choose_colours(colours, size, out)?;
    for (x, y) in (1..=size / 2).flat_map(|x| (x..=size - x).map(move |y| (x, y))) {
        for colour in 0..colours {
            let numbers = [x, y, x + y].into_iter().skip(usize::from(x == y));
            write_rule(out, "", numbers.map(|number| atom(colour, number)))?;
        }
    }
    Ok(())
}
