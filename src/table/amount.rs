//! Numbers as offices write them: with grouped digits, either decimal mark, a currency or a percent sign, and a sign or
//! brackets.

use smallvec::SmallVec;

use super::DecimalMark;
use super::grid::{Entry, Form};

pub const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];

/// Currencies that are written in letters. Any three capitals would take in codes such as `ABC123`.
const CURRENCIES: &str = "AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES KRW MXN \
    MYR NGN NOK NZD PHP PKR PLN RON RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR A$ AU$ C$ CA$ HK$ NZ$ R$ S$ US$ \
    Fr Fr. Ft Kč kr kr. lei Rs Rs. zł";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit<'a> {
    None,
    Percent,
    Currency(&'a str),
}

/// A cell taken apart, as far as that needs no decimal mark.
#[derive(Clone, Copy, Debug)]
pub struct Amount<'a> {
    is_negative: bool,
    /// With their separators.
    digits: &'a str,
    exponent: i32,
    pub unit: Unit<'a>,
    /// Whether a comma in it can only group digits, as after `£`.
    groups_by_comma: bool,
    is_native: bool,
}

/// The value of an amount under one decimal mark. Two readings of one amount are equal if their values are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reading<'a> {
    whole: &'a str,
    fraction: &'a str,
}

pub fn is_currency_sign(letter: char) -> bool {
    matches!(letter, '$' | '£' | '¥' | '¤' | '฿' | '￥' | '\u{20a0}'..='\u{20c0}')
}

/// One name for the ways to write a currency.
pub fn currency(written: &str) -> &str {
    match written {
        "GBP" => "£",
        "EUR" => "€",
        "USD" | "US$" => "$",
        "JPY" | "￥" => "¥",
        "INR" => "₹",
        other => other,
    }
}

fn is_minus(letter: char) -> bool {
    matches!(letter, '-' | '−' | '–' | '‐' | '‑')
}

fn is_separator(letter: char) -> bool {
    matches!(letter, '.' | ',' | '\'' | '’' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}')
}

fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

impl<'a> Amount<'a> {
    pub fn of(entry: &'a Entry) -> Option<Self> {
        let (text, is_native) = (entry.trimmed(), entry.form == Form::Number);
        let mut amount = Self {
            is_negative: false,
            digits: text,
            exponent: 0,
            unit: Unit::None,
            groups_by_comma: false,
            is_native,
        };
        let Some(first) = text.bytes().position(|byte| byte.is_ascii_digit()) else {
            // The accounting format writes zero as a dash beside the currency.
            let rest = text.strip_suffix(is_minus).or_else(|| text.strip_prefix(is_minus))?;
            return matches!(amount.affixes(rest, "")?.unit, Unit::Currency(_))
                .then_some(Self { digits: "0", ..amount.affixes(rest, "")? });
        };
        let end = text.bytes().rposition(|byte| byte.is_ascii_digit())? + 1;
        // The point of `.5` is a decimal mark, and that of `Fr.5` is not.
        let bare =
            text[..first].strip_suffix(['.', ',']).filter(|before| !before.ends_with(char::is_alphabetic));
        let start = bare.map_or(first, str::len);
        amount.digits = &text[start..end];
        if let Some(at) = amount.digits.bytes().position(|byte| byte | 32 == b'e') {
            // A longer exponent is more likely to be part of a hexadecimal code.
            let exponent = &amount.digits[at + 1..];
            amount.exponent =
                exponent.parse().ok().filter(|_| exponent.trim_start_matches(['+', '-']).len() <= 3)?;
            amount.digits = &amount.digits[..at];
        }
        if (start, end) == (0, text.len()) {
            Some(amount)
        } else {
            amount.affixes(&text[..start], &text[end..])
        }
    }

    /// Reads what stands before and after the digits: at most one sign or pair of brackets, and one unit.
    fn affixes(mut self, before: &'a str, after: &'a str) -> Option<Self> {
        let (mut signs, mut brackets) = (0, [0, 0]);
        for (side, bracket, text) in [(0, '(', before), (1, ')', after)] {
            let is_mark = |letter: char| is_minus(letter) || letter == bracket || letter == '+' && side == 0;
            for mark in text.chars().filter(|&letter| is_mark(letter)) {
                brackets[side] += usize::from(mark == bracket);
                signs += usize::from(mark != ')');
                self.is_negative = mark != '+';
            }
            let unit = text.trim_matches(|letter: char| is_mark(letter) || letter.is_whitespace());
            let is_sign = unit.chars().all(is_currency_sign) && unit.chars().count() == 1;
            self.unit = match unit {
                "" => continue,
                _ if self.unit != Unit::None => return None,
                "%" => Unit::Percent,
                _ if is_sign || CURRENCIES.split_ascii_whitespace().any(|known| known == unit) => {
                    Unit::Currency(unit)
                }
                _ => return None,
            };
            self.groups_by_comma = side == 0 && matches!(unit, "£" | "$");
        }
        (signs <= 1 && brackets[0] == brackets[1]).then_some(self)
    }

    /// Its reading under each of [`MARKS`].
    pub fn readings(&self) -> [Option<Reading<'a>>; 2] {
        if self.is_native {
            return [self.reading(b'.'); 2];
        }
        match [self.reading(b'.'), self.reading(b',')] {
            [point @ Some(_), _] if self.groups_by_comma && self.digits.contains(',') => [point, None],
            both => both,
        }
    }

    fn reading(&self, mark: u8) -> Option<Reading<'a>> {
        let at = self.digits.bytes().position(|byte| byte == mark);
        let (whole, fraction) =
            at.map_or((self.digits, ""), |at| (&self.digits[..at], &self.digits[at + 1..]));
        (are_digits(fraction) && (are_digits(whole) || is_grouped(whole)))
            .then_some(Reading { whole, fraction })
    }

    /// Whether it is more likely a code, such as `007`.
    pub fn has_leading_zero(&self) -> bool {
        matches!(self.digits.as_bytes(), [b'0', b'0'..=b'9', ..])
    }

    pub fn is_zero(&self) -> bool {
        !self.digits.bytes().any(|byte| matches!(byte, b'1'..=b'9'))
    }

    pub fn is_whole(&self, reading: Reading) -> bool {
        if self.exponent == 0 {
            return reading.fraction.bytes().all(|byte| byte == b'0');
        }
        let mut text = String::new();
        self.write(reading, false, &mut text);
        !text.contains('.')
    }

    /// Writes the value, or a hundredth of it, as a program spells a decimal.
    pub fn write(&self, Reading { whole, fraction }: Reading, in_hundredths: bool, out: &mut String) {
        let mut digits: SmallVec<[u8; 32]> = whole.bytes().filter(u8::is_ascii_digit).collect();
        let point = digits.len() as i64 + i64::from(self.exponent) - if in_hundredths { 2 } else { 0 };
        digits.extend_from_slice(fraction.as_bytes());
        let Some(first) = digits.iter().position(|&digit| digit != b'0') else { return out.push('0') };
        let last = digits.iter().rposition(|&digit| digit != b'0').unwrap_or(first);
        let digit =
            |at: i64| usize::try_from(at).ok().and_then(|at| digits.get(at)).map_or('0', |&it| it.into());
        if self.is_negative {
            out.push('-');
        }
        out.extend(((first as i64).min(point - 1)..point).map(digit));
        if last as i64 >= point {
            out.push('.');
            out.extend((point..=last as i64).map(digit));
        }
    }
}

/// Whether the digits are in threes, or as in India in twos before the last three, with one kind of separator.
fn is_grouped(whole: &str) -> bool {
    // Most cells that are not grouped end in fewer than three digits.
    if whole.bytes().rev().take_while(u8::is_ascii_digit).count() != 3 {
        return false;
    }
    let Some(separator) = whole.chars().find(|&letter| is_separator(letter)) else { return false };
    let groups: SmallVec<[&str; 8]> = whole.split(separator).collect();
    let [first, ref middle @ .., last] = groups[..] else { return false };
    let has_size =
        |size: usize| (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size);
    groups.iter().all(|group| are_digits(group))
        && !first.starts_with('0')
        && last.len() == 3
        && (has_size(3) || has_size(2) && separator == ',')
}
