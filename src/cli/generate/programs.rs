//! The families of logic programs, and their parameters.

use std::io::{self, Write};

use clap::{Args, Subcommand, value_parser};

use crate::cli::diagnostics;
use crate::cli::status::Status;
use crate::generate::colouring::{self, MOST_COLOURS};
use crate::generate::extremal;
use crate::generate::random::{self, Shape};

#[derive(Subcommand)]
pub enum Family {
    /// P(n,t): N atoms, whose models are the C(N,T) sets that lack T of them
    P {
        #[arg(value_parser = value_parser!(u16).range(1..))]
        n: u16,
        t: u16,
    },
    /// Q(k,t): K copies of P(2T-1,T-1), a T-program with C(2T-1,T)^K models
    Q {
        k: u32,
        #[arg(value_parser = value_parser!(u16).range(1..))]
        t: u16,
    },
    /// K copies of S6, a purely negative 2-program with no dual rules and 3^K models
    S6 { k: u32 },
    /// Colourings of 1..SIZE with R colours and no one-coloured progression of K numbers
    #[command(visible_alias = "vdw")]
    VanDerWaerden {
        #[arg(value_parser = value_parser!(u8).range(2..=i64::from(MOST_COLOURS)))]
        r: u8,
        #[arg(value_parser = value_parser!(u32).range(2..))]
        k: u32,
        size: u32,
    },
    /// Colourings of 1..SIZE with R colours and no one-coloured x, y and x+y
    Schur {
        #[arg(value_parser = value_parser!(u8).range(1..=i64::from(MOST_COLOURS)))]
        r: u8,
        size: u32,
    },
    /// A random normal program
    Random(Random),
}

#[derive(Args)]
pub struct Random {
    /// The number of atoms
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = value_parser!(u32).range(1..))]
    atoms: u32,
    /// The number of rules
    #[arg(long, value_name = "N", default_value_t = 2000)]
    rules: u64,
    /// The most positive literals in a body
    #[arg(long, value_name = "N", default_value_t = 5, conflicts_with = "shape")]
    positive: u16,
    /// The most negative literals in a body
    #[arg(long, value_name = "N", default_value_t = 5, conflicts_with = "shape")]
    negative: u16,
    /// Write a T-program: every rule has T atoms, counting its head
    #[arg(long, value_name = "T", group = "shape", value_parser = value_parser!(u16).range(1..))]
    width: Option<u16>,
    /// With --width, the percentage of body literals that are positive
    #[arg(long, value_name = "PERCENT", default_value_t = 10, requires = "width")]
    #[arg(value_parser = value_parser!(u8).range(..=100))]
    positive_share: u8,
    /// Write a purely negative 2-program with no dual rules
    #[arg(long, group = "shape")]
    no_duals: bool,
    /// The same seed gives the same program
    #[arg(long, value_name = "N", default_value_t)]
    seed: u64,
}

impl Random {
    /// The shape of the rules, with the fewest atoms that it needs.
    fn shape(&self) -> (Shape, u32) {
        let positive_share = f64::from(self.positive_share) / 100.0;
        match self.width {
            Some(width) => (Shape::Uniform { length: width - 1, positive_share }, width.into()),
            None if self.no_duals => (Shape::NoDuals, 2),
            None => (Shape::Free { positive: self.positive, negative: self.negative }, 1),
        }
    }
}

impl Family {
    pub fn write(&self, out: &mut impl Write) -> io::Result<Status> {
        let refuse = |cause: String| {
            diagnostics::error(cause);
            Ok(Status::BadInput)
        };
        match *self {
            Self::P { n, t } if t >= n => return refuse(format!("P({n},{t}) needs T to be less than N")),
            Self::P { n, t } => extremal::subsets(n.into(), t.into(), out),
            Self::Q { k, t } => extremal::copies_of_subsets(k, t.into(), out),
            Self::S6 { k } => extremal::copies_of_s6(k, out),
            Self::VanDerWaerden { r, k, size } => colouring::van_der_waerden(r, k.into(), size.into(), out),
            Self::Schur { r, size } => colouring::schur(r, size.into(), out),
            Self::Random(ref random) => match random.shape() {
                (_, needed) if random.atoms < needed => {
                    return refuse(format!("rules of {needed} atoms need --atoms of at least {needed}"));
                }
                (shape, _) => random::program(shape, random.atoms, random.rules, random.seed, out),
            },
        }?;
        Ok(Status::Yes)
    }
}
