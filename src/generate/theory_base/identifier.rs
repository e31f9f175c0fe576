//! The name of a theory, such as `kernel.board_8,4,0,0,5,3,1_`, or of a family of them (section 5).
//!
//! It is an encoding, a dot, and a graph's label with underscores for its parentheses. A parameter may be
//! a range, `FIRST..LAST` or `FIRST..LAST:STEP`. All the ranges of a label advance together. The label of an
//! operation starts with those of its operands, as in `complement_board_5,0,0,0,1,1,0_,0,0,0_`.

use std::fmt;
use std::str::FromStr;

use strum::VariantArray;

use super::combinatorial::{binary, parts, perms, subsets};
use super::encoding::Encoding;
use super::graph::{Graph, GraphError};
use super::graph_base::{board, simplex};
use super::operations::{complement, product, union};

const LARGEST_FAMILY: i64 = 10_000;
const MOST_GRAPHS: usize = 64;
const MOST_COLOURS: u16 = 1000;

/// The first name of each is the one that it prints as.
const ENCODINGS: [(&str, Encoding); 11] = [
    ("kernel", Encoding::Ker2),
    ("kernel.b", Encoding::Ker1),
    ("hamilton", Encoding::Ham2),
    ("hamilton.b", Encoding::Ham1),
    ("maxind", Encoding::MaximalIndependentSet),
    ("maxmatch", Encoding::MaximalMatching),
    ("perfmatch", Encoding::PerfectMatching),
    ("ker1", Encoding::Ker1),
    ("ker2", Encoding::Ker2),
    ("ham1", Encoding::Ham1),
    ("ham2", Encoding::Ham2),
];

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum IdentifierError {
    #[error(
        "unknown encoding `{0}`; there are kernel, kernel.b, colorK, colorK.b, hamilton, hamilton.b, maxind, \
         maxmatch and perfmatch"
    )]
    Encoding(String),
    #[error("`color` needs a number of colours from 1 to {MOST_COLOURS}, as in `color3`")]
    Colours,
    #[error(
        "unknown graph `{0}`; there are board, simplex, subsets, perms, parts, binary, random, complement, union and product"
    )]
    Graph(String),
    #[error("a graph's parameters stand between underscores, as in `kernel.board_8,4,0,0,5,3,1_`")]
    Unenclosed,
    #[error("{} has the parameters {}, but {found} were given", .kind.name(), .kind.parameters())]
    Arity { kind: Kind, found: usize },
    #[error("{} has the parameters {}, where g and gg are graphs such as `board_5,0,0,0,1,1,0_`", .0.name(), .0.parameters())]
    Operand(Kind),
    #[error("an identifier may name at most {MOST_GRAPHS} graphs and operations")]
    TooManyGraphs,
    #[error("`{0}` is neither an integer nor a rising range such as `4..10` or `100..1000:100`")]
    Parameter(String),
    #[error("ranges advance together, so they must be equally long")]
    UnequalRanges,
    #[error("a family may have at most {LARGEST_FAMILY} members")]
    LargeFamily,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Kind {
    Board,
    Simplex,
    Subsets,
    Perms,
    Parts,
    Binary,
    Random,
    Complement,
    Union,
    Product,
}

impl Kind {
    fn name(self) -> &'static str {
        self.into()
    }

    /// The GraphBase calls the union `gunion`.
    fn named(name: &str) -> Result<Self, IdentifierError> {
        let known = Self::VARIANTS.iter().copied().find(|kind| kind.name() == name);
        known
            .or((name == "gunion").then_some(Self::Union))
            .ok_or_else(|| IdentifierError::Graph(name.to_owned()))
    }

    fn parameters(self) -> &'static str {
        match self {
            Self::Board => "n1,n2,n3,n4,piece,wrap,directed",
            Self::Simplex => "n,n0,n1,n2,n3,n4,directed",
            Self::Subsets => "n,n0,n1,n2,n3,n4,size_bits,directed",
            Self::Perms => "n0,n1,n2,n3,n4,max_inv,directed",
            Self::Parts => "n,max_parts,max_size,directed",
            Self::Binary => "n,max_height,directed",
            Self::Random => "vertices,edges,directed,seed",
            Self::Complement => "g,copy,self,directed",
            Self::Union => "g,gg,multi,directed",
            Self::Product => "g,gg,type,directed",
        }
    }

    /// How many of the parameters are graphs.
    fn operands(self) -> usize {
        match self {
            Self::Complement => 1,
            Self::Union | Self::Product => 2,
            _ => 0,
        }
    }
}

/// One graph; or a family of them, if each parameter is a list of values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label<P = i64> {
    kind: Kind,
    operands: Vec<Label<P>>,
    parameters: Vec<P>,
}

impl Label {
    pub fn graph(&self) -> Result<Graph, GraphError> {
        let operand = |place: usize| self.operands[place].graph();
        match self.kind {
            Kind::Board => board(&self.numbers()),
            Kind::Simplex => simplex(&self.numbers()),
            Kind::Subsets => subsets(&self.numbers()),
            Kind::Perms => perms(&self.numbers()),
            Kind::Parts => parts(&self.numbers()),
            Kind::Binary => binary(&self.numbers()),
            Kind::Random => Graph::random(&self.numbers()),
            Kind::Complement => complement(operand(0)?, &self.numbers()),
            Kind::Union => union(operand(0)?, &operand(1)?, &self.numbers()),
            Kind::Product => product(&operand(0)?, &operand(1)?, &self.numbers()),
        }
    }

    fn numbers<const N: usize>(&self) -> [i64; N] {
        std::array::from_fn(|place| self.parameters[place])
    }
}

impl Label<Vec<i64>> {
    /// Reads a label from the start of the text, and moves past it. `graphs` counts the labels begun.
    fn read(text: &mut &str, graphs: &mut usize) -> Result<Self, IdentifierError> {
        *graphs += 1;
        if *graphs > MOST_GRAPHS {
            return Err(IdentifierError::TooManyGraphs);
        }
        let kind = Kind::named(until_underscore(text)?)?;
        let mut operands = Vec::new();
        for _ in 0..kind.operands() {
            if !text.starts_with(char::is_alphabetic) {
                return Err(IdentifierError::Operand(kind));
            }
            operands.push(Self::read(text, graphs)?);
            *text = text.strip_prefix(',').ok_or(IdentifierError::Operand(kind))?;
        }
        let parameters = until_underscore(text)?.split(',').map(values).collect::<Result<Vec<_>, _>>()?;
        let found = operands.len() + parameters.len();
        if found != kind.parameters().split(',').count() {
            return Err(IdentifierError::Arity { kind, found });
        }
        Ok(Self { kind, operands, parameters })
    }

    /// How many values each parameter has, those of the operands included.
    fn lengths(&self) -> Vec<usize> {
        self.operands.iter().flat_map(Self::lengths).chain(self.parameters.iter().map(Vec::len)).collect()
    }

    fn member(&self, member: usize) -> Label {
        Label {
            kind: self.kind,
            operands: self.operands.iter().map(|operand| operand.member(member)).collect(),
            parameters: self.parameters.iter().map(|range| range[member % range.len()]).collect(),
        }
    }
}

fn until_underscore<'a>(text: &mut &'a str) -> Result<&'a str, IdentifierError> {
    let (before, after) = text.split_once('_').ok_or(IdentifierError::Unenclosed)?;
    *text = after;
    Ok(before)
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let operands = self.operands.iter().map(Self::to_string);
        let values: Vec<String> = operands.chain(self.parameters.iter().map(i64::to_string)).collect();
        write!(out, "{}_{}_", self.kind.name(), values.join(","))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identifier {
    pub encoding: Encoding,
    /// Empty if the identifier names only an encoding.
    pub graphs: Vec<Label>,
}

impl FromStr for Identifier {
    type Err = IdentifierError;

    /// The GraphBase's own notation with parentheses is accepted too, and spaces are ignored.
    fn from_str(text: &str) -> Result<Self, IdentifierError> {
        let text = text.replace(['(', ')'], "_").replace(' ', "").to_ascii_lowercase();
        let Some((names, _)) = text.split_once('_') else {
            return match text.rsplit_once('.') {
                Some((_, last)) if last != "b" => Err(IdentifierError::Unenclosed),
                _ => Ok(Self { encoding: text.parse()?, graphs: Vec::new() }),
            };
        };
        let (encoding, name) = names.rsplit_once('.').unwrap_or(("", names));
        let encoding = encoding.parse()?;
        let mut rest = &text[names.len() - name.len()..];
        let family = Label::read(&mut rest, &mut 0)?;
        if !rest.is_empty() {
            return Err(IdentifierError::Unenclosed);
        }
        let lengths = family.lengths();
        let members = lengths.iter().copied().max().unwrap_or(1);
        if lengths.iter().any(|&length| length != 1 && length != members) {
            return Err(IdentifierError::UnequalRanges);
        }
        Ok(Self { encoding, graphs: (0..members).map(|member| family.member(member)).collect() })
    }
}

fn values(text: &str) -> Result<Vec<i64>, IdentifierError> {
    let malformed = || IdentifierError::Parameter(text.to_owned());
    let (first, rest) = text.split_once("..").unwrap_or((text, text));
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    let [Ok(first), Ok(last), Ok(step @ 1..)] = [first, last, step].map(str::parse::<i64>) else {
        return Err(malformed());
    };
    match last.checked_sub(first).filter(|&span| span >= 0).ok_or_else(malformed)? / step {
        LARGEST_FAMILY.. => Err(IdentifierError::LargeFamily),
        steps => Ok((0..=steps).map(|taken| first + taken * step).collect()),
    }
}

impl FromStr for Encoding {
    type Err = IdentifierError;

    fn from_str(text: &str) -> Result<Self, IdentifierError> {
        let Some(rest) = text.strip_prefix("color") else {
            let known = ENCODINGS.iter().find(|(name, _)| *name == text);
            return known
                .map(|&(_, encoding)| encoding)
                .ok_or_else(|| IdentifierError::Encoding(text.to_owned()));
        };
        let colours = rest.strip_suffix(".b").unwrap_or(rest).parse().ok();
        let colours =
            colours.filter(|count| (1..=MOST_COLOURS).contains(count)).ok_or(IdentifierError::Colours)?;
        Ok(if rest.ends_with(".b") { Self::Col2(colours) } else { Self::Col1(colours) })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Col1(colours) => write!(out, "color{colours}"),
            Self::Col2(colours) => write!(out, "color{colours}.b"),
            _ => out.write_str(ENCODINGS.iter().find(|known| known.1 == *self).map_or("", |known| known.0)),
        }
    }
}
