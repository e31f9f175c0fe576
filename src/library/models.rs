//! The bottom-up side of the API: grounds a program, and iterates over its whole stable models.

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::str::FromStr;

use strum::VariantArray;

use super::sessions::SessionGuard;
use super::stream::{Emit, HAS_THREADS, Stream};
use super::{Error, Limits, Number, Program, Query, Term, Unknown};
use crate::catalog::EngineName;
use crate::engine::Options;
use crate::ground::grounder::Settings;
use crate::ground::propositional::GroundProgram;
use crate::limits;
use crate::multishot::{Halted, Shots};
use crate::program::Body;
use crate::program::aggregate::Scale;
use crate::program::totals::Shown;
use crate::session::LiveModels;
use crate::syntax::Dialect;

/// The stable models of a program, found one at a time. If it ends with no [`Unknown`], there are no
/// others. Dropping it ends the search.
pub struct Models(Stream<Model>);

/// A stable model, as far as the program's `#show` statements show it.
#[derive(Clone, Debug)]
pub struct Model {
    /// Sorted.
    atoms: Vec<String>,
    costs: Vec<i64>,
    exact_costs: Vec<Number>,
    dialect: Dialect,
}

/// A bottom-up engine. It is parsed from its name, and prints as that: `cdcl`, `branch` and so on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Engine(pub(crate) EngineName);

/// How [`Program::solve`] searches.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SolveOptions {
    engine: Option<Engine>,
    query: Option<Query>,
    seed: u64,
    threads: Option<NonZeroUsize>,
    limits: Limits,
}

impl Engine {
    /// Every engine.
    pub fn all() -> impl Iterator<Item = Self> {
        EngineName::VARIANTS.iter().copied().map(Self)
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::all().find(|engine| engine.to_string() == name).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(|engine| engine.to_string()).collect();
            Error::unplaced(format!("no engine is called `{name}`; there are {}", names.join(", ")))
        })
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl SolveOptions {
    /// The options that [`Program::models`] uses.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the engine. By default it is `cdcl`, or `incremental` once a program with no steps, externals or
    /// edges has been changed.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine: Some(engine), ..self }
    }

    /// Gives only the models in which some instance of a query holds. Only its text and parameters are used.
    pub fn satisfying(self, query: Query) -> Self {
        Self { query: Some(query), ..self }
    }

    /// Seeds the engine's random choices. On one thread, the same seed gives the same run.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Searches with so many threads, where the platform has threads. The default is one.
    pub fn threads(self, count: NonZeroUsize) -> Self {
        Self { threads: Some(count), ..self }
    }

    /// Limits the grounding and the search together.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }
}

impl Program {
    /// Grounds the program and starts the search for its stable models: the optimal ones, if it has
    /// costs. It is an error if the program cannot be grounded, as when a variable is unsafe.
    ///
    /// ```
    /// let mut program = coasp::Program::from_text("1 { p(1..3) } 1. :- p(2).", coasp::Dialect::Asp)?;
    /// let models: Vec<_> = program.models()?.collect::<Result<_, _>>()?;
    /// assert_eq!(models.len(), 2);
    /// assert!(models.iter().any(|model| model.contains("p(3)")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn models(&mut self) -> Result<Models, Error> {
        self.solve(&SolveOptions::new())
    }

    /// As [`Program::models`], with a choice of engine and limits.
    ///
    /// ```
    /// use coasp::{Dialect, Program, Query, SolveOptions};
    ///
    /// let program = Program::from_text("{ p(1..3) }.", Dialect::Asp)?;
    /// let options = SolveOptions::new().engine("branch".parse()?).satisfying(Query::new("p(N)").bind("N", 2));
    /// assert_eq!(program.solve(&options)?.count(), 4);
    /// # Ok::<(), coasp::Error>(())
    /// ```
    pub fn solve(&self, options: &SolveOptions) -> Result<Models, Error> {
        let (mut session, limits) = self.begin(&options.limits)?;
        let query = options.query.as_ref().map(|query| query.read(&mut session, &limits)).transpose()?;
        let is_plain = session.is_plain();
        let usual =
            if session.is_changed() && is_plain { EngineName::Incremental } else { EngineName::default() };
        let engine = options.engine.map_or(usual, |engine| engine.0);
        let threads = options.threads.filter(|_| HAS_THREADS).unwrap_or(NonZeroUsize::MIN);
        let (options, dialect) =
            (Options { seed: options.seed, threads, ..Options::default() }, self.dialect());
        // Without threads a run is repeated, and the order of a kept engine's models depends on its earlier runs.
        let is_kept = query.is_none() && HAS_THREADS && (engine == EngineName::Incremental || !is_plain);
        let settings = Settings::new(&limits);
        let grounded = match (is_kept, is_plain) {
            (true, true) => session
                .models(settings)
                .map(|models| Source::Live(Box::new(models), None))
                .map_err(Halted::from),
            (true, false) => {
                session.shots(settings, &options).map(|shots| Source::Steps(shots, engine, None))
            }
            (false, _) => ground(&mut session, query.as_ref(), settings, &options)
                .map(|program| Source::Ground(Box::new(program), engine)),
        };
        session.collect_warnings();
        let mut source = match grounded {
            Ok(source) => Ok(source),
            Err(halted) => Err(Unknown::of_steps(halted, &session.loaded().sources)?),
        };
        if let Ok(Source::Live(_, home) | Source::Steps(_, _, home)) = &mut source {
            *home = Some(session);
        }
        let run = {
            let limits = limits.clone();
            move |emit: Emit<Model>| {
                source.as_mut().map_err(|unknown| unknown.clone())?.search(&options, &limits, dialect, emit)
            }
        };
        Stream::new(limits, run).map(Models)
    }
}

fn ground(
    session: &mut SessionGuard,
    query: Option<&Body>,
    settings: Settings,
    options: &Options,
) -> Result<GroundProgram, Halted> {
    // Reading a query has already readied the session.
    let loaded = if query.is_some() { session.loaded() } else { session.for_query().0 };
    let mut shots = Shots::default();
    shots.ground_for_models(
        (&loaded.program, query),
        Shown::Computed,
        &mut loaded.pool,
        settings,
        options,
    )?;
    let mut grounding = shots.grounding;
    if query.is_some() {
        grounding.require_query();
    }
    grounding.show(&loaded.pool, loaded.dialect);
    loaded.warnings.append(&mut grounding.warnings);
    Ok(grounding.into_program())
}

/// What a search for models runs on.
enum Source {
    Ground(Box<GroundProgram>, EngineName),
    /// The models that a session keeps up to date, with that session.
    Live(Box<LiveModels>, Option<SessionGuard>),
    /// The same for a program with steps, externals or edges.
    Steps(Box<Shots>, EngineName, Option<SessionGuard>),
}

impl Source {
    fn search(
        &mut self,
        options: &Options,
        limits: &limits::Limits,
        dialect: Dialect,
        emit: Emit<Model>,
    ) -> Result<(), Unknown> {
        // An engine that is stopped reports its best model so far. So a model with costs is held back until the next
        // one, or the end of the run, shows that it is optimal.
        let mut held = None;
        let scale = match self {
            Self::Live(models, _) => models.cost_scale(),
            Self::Steps(shots, ..) => shots.grounding.program().cost_scale(),
            Self::Ground(program, _) => program.cost_scale(),
        };
        let mut receive = |texts: &mut dyn Iterator<Item = &str>, costs: &[i64]| {
            let mut model = Model {
                atoms: texts.map(String::from).collect(),
                costs: costs.iter().map(|cost| cost.div_euclid(scale.over(Scale::ONE))).collect(),
                exact_costs: costs.iter().map(|&cost| Number(scale.value(cost))).collect(),
                dialect,
            };
            model.atoms.sort_unstable();
            let ready = if costs.is_empty() { Some(model) } else { held.replace(model) };
            ready.map_or(ControlFlow::Continue(()), &mut *emit)
        };
        let outcome = match self {
            Self::Live(models, _) => models.solve(options, limits, |_, _| {}, &mut |blocks, costs| {
                receive(&mut blocks.iter().flat_map(|block| block.lines.split_terminator('\n')), costs)
            }),
            Self::Steps(shots, engine, _) => shots.solve(*engine, options, limits, &mut |program, found| {
                receive(&mut found.shown(program), found.costs)
            }),
            Self::Ground(program, engine) => engine.engine().solve(program, options, limits, &mut |found| {
                let computed = found.computed(program);
                receive(&mut found.shown(program).chain(computed.iter().map(String::as_str)), found.costs)
            }),
        };
        if let Some(model) = held.filter(|_| outcome.optimum.is_some()) {
            let _ = emit(model);
        }
        Unknown::check(outcome.end)
    }
}

impl Drop for Source {
    fn drop(&mut self) {
        match self {
            Self::Live(models, Some(session)) => session.restore_models(std::mem::take(models)),
            Self::Steps(shots, _, Some(session)) => session.restore_shots(std::mem::take(shots)),
            _ => {}
        }
    }
}

impl Iterator for Models {
    type Item = Result<Model, Unknown>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }
}

impl fmt::Debug for Models {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Models").finish_non_exhaustive()
    }
}

impl PartialEq for Model {
    fn eq(&self, other: &Self) -> bool {
        self.atoms == other.atoms && self.exact_costs == other.exact_costs
    }
}

impl Eq for Model {}

impl Model {
    /// The atoms that hold, as text that can be read back, in the order of that text.
    pub fn atoms(&self) -> impl Iterator<Item = &str> {
        self.atoms.iter().map(String::as_str)
    }

    /// The same atoms as terms. They are read from their text on each call.
    pub fn terms(&self) -> Result<Vec<Term>, Error> {
        Term::parse_all(self.atoms(), self.dialect)
    }

    /// Whether [`Model::atoms`] has this one. Atoms are written with no space after a comma.
    pub fn contains(&self, atom: &str) -> bool {
        self.atoms.binary_search_by(|known| known.as_str().cmp(atom)).is_ok()
    }

    /// The cost at each priority, the most important first. It is empty if nothing is optimised. A fraction is rounded
    /// down; [`Self::exact_costs`] has it as it is.
    ///
    /// ```
    /// let rules = "2 { p(1..4) }. #minimize { X : p(X) }.";
    /// let best = coasp::Program::from_text(rules, coasp::Dialect::Asp)?.models()?.next().unwrap()?;
    /// assert_eq!(best.atoms().collect::<Vec<_>>(), ["p(1)", "p(2)"]);
    /// assert_eq!(best.costs(), [3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn costs(&self) -> &[i64] {
        &self.costs
    }

    /// The same costs, fractions included.
    pub fn exact_costs(&self) -> &[Number] {
        &self.exact_costs
    }
}
