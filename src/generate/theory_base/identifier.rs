//! The name of a theory, such as `kernel.board_8,4,0,0,5,3,1_`, or of a family of them (section 5).
//!
//! It is an encoding, a dot, and a graph's label with underscores for its parentheses. A parameter may be
//! a range, `FIRST..LAST` or `FIRST..LAST:STEP`. All the ranges of a label advance together.

use std::fmt;
use std::str::FromStr;

use super::encoding::Encoding;
use super::graph::{Graph, GraphError};
use super::graph_base::{board, simplex};

const LARGEST_FAMILY: i64 = 10_000;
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
    #[error("unknown graph `{0}`; there are board, simplex and random")]
    Graph(String),
    #[error("a graph's parameters stand between underscores, as in `kernel.board_8,4,0,0,5,3,1_`")]
    Unenclosed,
    #[error("{} has the parameters {}, but {found} were given", .kind.name(), .kind.parameters())]
    Arity { kind: Kind, found: usize },
    #[error("`{0}` is neither an integer nor a rising range such as `4..10` or `100..1000:100`")]
    Parameter(String),
    #[error("ranges advance together, so they must be equally long")]
    UnequalRanges,
    #[error("a family may have at most {LARGEST_FAMILY} members")]
    LargeFamily,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Board,
    Simplex,
    Random,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Board => "board",
            Self::Simplex => "simplex",
            Self::Random => "random",
        }
    }

    fn parameters(self) -> &'static str {
        match self {
            Self::Board => "n1,n2,n3,n4,piece,wrap,directed",
            Self::Simplex => "n,n0,n1,n2,n3,n4,directed",
            Self::Random => "vertices,edges,directed,seed",
        }
    }
}

/// One graph.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    kind: Kind,
    /// Padded with zeros.
    parameters: [i64; 7],
}

impl Label {
    pub fn graph(&self) -> Result<Graph, GraphError> {
        let [a, b, c, d, ..] = self.parameters;
        match self.kind {
            Kind::Board => board(&self.parameters),
            Kind::Simplex => simplex(&self.parameters),
            Kind::Random => Graph::random(&[a, b, c, d]),
        }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let given = self.kind.parameters().split(',').zip(self.parameters);
        let values: Vec<String> = given.map(|(_, value)| value.to_string()).collect();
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
        let Some((names, parameters)) = text.split_once('_') else {
            return match text.rsplit_once('.') {
                Some((_, last)) if last != "b" => Err(IdentifierError::Unenclosed),
                _ => Ok(Self { encoding: text.parse()?, graphs: Vec::new() }),
            };
        };
        let (encoding, name) = names.rsplit_once('.').unwrap_or(("", names));
        let encoding = encoding.parse()?;
        let kind = [Kind::Board, Kind::Simplex, Kind::Random].into_iter().find(|kind| kind.name() == name);
        let kind = kind.ok_or_else(|| IdentifierError::Graph(name.to_owned()))?;
        let parameters = parameters.strip_suffix('_').ok_or(IdentifierError::Unenclosed)?;
        let ranges = parameters.split(',').map(values).collect::<Result<Vec<_>, _>>()?;
        if ranges.len() != kind.parameters().split(',').count() {
            return Err(IdentifierError::Arity { kind, found: ranges.len() });
        }
        let members = ranges.iter().map(Vec::len).max().unwrap_or(1);
        if ranges.iter().any(|range| range.len() != 1 && range.len() != members) {
            return Err(IdentifierError::UnequalRanges);
        }
        let label = |member: usize| Label {
            kind,
            parameters: std::array::from_fn(|at| {
                ranges.get(at).map_or(0, |range| range[member % range.len()])
            }),
        };
        Ok(Self { encoding, graphs: (0..members).map(label).collect() })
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
