//! Runs each engine, and brings what it finds into one form: answers and models as text.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use crate::catalog::EngineName;
use crate::cli::ground::GrounderArguments;
use crate::engine::{Effort, End, GroundEngine, Metropolis, Model, Options, Task};
use crate::ground::grounder::Truth;
use crate::ground::propositional::{GroundProgram, Literal};
use crate::limits::Limits;
use crate::multishot::{self, Shots};
use crate::program::{Body, Loaded, PredicateId};
use crate::resolve::{self, Search, Step};
use crate::term::Printer;

pub const TOP_DOWN: &str = "top-down";

/// So many stable models are kept. A partial model that one of them extends needs no search.
const RECENT_MODELS: usize = 32;

/// What every engine is asked.
pub struct Question {
    pub loaded: Loaded,
    /// It is `true` if whole models are compared.
    pub query: Body,
    pub whole_models: bool,
}

/// What one engine has found.
#[derive(Default)]
pub struct Row {
    pub engine: String,
    /// Bindings, or `yes` for a query with no variables.
    pub answers: BTreeSet<String>,
    /// When whole models are compared: how often each was reported.
    pub models: Option<BTreeMap<String, u64>>,
    /// `None` if the engine never ran.
    pub time: Option<Duration>,
    /// Why there may be more than was found.
    pub reason: Option<String>,
    /// What shows the engine to be wrong, whatever the others found.
    pub witness: Option<String>,
    /// How many of the answers' partial models were found to extend to a stable model.
    pub extended: Option<usize>,
}

impl Row {
    pub fn new(engine: &str) -> Self {
        Self { engine: engine.to_owned(), ..Self::default() }
    }

    /// The row of an engine that did not run, or was left behind.
    pub fn stopped(engine: &str, reason: String) -> Self {
        Self { reason: Some(reason), ..Self::new(engine) }
    }
}

fn answer_text(parts: impl Iterator<Item = String>) -> String {
    parts.reduce(|text, part| text + ", " + &part).unwrap_or_else(|| "yes".to_owned())
}

/// A ground program that shows the query's answers, or its atoms if whole models are compared.
pub struct Grounded {
    program: GroundProgram,
    whole_models: bool,
    atoms: FxHashMap<String, Truth>,
    answers: FxHashMap<String, Truth>,
    /// The names of the predicates that are computed on demand, and so have no atoms.
    computed: Vec<String>,
    pub time: Duration,
}

impl Grounded {
    pub fn new(question: &Question, grounder: GrounderArguments, limits: &Limits) -> Result<Self, String> {
        let &Question { ref loaded, ref query, whole_models } = question;
        let (mut pool, started) = (loaded.pool.clone(), Instant::now());
        let mut shots = Shots::default();
        grounder
            .run(&mut shots, &loaded.sources, limits, |shots, settings| {
                shots.ground((&loaded.program, Some(query)), &mut pool, settings, &Options::default())
            })
            .map_err(|halted| halted.describe(&loaded.sources))?;
        let grounding = shots.grounding;
        let time = started.elapsed();
        let on_demand = resolve::OnDemand::new(&loaded.program, &mut pool);
        let (mut printer, mut atoms) = (Printer::new(&pool, query.dialect), FxHashMap::default());
        let (mut shown, mut computed) = (Vec::new(), Vec::new());
        for (id, predicate) in
            (0..).zip(&loaded.program.predicates).filter(|(_, each)| !each.signature.prelude)
        {
            if on_demand.as_ref().is_some_and(|on_demand| on_demand.computes(PredicateId::from_raw(id))) {
                let mut name = String::new();
                predicate.signature.write(&mut printer, &mut name, &[]);
                computed.push(name);
            }
            for (arguments, truth) in grounding.atoms(PredicateId::from_raw(id)) {
                let mut text = String::new();
                predicate.signature.write(&mut printer, &mut text, arguments);
                if whole_models && truth != Truth::True {
                    shown.push((text.clone(), truth));
                }
                atoms.insert(text, truth);
            }
        }
        let (names, mut answers) = (query.answer_variables(&pool), FxHashMap::default());
        for (values, truth) in grounding.answers() {
            let binding = |(&(_, name), &value)| format!("{} = {}", pool.name(name), printer.text(value));
            let text = answer_text(names.iter().zip(values).map(binding));
            if !whole_models {
                shown.push((text.clone(), truth));
            }
            answers.insert(text, truth);
        }
        let mut program = grounding.into_program();
        shown.iter().for_each(|(text, truth)| program.show(text, truth.literal().as_slice()));
        Ok(Self { program, whole_models, atoms, answers, computed, time })
    }

    /// The top-down engine ignores costs, so every stable model counts here too.
    pub fn solve(&self, name: &str, engine: &dyn GroundEngine, limits: &Limits) -> Row {
        let started = Instant::now();
        let task = if self.whole_models { Task::Enumerate } else { Task::Brave };
        let mut row = Row { models: self.whole_models.then(BTreeMap::new), ..Row::new(name) };
        let metropolis = Metropolis { effort: Effort::Brief, ..Metropolis::default() };
        let outcome = engine.solve(
            &self.program,
            &Options { task, optimize: false, metropolis, ..Options::default() },
            limits,
            &mut |model| {
                if let Some(models) = &mut row.models {
                    *models.entry(model.shown(&self.program).collect::<Vec<_>>().join(" ")).or_default() += 1;
                    row.answers.insert(answer_text(std::iter::empty()));
                } else {
                    row.answers.extend(model.shown(&self.program).map(String::from));
                }
                ControlFlow::Continue(())
            },
        );
        row.time = Some(started.elapsed());
        row.reason = match outcome.end {
            End::Exhausted => None,
            End::Enough | End::GaveUp => Some("the engine does not search exhaustively".to_owned()),
            End::Stopped(stop) => Some(stop.to_string()),
            End::Refused(refusal) => Some(refusal.to_string()),
        };
        row
    }

    /// What a stable model has to satisfy to extend an answer's partial model; `None` if the grounding
    /// rules that out. A literal with variables names no atom, so it passes if it is negative.
    fn assumptions(&self, answer: &str, literals: &[String]) -> Option<Vec<Literal>> {
        let truth =
            |known: &FxHashMap<String, Truth>, text: &str| known.get(text).copied().unwrap_or(Truth::False);
        let is_computed = |text: &str| {
            let atom = text.strip_prefix("not ").unwrap_or(text);
            let mut rests = self.computed.iter().filter_map(|name| atom.strip_prefix(name.as_str()));
            rests.any(|rest| rest.is_empty() || rest.starts_with('('))
        };
        let wanted =
            literals.iter().filter(|text| !is_computed(text)).map(|text| match text.strip_prefix("not ") {
                Some(atom) => (truth(&self.atoms, atom), false),
                None => (truth(&self.atoms, text), true),
            });
        let mut assumptions = Vec::new();
        for (truth, holds) in wanted.chain([(truth(&self.answers, answer), true)]) {
            match truth {
                Truth::Open(literal) => assumptions.push(if holds { literal } else { !literal }),
                _ if (truth == Truth::True) != holds => return None,
                _ => {}
            }
        }
        Some(assumptions)
    }
}

/// Checks that partial models extend to stable models.
pub struct ModelChecker<'a> {
    grounded: &'a Grounded,
    recent: VecDeque<Vec<bool>>,
}

impl<'a> ModelChecker<'a> {
    pub fn new(grounded: &'a Grounded) -> Self {
        Self { grounded, recent: VecDeque::new() }
    }

    /// `None` if a limit is reached first.
    fn extends(&mut self, answer: &str, literals: &[String], limits: &Limits) -> Option<bool> {
        let Some(assumptions) = self.grounded.assumptions(answer, literals) else { return Some(false) };
        let fits =
            |truth: &Vec<bool>| assumptions.iter().all(|&literal| Model { truth, costs: &[] }.holds(literal));
        if self.recent.iter().any(fits) {
            return Some(true);
        }
        let options = Options { limit: Some(1), assumptions, optimize: false, ..Options::default() };
        let outcome =
            EngineName::default().engine().solve(&self.grounded.program, &options, limits, &mut |model| {
                self.recent.truncate(RECENT_MODELS - 1);
                self.recent.push_front(model.truth.to_vec());
                ControlFlow::Break(())
            });
        (outcome.models > 0 || outcome.end == End::Exhausted).then_some(outcome.models > 0)
    }

    /// Counts an answer whose partial model extends, and makes a witness of one whose model does not.
    pub fn check(&mut self, row: &mut Row, answer: &str, literals: &[String], limits: &Limits) -> Option<()> {
        if self.extends(answer, literals, limits)? {
            *row.extended.get_or_insert(0) += 1;
        } else {
            let model = literals.join(", ");
            row.witness = Some(format!(
                "{} answers `{answer}` with {{{model}}}, which no stable model extends",
                row.engine
            ));
        }
        Some(())
    }
}

/// The search and the checks of its partial models each have their own limits, whose clock stops during the other.
pub fn top_down(question: &Question, grounded: Option<&Grounded>, [limits, for_checks]: &[Limits; 2]) -> Row {
    let Question { loaded, query, .. } = question;
    let mut pool = loaded.pool.clone();
    let (mut row, mut checker) = (Row::new(TOP_DOWN), grounded.map(ModelChecker::new));
    let (started, mut checking) = (Instant::now(), Duration::ZERO);
    let options = resolve::Options { model: checker.is_some(), ..resolve::Options::default() };
    let unrolled = match for_checks.excluding(|| multishot::for_queries(&loaded.program, &mut pool, limits)) {
        Ok(unrolled) => unrolled,
        Err(halted) => return Row::stopped(TOP_DOWN, halted.describe(&loaded.sources)),
    };
    let mut search =
        Search::new(unrolled.as_ref().unwrap_or(&loaded.program), &mut pool, query, options, limits.clone());
    row.reason = loop {
        let answer = match for_checks.excluding(|| search.next_answer()) {
            Step::Answer(answer) => answer,
            Step::Exhausted => break None,
            Step::Unknown(reason) => break Some(search.describe(reason, &loaded.sources)),
        };
        let bindings = answer.bindings.iter().map(|(name, value)| format!("{name} = {value}"));
        let (text, found) = (answer_text(bindings.chain(answer.constraints)), Instant::now());
        limits.excluding(|| {
            let literals = checker.as_ref().and_then(|_| search.model(None).ok()).map(|model| model.literals);
            let checked = checker.as_mut().zip(literals).and_then(|(checker, literals)| {
                for_checks.check().ok().and_then(|()| checker.check(&mut row, &text, &literals, for_checks))
            });
            checker.take_if(|_| checked.is_none() || row.witness.is_some());
        });
        checking += found.elapsed();
        if let Some(repeated) = row.answers.replace(text) {
            row.witness.get_or_insert(format!("{TOP_DOWN} answers `{repeated}` twice"));
        }
    };
    row.time = Some(started.elapsed() - checking);
    row.extended = row.extended.or(grounded.map(|_| 0));
    row
}
