//! The classes of programs, their bounds, and the choice of `complete` for each.
//!
//! Simplifying never lengthens a rule, and in a 2-program it only removes rules. So along a branch the
//! class can only narrow, and an atom whose rules fit a class goes on fitting it.

use std::fmt;

use super::collection::Collection;
use super::residual::Residual;
use super::{general, lookahead, negative, three, two};
use crate::engine::parallel::{Halt, Worker};
use crate::ground::propositional::Atom;

/// From the narrowest to the widest. Constraints do not affect a program's class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    /// A purely negative 2-program with no dual rules.
    Negative,
    Two,
    Three,
    /// No rule has more literals than this, counting its head.
    Wide(usize),
}

impl Class {
    pub fn of(residual: &Residual) -> Self {
        let lengths = residual.atoms().flat_map(|atom| residual.defining(atom));
        let widest = lengths.map(|rule| residual.body_length(rule) + 1).max().unwrap_or(0);
        let mut classifier = Classifier::new(if widest > 3 { Self::Wide(widest) } else { Self::Three });
        classifier.narrow(residual)
    }

    /// Whether an atom's rules fit this class, given that they fit the next wider one.
    fn admits(self, residual: &Residual, atom: Atom) -> bool {
        let mut rules = residual.defining(atom);
        match self {
            Self::Wide(_) => true,
            Self::Three => rules.all(|rule| residual.body_length(rule) <= 2),
            Self::Two => rules.all(|rule| residual.body_length(rule) <= 1),
            Self::Negative => negative::admits(residual, atom),
        }
    }

    fn narrower(self) -> Option<Self> {
        match self {
            Self::Wide(_) => Some(Self::Three),
            Self::Three => Some(Self::Two),
            Self::Two => Some(Self::Negative),
            Self::Negative => None,
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Negative => f.write_str("purely negative 2-program with no dual rules"),
            Self::Two => f.write_str("2-program"),
            Self::Three => f.write_str("3-program"),
            Self::Wide(width) => write!(f, "{width}-program"),
        }
    }
}

/// A node's class. A child resumes from its parent's, so a whole branch is classified in one pass.
#[derive(Clone, Copy)]
pub struct Classifier {
    class: Class,
    /// The first open atom that may not fit the next narrower class. All earlier ones do.
    obstacle: Atom,
}

impl Classifier {
    pub fn new(class: Class) -> Self {
        Self { class, obstacle: Atom::new(0) }
    }

    pub fn narrow(&mut self, residual: &Residual) -> Class {
        while let Some(narrower) = self.class.narrower() {
            match residual.atoms_from(self.obstacle).find(|&atom| !narrower.admits(residual, atom)) {
                Some(obstacle) => {
                    self.obstacle = obstacle;
                    break;
                }
                None => *self = Self::new(narrower),
            }
        }
        self.class
    }
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
pub enum Strategy {
    /// At each node, the one for the narrowest class that fits
    #[default]
    Auto,
    /// For purely negative 2-programs with no dual rules
    Negative,
    /// For 2-programs
    Two,
    /// For 3-programs
    Three,
    /// For t-programs, whatever t is
    General,
    /// Try both values of every atom first, as smodels does
    Lookahead,
}

impl Strategy {
    fn resolve(self, class: Class) -> Self {
        match (self, class) {
            (Self::Auto, Class::Negative) => Self::Negative,
            (Self::Auto, Class::Two) => Self::Two,
            (Self::Auto, Class::Three) => Self::Three,
            (Self::Auto, Class::Wide(_)) => Self::General,
            _ => self,
        }
    }

    /// The base of the bound on the leaves; `None` if the strategy is not for this class.
    pub(super) fn base(self, class: Class) -> Option<f64> {
        match (self.resolve(class), class) {
            (Self::Negative, Class::Negative) => Some(1.23651),
            (Self::Two, Class::Negative | Class::Two) => Some(1.44225),
            (Self::Three, Class::Negative | Class::Two | Class::Three) => Some(1.70711),
            (Self::General, Class::Negative | Class::Two) => Some(general::base(2)),
            (Self::General, Class::Three) => Some(general::base(3)),
            (Self::General, Class::Wide(width)) => Some(general::base(width)),
            (Self::Lookahead, Class::Negative) => Some(1.32472),
            (Self::Lookahead, Class::Two) => Some(1.46558),
            (Self::Lookahead, _) => Some(2.0),
            _ => None,
        }
    }

    /// The procedure `complete`, for a residual program that has an open atom.
    pub(super) fn complete(
        self,
        residual: &mut Residual,
        classifier: &mut Classifier,
        worker: &mut Worker,
    ) -> Result<Collection, Halt> {
        let strategy = if self == Self::Auto { self.resolve(classifier.narrow(residual)) } else { self };
        let collection = match strategy {
            Self::Negative => negative::complete(residual),
            Self::Two => two::complete(residual),
            Self::Three => three::complete(residual),
            Self::Lookahead => Some(lookahead::complete(residual, worker)?),
            Self::Auto | Self::General => general::complete(residual),
        };
        Ok(collection.expect("the cases cover the class"))
    }
}
