//! Exact arithmetic on frozen numbers: the operators, their inverses, and the value of a term such as `1+2`.

use std::cmp::Ordering;

use dashu_base::{Abs, BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::decimal::nearest;
use super::{Cell, Functor, Pool, Symbol, Tie, View};

/// The largest result that an operation may have, in bits.
const MAX_BITS: usize = 1 << 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
pub enum ArithmeticError {
    #[error("an operand is not a number")]
    NotANumber,
    #[error("an operand is not an integer")]
    NotAnInteger,
    #[error("division by zero")]
    DivisionByZero,
    /// Unlike the others, which make a term undefined, this is a limit of ours.
    #[error("a number would have more than {MAX_BITS} bits")]
    TooLarge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    /// ASP's minus, which also turns `f(a)` into `-f(a)` and back.
    Opposite,
    Absolute,
    Sign,
    Complement,
    Floor,
    Ceiling,
    Truncate,
    Round,
    Numerator,
    Denominator,
    Successor,
    /// The position of the highest bit of a positive integer.
    HighestBit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    /// Exact.
    Divide,
    /// Rounds towards zero: ASP's `/` and Prolog's `//`.
    Quotient,
    /// Has the sign of the dividend: ASP's `\` and Prolog's `rem`.
    Remainder,
    /// Rounds down: `div`.
    FloorQuotient,
    /// Has the sign of the divisor: `mod`.
    Modulo,
    /// Exact.
    Power,
    /// ASP's `**`: a negative exponent gives 0.
    IntegerPower,
    Minimum,
    Maximum,
    Gcd,
    Lcm,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    /// To a number of decimal places, which may be negative.
    Round(Tie),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
}

impl Relation {
    pub const ALL: [Self; 6] =
        [Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual, Self::Equal, Self::Unequal];

    /// Prolog's comparison of two values.
    pub fn name(self) -> &'static str {
        ["<", "=<", ">", ">=", "=:=", "=\\="][self as usize]
    }

    /// As the ASP dialect writes it.
    pub fn symbol(self) -> &'static str {
        ["<", "<=", ">", ">=", "=", "!="][self as usize]
    }

    #[inline]
    pub fn holds(self, ordering: Ordering) -> bool {
        // A bit each for less, equal and greater, so that the test takes no branch.
        let accepted: u8 = [0b001, 0b011, 0b100, 0b110, 0b010, 0b101][self as usize];
        accepted >> (ordering as i8 + 1) & 1 == 1
    }

    /// The relation that holds exactly when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
        }
    }

    /// The relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }
}

impl Unary {
    /// The evaluable functors of the Prolog dialect.
    const NAMES: [(&str, Self); 14] = [
        ("-", Self::Negate),
        ("abs", Self::Absolute),
        ("sign", Self::Sign),
        ("\\", Self::Complement),
        ("floor", Self::Floor),
        ("ceiling", Self::Ceiling),
        ("truncate", Self::Truncate),
        ("round", Self::Round),
        ("integer", Self::Round),
        ("trunc", Self::Truncate),
        ("numerator", Self::Numerator),
        ("denominator", Self::Denominator),
        ("succ", Self::Successor),
        ("msb", Self::HighestBit),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|entry| entry.1 == self).map_or("-", |entry| entry.0)
    }

    /// Whether applying it to the result gives the operand back.
    pub fn is_own_inverse(self) -> bool {
        matches!(self, Self::Negate | Self::Opposite)
    }

    /// The common cases, where operand and result each fit a cell.
    #[inline]
    pub fn small(self, operand: Cell) -> Option<Cell> {
        match self {
            Self::Negate | Self::Opposite => Cell::small(-operand.as_small()?),
            Self::Absolute => Cell::small(operand.as_small()?.abs()),
            _ => None,
        }
    }
}

impl Binary {
    /// The evaluable functors of the Prolog dialect.
    const NAMES: [(&str, Self); 24] = [
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
        ("//", Self::Quotient),
        ("rem", Self::Remainder),
        ("div", Self::FloorQuotient),
        ("mod", Self::Modulo),
        ("**", Self::Power),
        ("^", Self::Power),
        ("min", Self::Minimum),
        ("max", Self::Maximum),
        ("gcd", Self::Gcd),
        ("lcm", Self::Lcm),
        ("plus", Self::Add),
        ("rdiv", Self::Divide),
        ("/\\", Self::And),
        ("\\/", Self::Or),
        ("xor", Self::Xor),
        ("<<", Self::ShiftLeft),
        (">>", Self::ShiftRight),
        ("round_half_up", Self::Round(Tie::AwayFromZero)),
        ("round", Self::Round(Tie::AwayFromZero)),
        ("round_half_even", Self::Round(Tie::ToEven)),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES.iter().find(|entry| entry.1 == self).map_or("**", |entry| entry.0)
    }

    /// The operation that gives operand `unknown` (0 or 1) from the result and the other operand. A quotient
    /// may have been rounded, so the caller has to check it.
    pub fn solved_for<T>(self, unknown: usize, result: T, known: T) -> Option<(Self, T, T)> {
        match self {
            Self::Add => Some((Self::Subtract, result, known)),
            Self::Subtract if unknown == 0 => Some((Self::Add, result, known)),
            Self::Subtract => Some((Self::Subtract, known, result)),
            Self::Multiply => Some((Self::Quotient, result, known)),
            _ => None,
        }
    }

    /// The common cases, where operands and result each fit a cell.
    #[inline(always)]
    pub fn small(self, left: Cell, right: Cell) -> Option<Cell> {
        let (left, right) = (left.as_small()?, right.as_small()?);
        Cell::small(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left.checked_mul(right)?,
            Self::Quotient => left.checked_div(right)?,
            Self::Remainder => left.checked_rem(right)?,
            Self::Modulo if right > 0 => left.rem_euclid(right),
            Self::Minimum => left.min(right),
            Self::Maximum => left.max(right),
            Self::FloorQuotient if right > 0 => left.div_euclid(right),
            Self::Divide if left.checked_rem(right)? == 0 => left / right,
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft if (0..60).contains(&right) => left.checked_mul(1 << right)?,
            Self::ShiftRight if (0..64).contains(&right) => left >> right,
            _ => return None,
        })
    }
}

fn whole(number: &RBig) -> Result<IBig, ArithmeticError> {
    if number.denominator().is_one() {
        Ok(number.numerator().clone())
    } else {
        Err(ArithmeticError::NotAnInteger)
    }
}

fn bits(number: &RBig) -> usize {
    number.numerator().unsigned_abs().bit_len().max(number.denominator().bit_len())
}

fn divide(left: RBig, right: RBig) -> Result<RBig, ArithmeticError> {
    if right.is_zero() { Err(ArithmeticError::DivisionByZero) } else { Ok(left / right) }
}

fn power(base: RBig, exponent: IBig) -> Result<RBig, ArithmeticError> {
    let negative = exponent < IBig::ZERO;
    let mut magnitude = exponent.unsigned_abs();
    // The powers of -1, 0 and 1 depend only on the exponent's parity.
    if bits(&base) == 1 && magnitude > UBig::from(2u8) {
        magnitude = UBig::from(2 - u8::from(magnitude.bit(0)));
    }
    let fits = |&times: &usize| times.saturating_mul(bits(&base) - 1) <= MAX_BITS;
    let times = usize::try_from(magnitude).ok().filter(fits).ok_or(ArithmeticError::TooLarge)?;
    let result = RBig::from_parts(base.numerator().pow(times), base.denominator().pow(times));
    if negative { divide(RBig::ONE, result) } else { Ok(result) }
}

fn integer_operation(operator: Binary, left: IBig, right: IBig) -> Result<IBig, ArithmeticError> {
    let quotient = || divide(left.clone().into(), right.clone().into());
    let shifted = |by: IBig| power(RBig::from(2), by).map(|factor| (factor * &left).floor());
    Ok(match operator {
        Binary::Quotient => quotient()?.trunc(),
        Binary::FloorQuotient => quotient()?.floor(),
        Binary::Remainder => &left - quotient()?.trunc() * &right,
        Binary::Modulo => &left - quotient()?.floor() * &right,
        Binary::IntegerPower if right < IBig::ZERO && !left.is_zero() => IBig::ZERO,
        Binary::IntegerPower => power(left.into(), right)?.trunc(),
        Binary::Gcd if left.is_zero() => right.abs(),
        Binary::Gcd => left.gcd(right).into(),
        Binary::Lcm if left.is_zero() || right.is_zero() => IBig::ZERO,
        Binary::Lcm => (&left * &right).abs() / (&left).gcd(&right),
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        Binary::ShiftLeft => shifted(right.clone())?,
        Binary::ShiftRight => shifted(-&right)?,
        _ => unreachable!("{operator:?} takes any number"),
    })
}

impl Pool {
    pub fn rational(&mut self, value: RBig) -> Cell {
        let (numerator, denominator) = value.into_parts();
        let numerator = self.integer(numerator);
        if denominator.is_one() {
            return numerator;
        }
        let denominator = self.integer(denominator.into());
        self.compound(Functor::RATIO, &[numerator, denominator])
    }

    pub fn as_integer(&self, term: Cell) -> Option<IBig> {
        match term.view() {
            View::Integer(value) => Some(value.into()),
            View::Big(index) => Some(self.bigs[index as usize].clone()),
            _ => None,
        }
    }

    pub fn is_number(&self, term: Cell) -> bool {
        self.as_fraction(term).is_some() || self.as_number(term).is_some()
    }

    pub fn as_number(&self, term: Cell) -> Option<RBig> {
        let Some(&[numerator, denominator]) = self.matching(term, Functor::RATIO) else {
            return self.as_integer(term).map(RBig::from);
        };
        self.fraction(numerator, denominator)
    }

    /// The number that `N/D` is, if those are integers in lowest terms with `D > 1`.
    pub(super) fn fraction(&self, numerator: Cell, denominator: Cell) -> Option<RBig> {
        let denominator = UBig::try_from(self.as_integer(denominator)?).ok().filter(|d| *d > UBig::ONE)?;
        let number = RBig::from_parts(self.as_integer(numerator)?, denominator.clone());
        (*number.denominator() == denominator).then_some(number)
    }

    /// Whether the term is `inf` or `infinite`, which in Prolog is an interval's missing upper end.
    pub fn is_endless(&self, term: Cell) -> bool {
        matches!(term.view(), View::Atom(name) if matches!(self.name(name), "inf" | "infinite"))
    }

    /// The value of a ground term such as `1+2`, as Prolog's `is` sees it.
    #[inline]
    pub fn evaluate(&mut self, term: Cell) -> Result<Cell, ArithmeticError> {
        if term.as_small().is_some() { Ok(term) } else { self.evaluate_compound(term) }
    }

    /// Each shared subterm is evaluated once.
    fn evaluate_compound(&mut self, term: Cell) -> Result<Cell, ArithmeticError> {
        if self.is_number(term) {
            return Ok(term);
        }
        let mut values: FxHashMap<Cell, Cell> = FxHashMap::default();
        let mut stack = vec![term];
        while let Some(&top) = stack.last() {
            let value = if self.is_number(top) {
                top
            } else if !top.is_pooled() || top.is_infinite() {
                return Err(ArithmeticError::NotANumber);
            } else {
                let (functor, arguments) = self.parts(top);
                if let Some(&next) = arguments.iter().find(|argument| !values.contains_key(argument)) {
                    stack.push(next);
                    continue;
                }
                let name = self.name(functor.name());
                match *arguments {
                    [operand] if name == "+" => values[&operand],
                    [operand] if let Some(operator) = Unary::named(name) => {
                        self.unary(operator, values[&operand])?
                    }
                    [left, right] if let Some(operator) = Binary::named(name) => {
                        self.binary(operator, values[&left], values[&right])?
                    }
                    _ => return Err(ArithmeticError::NotANumber),
                }
            };
            values.insert(top, value);
            stack.pop();
        }
        Ok(values[&term])
    }

    #[inline]
    pub fn unary(&mut self, operator: Unary, operand: Cell) -> Result<Cell, ArithmeticError> {
        operator.small(operand).map_or_else(|| self.exact_unary(operator, operand), Ok)
    }

    fn exact_unary(&mut self, operator: Unary, operand: Cell) -> Result<Cell, ArithmeticError> {
        let Some(number) = self.as_number(operand) else {
            return self
                .opposite(operand)
                .filter(|_| operator == Unary::Opposite)
                .ok_or(ArithmeticError::NotANumber);
        };
        Ok(self.rational(match operator {
            Unary::Negate | Unary::Opposite => -number,
            Unary::Absolute => number.abs(),
            Unary::Sign => number.signum(),
            Unary::Complement => (!whole(&number)?).into(),
            Unary::Floor => number.floor().into(),
            Unary::Ceiling => number.ceil().into(),
            Unary::Truncate => number.trunc().into(),
            Unary::Round => number.round().into(),
            Unary::Numerator => number.numerator().clone().into(),
            Unary::Denominator => number.denominator().clone().into(),
            Unary::Successor => (whole(&number)? + IBig::ONE).into(),
            Unary::HighestBit if number <= RBig::ZERO => return Err(ArithmeticError::NotAnInteger),
            Unary::HighestBit => (whole(&number)?.unsigned_abs().bit_len() - 1).into(),
        }))
    }

    fn opposite(&mut self, term: Cell) -> Option<Cell> {
        match term.view() {
            View::Atom(Symbol::INFIMUM | Symbol::SUPREMUM) => None,
            View::Pooled if self.functor(term) == Functor::MINUS => Some(self.argument(term, 0)),
            View::Atom(_) | View::Pooled => Some(self.compound(Functor::MINUS, &[term])),
            _ => None,
        }
    }

    #[inline]
    pub fn binary(&mut self, operator: Binary, left: Cell, right: Cell) -> Result<Cell, ArithmeticError> {
        operator.small(left, right).map_or_else(|| self.exact_binary(operator, left, right), Ok)
    }

    fn exact_binary(&mut self, operator: Binary, left: Cell, right: Cell) -> Result<Cell, ArithmeticError> {
        if let Some((left, right)) = self.as_fraction(left).zip(self.as_fraction(right))
            && let Some(result) = left.apply(operator, right)
        {
            return Ok(result.term(self));
        }
        if matches!(operator, Binary::Add | Binary::Subtract | Binary::Multiply)
            && let Some((left, right)) = self.as_integer(left).zip(self.as_integer(right))
        {
            let result = match operator {
                Binary::Add => left + right,
                Binary::Subtract => left - right,
                _ => left * right,
            };
            return if result.bit_len() > MAX_BITS {
                Err(ArithmeticError::TooLarge)
            } else {
                Ok(self.integer(result))
            };
        }
        let (left, right) =
            self.as_number(left).zip(self.as_number(right)).ok_or(ArithmeticError::NotANumber)?;
        let result = match operator {
            Binary::Add => left + right,
            Binary::Subtract => left - right,
            Binary::Multiply => left * right,
            Binary::Divide => divide(left, right)?,
            Binary::Power => power(left, whole(&right)?)?,
            Binary::Round(tie) => {
                let scale = power(RBig::from(10), whole(&right)?)?;
                RBig::from(nearest(&(left * &scale), tie)) / scale
            }
            Binary::Minimum => left.min(right),
            Binary::Maximum => left.max(right),
            _ => integer_operation(operator, whole(&left)?, whole(&right)?)?.into(),
        };
        if bits(&result) > MAX_BITS { Err(ArithmeticError::TooLarge) } else { Ok(self.rational(result)) }
    }
}
