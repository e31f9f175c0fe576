//! The operator table of the Prolog dialect, which the parser and the printer share and `op/3` changes.

use std::sync::{Arc, LazyLock};

use rustc_hash::FxHashMap;

use super::ast::Operator;

/// The highest priority of a term.
pub const MAX_PRIORITY: u16 = 1200;
/// The highest priority of an argument that needs no parentheses.
pub const ARGUMENT_PRIORITY: u16 = 999;

/// Where an operator stands (`f`), and whether an operand may have the same priority (`y`) or not (`x`).
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Specifier {
    Fx,
    Fy,
    Xfx,
    Xfy,
    Yfx,
    Xf,
    Yf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    Prefix,
    Infix,
    Postfix,
}

impl Specifier {
    pub fn fixity(self) -> Fixity {
        match self {
            Self::Fx | Self::Fy => Fixity::Prefix,
            Self::Xfx | Self::Xfy | Self::Yfx => Fixity::Infix,
            Self::Xf | Self::Yf => Fixity::Postfix,
        }
    }
}

/// The tree that an operator builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    /// A compound term of the operator's name.
    Compound,
    /// An operation that lowering knows.
    Known(Operator),
    Not,
    Unprovable,
    Comma,
    Semicolon,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Standard,
    /// A spelling of clingo's or s(CASP)'s. It is read, and never written.
    Borrowed,
    /// By `op/3`, or by a library.
    Declared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Definition {
    pub priority: u16,
    pub specifier: Specifier,
    pub meaning: Meaning,
    pub origin: Origin,
}

impl Definition {
    pub const COMMA: Self = Self::standard(1000, Specifier::Xfy, Meaning::Comma);
    pub const SEMICOLON: Self = Self::standard(1100, Specifier::Xfy, Meaning::Semicolon);

    const fn standard(priority: u16, specifier: Specifier, meaning: Meaning) -> Self {
        Self { priority, specifier, meaning, origin: Origin::Standard }
    }

    /// The highest priority of the left operand.
    pub fn left(self) -> u16 {
        self.priority.saturating_sub(u16::from(!matches!(self.specifier, Specifier::Yfx | Specifier::Yf)))
    }

    /// The highest priority of the right operand.
    pub fn right(self) -> u16 {
        self.priority.saturating_sub(u16::from(!matches!(self.specifier, Specifier::Xfy | Specifier::Fy)))
    }

    /// The highest that is read there. As in clingo, `**` groups to the right.
    pub fn right_when_read(self) -> u16 {
        if self.meaning == Meaning::Known(Operator::StarStar) { self.priority } else { self.right() }
    }

    pub fn relation(self) -> Option<Operator> {
        match self.meaning {
            Meaning::Known(operator) if operator.is_relation() => Some(operator),
            _ => None,
        }
    }
}

/// Why `op/3` refuses a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("the comma's priority is fixed")]
    Comma,
    #[error("`|`, `[]` and `{{}}` cannot be made operators")]
    Bracket,
    #[error("a name cannot be both an infix and a postfix operator")]
    InfixAndPostfix,
}

/// The definitions of a name, by [`Fixity`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry([Option<Definition>; 3]);

impl Entry {
    pub fn get(self, fixity: Fixity) -> Option<Definition> {
        self.0[fixity as usize]
    }

    pub fn definitions(self) -> impl Iterator<Item = Definition> {
        self.0.into_iter().flatten()
    }

    pub fn is_operator(self) -> bool {
        self != Self::default()
    }

    pub fn is_declared(self) -> bool {
        self.definitions().any(|definition| definition.origin == Origin::Declared)
    }
}

/// A clone shares the table until one of them changes.
#[derive(Clone, Debug)]
pub struct Operators(Arc<FxHashMap<Box<str>, Entry>>);

impl Operators {
    /// Whether no operator has been declared.
    pub fn are_standard(&self) -> bool {
        Arc::ptr_eq(&self.0, &Self::default().0)
    }
}

impl Default for Operators {
    fn default() -> Self {
        static STANDARD: LazyLock<Operators> = LazyLock::new(standard);
        STANDARD.clone()
    }
}

impl Operators {
    pub fn entry(&self, name: &str) -> Entry {
        self.0.get(name).copied().unwrap_or_default()
    }

    /// Every operator that `current_op/3` reports, by name.
    pub fn all(&self) -> Vec<(&str, Definition)> {
        let all = self.0.iter().flat_map(|(name, entry)| entry.definitions().map(|it| (&**name, it)));
        let mut all: Vec<_> = all.filter(|(_, definition)| definition.origin != Origin::Borrowed).collect();
        all.sort_by_key(|&(name, _)| name);
        all
    }

    /// `op/3`. Priority 0 removes the operator.
    pub fn declare(&mut self, priority: u16, specifier: Specifier, name: &str) -> Result<(), Refusal> {
        let (entry, fixity) = (self.entry(name), specifier.fixity());
        let rival = match fixity {
            Fixity::Prefix => None,
            Fixity::Infix => entry.get(Fixity::Postfix),
            Fixity::Postfix => entry.get(Fixity::Infix),
        };
        match name {
            "," => return Err(Refusal::Comma),
            "|" if fixity == Fixity::Infix && priority > Definition::COMMA.priority => return Ok(()),
            "|" | "[]" | "{}" => return Err(Refusal::Bracket),
            _ if priority > 0 && rival.is_some_and(|rival| rival.origin != Origin::Borrowed) => {
                return Err(Refusal::InfixAndPostfix);
            }
            _ => {}
        }
        // A standard operator only changes its priority. A borrowed spelling becomes the program's own, but
        // for those of linear constraints, which s(CASP) programs declare for other Prolog systems to read.
        let is_kept =
            |old: &Definition| old.origin != Origin::Borrowed || old.relation().is_some_and(is_linear);
        let meaning = entry.get(fixity).filter(is_kept).map_or(Meaning::Compound, |old| old.meaning);
        let is_alias = matches!(meaning, Meaning::Known(operator) if operator.name() != name);
        let origin = if is_alias { Origin::Borrowed } else { Origin::Declared };
        self.set(name, Definition { priority, specifier, meaning, origin });
        Ok(())
    }

    /// Declares an operator of a library, which builds a compound whatever the name meant before.
    pub fn import(&mut self, priority: u16, specifier: Specifier, name: &str) {
        self.set(
            name,
            Definition { priority, specifier, meaning: Meaning::Compound, origin: Origin::Declared },
        );
    }

    fn set(&mut self, name: &str, definition: Definition) {
        let Entry(definitions) = Arc::make_mut(&mut self.0).entry(name.into()).or_default();
        let fixity = definition.specifier.fixity();
        if fixity == Fixity::Postfix && definition.priority > 0 {
            definitions[Fixity::Infix as usize] = None;
        }
        definitions[fixity as usize] = Some(definition).filter(|it| it.priority > 0);
    }
}

fn is_linear(operator: Operator) -> bool {
    operator.name().starts_with('#')
}

/// SWI-Prolog's table. Its prefix operators of declarations, such as `table`, are left out: they are common
/// names in programs, and the scanner recognises their directives by position.
fn standard() -> Operators {
    use Operator::*;
    use Specifier::*;
    const COMPOUND: [(u16, Specifier, &[&str]); 6] = [
        (1200, Xfx, &[":-", "-->", "=>"]),
        (1200, Fx, &[":-", "?-"]),
        (1050, Xfy, &["->", "*->"]),
        (700, Xfx, &["=..", "=@=", "\\=@=", "as"]),
        (400, Yfx, &["rdiv"]),
        (1, Fx, &["$"]),
    ];
    const KNOWN: [(u16, Specifier, &[Operator]); 10] = [
        (700, Xfx, &[Equal, Identical, NotEqual, NotIdentical, Less, LessEqual, Greater, GreaterEqual]),
        (700, Xfx, &[Is, ValueEqual, ValueNotEqual, Before, NotAfter, After, NotBefore]),
        (700, Xfx, &[LinearEqual, LinearNotEqual, LinearLess, LinearLessEqual]),
        (700, Xfx, &[LinearGreater, LinearGreaterEqual]),
        (600, Xfy, &[Colon]),
        (500, Yfx, &[Plus, Minus, Wedge, Vee]),
        (400, Yfx, &[Star, Slash, SlashSlash, Mod, Rem, Div, ShiftLeft, ShiftRight, Xor]),
        (200, Xfx, &[StarStar]),
        (200, Xfy, &[Caret]),
        (200, Fy, &[Minus, Plus, Backslash]),
    ];
    const BORROWED: [(u16, Specifier, Operator, &[&str]); 16] = [
        (700, Xfx, NotEqual, &["!=", "<>", "≠"]),
        (700, Xfx, LessEqual, &["<=", "≤"]),
        (700, Xfx, GreaterEqual, &["≥"]),
        (700, Xfx, LinearEqual, &[".=."]),
        (700, Xfx, LinearNotEqual, &["#\\=", ".<>.", ".\\=."]),
        (700, Xfx, LinearLess, &[".<."]),
        (700, Xfx, LinearLessEqual, &[".=<."]),
        (700, Xfx, LinearGreater, &[".>."]),
        (700, Xfx, LinearGreaterEqual, &[".>=."]),
        (690, Yfx, Interval, &[".."]),
        (680, Yfx, Question, &["?"]),
        (670, Yfx, Ampersand, &["&"]),
        (500, Yfx, Minus, &["¬", "−"]),
        (400, Yfx, Backslash, &["\\"]),
        (200, Fy, Minus, &["¬", "−"]),
        (200, Fy, Tilde, &["~"]),
    ];
    let mut table = Operators(Arc::default());
    for (priority, specifier, names) in COMPOUND {
        names
            .iter()
            .for_each(|name| table.set(name, Definition::standard(priority, specifier, Meaning::Compound)));
    }
    for (priority, specifier, operators) in KNOWN {
        for &operator in operators {
            table.set(operator.name(), Definition::standard(priority, specifier, Meaning::Known(operator)));
        }
    }
    for (priority, specifier, operator, names) in BORROWED {
        let meaning = Meaning::Known(operator);
        names.iter().for_each(|name| {
            table.set(name, Definition { priority, specifier, meaning, origin: Origin::Borrowed })
        });
    }
    table.set(",", Definition::COMMA);
    table.set(";", Definition::SEMICOLON);
    table.set("|", Definition { origin: Origin::Borrowed, ..Definition::SEMICOLON });
    table.set("\\+", Definition::standard(900, Fy, Meaning::Unprovable));
    table.set("not", Definition { origin: Origin::Borrowed, ..Definition::standard(900, Fy, Meaning::Not) });
    table
}
