//! clingo's flags for what to enumerate and how much of it to print.

use clap::{Args, ValueEnum};

use crate::Number;
use crate::ground::propositional::{Body, GroundProgram, Head};
use crate::program::aggregate::MAX_WEIGHT;
use dashu_int::IBig;
use dashu_ratio::RBig;

const HEADING: &str = "As in clingo";

#[derive(Args, Clone, Default)]
pub struct Modes {
    /// One optimal model (opt), all of them (optN), every model with its cost (enum), or every model (ignore);
    /// costs after a comma are the most that a model may have
    #[arg(long, value_name = "MODE[,COST…]", value_parser = opt_mode, help_heading = HEADING)]
    pub opt_mode: Option<OptMode>,
    /// Enumerate models, or compute consequences
    #[arg(short, long, value_enum, value_name = "MODE", ignore_case = true, help_heading = HEADING,
        conflicts_with_all = ["count", "brave", "cautious"])]
    pub enum_mode: Option<EnumMode>,
    /// Print every model (0), the last (1), or none (2, the default of the flag)
    #[arg(long, value_name = "LEVEL", value_parser = quiet, num_args = 0..=1, require_equals = true,
        default_missing_value = "2", help_heading = HEADING)]
    pub quiet: Option<Quiet>,
    /// The output's format
    #[arg(long, value_enum, value_name = "N", conflicts_with = "json", help_heading = HEADING)]
    pub outf: Option<OutputFormat>,
}

#[derive(Clone)]
pub struct OptMode {
    pub costs: Costs,
    /// The most important first.
    pub bounds: Vec<RBig>,
}

/// What a search does with costs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Costs {
    OneOptimum,
    AllOptima,
    Reported,
    Ignored,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum EnumMode {
    /// Models
    #[value(aliases = ["bt", "record"])]
    Auto,
    /// As --brave
    Brave,
    /// As --cautious
    Cautious,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Quiet {
    #[default]
    All,
    Last,
    None,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OutputFormat {
    /// Text
    #[value(name = "0")]
    Text,
    /// clingo's JSON
    #[value(name = "2")]
    Json,
}

fn opt_mode(text: &str) -> Result<OptMode, &'static str> {
    let mut words = text.split(',');
    let costs = match words.next().unwrap_or_default().to_ascii_lowercase().as_str() {
        "opt" => Costs::OneOptimum,
        "optn" => Costs::AllOptima,
        "enum" => Costs::Reported,
        "ignore" => Costs::Ignored,
        _ => return Err("expected opt, optN, enum or ignore"),
    };
    let bound = |word: &str| word.parse::<Number>().ok().map(|bound| bound.0);
    let bounds: Vec<_> = words.map(bound).collect::<Option<_>>().ok_or("expected numbers after the mode")?;
    if costs == Costs::Ignored && !bounds.is_empty() {
        return Err("costs that are ignored cannot be bounded");
    }
    Ok(OptMode { costs, bounds })
}

/// clingo takes two more levels, for costs and for calls.
fn quiet(text: &str) -> Result<Quiet, &'static str> {
    let level = |word| {
        [("0", Quiet::All), ("1", Quiet::Last), ("2", Quiet::None)].into_iter().find(|it| it.0 == word)
    };
    match text.split(',').map(level).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[(_, models), ref others @ ..]) if others.len() <= 2 => Ok(models),
        _ => Err("expected 0, 1 or 2"),
    }
}

impl Modes {
    pub fn costs(&self) -> Option<Costs> {
        self.opt_mode.as_ref().map(|mode| mode.costs)
    }

    pub fn bounds(&self) -> &[RBig] {
        self.opt_mode.as_ref().map_or(&[], |mode| &mode.bounds)
    }

    pub fn has_clingo_json(&self) -> bool {
        self.outf == Some(OutputFormat::Json)
    }

    /// Rules out the models whose costs come after the bounds, in lexicographic order.
    pub fn bound_costs(&self, program: &mut GroundProgram) {
        let levels: Vec<_> = self
            .bounds()
            .iter()
            .zip(program.objectives())
            .map(|(bound, own)| (program.cost_scale().times(bound), own.1.to_vec()))
            .collect();
        let mut reached = Vec::new();
        for (bound, weighted) in levels {
            let [reaches, passes] = [bound.ceil(), bound.floor() + 1]
                .map(clamped)
                .map(|sum| program.atom_for(Body::AtLeast(sum, &weighted)).positive());
            program.add_rule(Head::Disjunction(&[]), Body::Conjunction(&[&reached[..], &[passes]].concat()));
            reached.push(reaches);
        }
    }
}

/// No cost lies beyond the largest weight.
fn clamped(bound: IBig) -> i64 {
    i64::try_from(bound.clamp((-MAX_WEIGHT).into(), MAX_WEIGHT.into())).expect("it has been clamped")
}
