//! Answers one query top-down, for the command line or the toplevel.

mod arguments;
pub mod batch;
mod explanations;
mod report;

use std::io::{self, Write};

use rustc_hash::FxHashSet;

pub use arguments::QueryArguments;
use report::{Ending, Report};

use super::flags::LimitArguments;
use super::loading::{self, Unloaded};
use super::status::Status;
use super::{diagnostics, running};
use crate::constraint::{Cause, Reason};
use crate::explain::{Question, Tree, Writer};
use crate::limits::Limits;
use crate::multishot;
use crate::program::{Body, Loaded, ScaspOptions};
use crate::resolve::{QueryCache, Search, Step};
use crate::syntax::Prefix;
use crate::term::{Fractions, Pool, Printer};
use crate::{Query, Term};

/// What is to follow an answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Binding,
    Model,
    Stop,
}

/// Who decides what follows an answer.
#[derive(Clone, Copy)]
pub enum Pace {
    /// The flag `-n`. The process ends with the query, so the search need not be freed.
    Command,
    /// The flag `-n`, at the toplevel.
    Script,
    /// The user, who is told whether another model may be had.
    Ask(fn(bool) -> io::Result<Next>),
}

/// The toplevel passes the cache of its earlier queries; a single command has none.
pub fn answer_text(
    (loaded, cache): (&mut Loaded, Option<&mut QueryCache>),
    text: &str,
    arguments: &QueryArguments,
    limits: &Limits,
    pace: Pace,
    out: &mut impl Write,
) -> io::Result<Status> {
    let query = match loading::read_query(loaded, text, limits) {
        Ok(query) => query,
        Err(unloaded) => return give_up(unloaded, arguments, limits, out),
    };
    answer((loaded, cache), &query, arguments, limits, pace, out)
}

/// Reports a query that could not be read.
pub fn give_up(
    unloaded: Unloaded,
    arguments: &QueryArguments,
    limits: &Limits,
    out: &mut impl Write,
) -> io::Result<Status> {
    let Unloaded::Stopped(stop) = unloaded else { return Ok(Status::BadInput) };
    unknown(stop.to_string(), arguments, limits, out)
}

/// Reports a query whose search could not start.
fn unknown(
    reason: String,
    arguments: &QueryArguments,
    limits: &Limits,
    out: &mut impl Write,
) -> io::Result<Status> {
    Report::new(arguments, Vec::new(), out)
        .finish(Ending::Unknown(reason), Default::default(), limits)
        .map(|(status, _)| status)
}

pub fn answer(
    (loaded, cache): (&mut Loaded, Option<&mut QueryCache>),
    query: &Body,
    arguments: &QueryArguments,
    limits: &Limits,
    pace: Pace,
    out: &mut impl Write,
) -> io::Result<Status> {
    let named =
        Some(loaded.scasp_options.clone()).filter(|named| named.query == query.span).unwrap_or_default();
    let givens = match loaded.read_givens(&arguments.given, &[], limits) {
        Ok(givens) => givens,
        Err(failure) => return give_up(Unloaded::new(&loaded.sources, failure), arguments, limits, out),
    };
    let Loaded { program, pool, sources, .. } = loaded;
    let unrolled = match multishot::for_queries(program, pool, limits) {
        Ok(unrolled) => unrolled,
        Err(halted) if halted.is_unknown() => {
            return unknown(halted.describe(sources), arguments, limits, out);
        }
        Err(halted) => return Ok(Unloaded::new(sources, halted.diagnostic(sources).into()).report()),
    };
    let (program, cache) = (unrolled.as_ref().unwrap_or(program), cache.filter(|_| unrolled.is_none()));
    diagnostics::report(sources, program.ignored_costs().filter(|_| !arguments.optimal).as_slice());
    let mut arguments = arguments.clone();
    if let Some(prefix) = Prefix::of_query(sources.text(query.span)) {
        arguments.explain.add_prefix(prefix);
        arguments.no_model |= !prefix.model;
    }
    arguments.no_model &= named.model.is_none();
    let (explain, options) = (&arguments.explain, arguments.options());
    if let Some(Err(message)) = explain.html.as_deref().map(explanations::check_page_path) {
        diagnostics::error(message);
        return Ok(Status::BadInput);
    }
    let (assessment, settled) = match Search::settle((program, query), &givens, pool, (options, limits)) {
        Ok(both) => both.unzip(),
        Err(reason) => return unknown(reason.describe(sources), &arguments, limits, out),
    };
    let mut variables = variable_names(query, pool);
    variables.extend(named.model.iter().chain(&named.tree).cloned());
    let mut report = Report::new(&arguments, variables, out);
    report.questions = assessment.map(|assessment| {
        let mut writer = Writer::new(program, Printer::new(pool, query.dialect));
        assessment.questions.iter().map(|input| crate::Question::new(input, &mut writer, program)).collect()
    });
    let (program, query) = settled.as_ref().map_or((program, query), |it| (&it.program, &it.query));
    let question = Question { program, sources, query, options, limits };
    // A trace and a tree have to show all the work, so they do without the cache.
    let shows_work =
        arguments.trace || explain.shows_tree() || explain.html.is_some() || named.tree.is_some();
    let mut search = match cache.filter(|_| !shows_work && settled.is_none()) {
        Some(cache) => Search::with_cache(cache, program, pool, query, options, limits.clone()),
        None => Search::new(program, pool, query, options, limits.clone()),
    };
    search.leave_open(settled.as_ref().and_then(|settled| settled.doubt));
    if arguments.trace {
        search.trace(|line| _ = writeln!(io::stderr(), "{}", diagnostics::printable(line)));
    }
    search.write_to(running::sink(arguments.json));
    let ending = list_answers(&mut search, &question, (&arguments, &named), pace, &mut report)?;
    diagnostics::report(sources, &search.warnings());
    let (stats, counter_model) = (search.stats(), search.counter_model().cloned());
    if matches!(pace, Pace::Command) {
        std::mem::forget(search)
    } else {
        search.close()
    }
    if report.count() == 0 && matches!(ending, Ending::Exhausted) {
        let mut explain_failure = || {
            if explain.cautious {
                report.page.counter_model = counter_model
                    .clone()
                    .map_or_else(|| question.counter_model(pool), |kept| Ok(Some(kept)))?;
            }
            // If a cautious query holds in some model, its counter-model is the explanation. Its negation may hold in
            // no model, so there is no why-not.
            if (explain.why_not || explain.html.is_some()) && counter_model.is_none() {
                report.page.why_not = Some(question.why_not(pool, explain.long)?);
            } else if explain.html.is_some() {
                report.page.counter_tree = question.counter_tree(pool, explain.long)?;
            }
            Ok(())
        };
        let outcome: Result<(), Reason> = explain_failure();
        report.unexplained = outcome.err().map(|reason| reason.describe(sources));
    }
    let (status, mut page) = report.finish(ending, stats, limits)?;
    let Some(path) = &explain.html else { return Ok(status) };
    page.query = sources.text(query.span).trim_start_matches("?-").trim().into();
    Ok(explanations::write_page(path, &page, sources).map_or_else(
        |message| {
            diagnostics::error(message);
            Status::BadInput
        },
        |()| status,
    ))
}

fn list_answers(
    search: &mut Search,
    Question { program, sources, limits, options, .. }: &Question,
    (arguments, named): (&QueryArguments, &ScaspOptions),
    pace: Pace,
    report: &mut Report<impl Write>,
) -> io::Result<Ending> {
    let (mut next, explain) = (Next::Binding, &arguments.explain);
    loop {
        if !program.procedures.effectful.is_empty() {
            report.flush()?;
        }
        let step = if next == Next::Model { search.next_model() } else { search.next_answer() };
        if !matches!(step, Step::Unknown(Reason { cause: Cause::Halted(_), .. })) {
            search.end_line();
        }
        let mut offers_models = options.model;
        match step {
            Step::Answer(mut answer) => {
                let mut model = search.model(report.model_limit().filter(|_| named.model.is_none()));
                if let (Some(name), Ok(model)) = (&named.model, &model) {
                    let enclosed = |literal: &String| {
                        if literal.contains(" | ") { format!("({literal})") } else { literal.clone() }
                    };
                    let literals: Vec<_> = model.literals.iter().map(enclosed).collect();
                    answer.bindings.push((name.clone(), format!("[{}]", literals.join(","))));
                }
                if let (Ok(model), true) = (&mut model, explain.english_model && !arguments.json) {
                    let mut writer = Writer::new(program, search.blank_printer());
                    let statements = search.model_statements(model.literals.len());
                    model.literals = statements.iter().map(|each| writer.sentence(each).english).collect();
                }
                let is_wanted = explain.shows_tree() || explain.html.is_some() || named.tree.is_some();
                let tree = is_wanted.then(|| Tree::of(search, program, sources, explain.long)).transpose();
                let tree = tree.map(|tree| tree.map(|tree| explain.narrowed(tree)));
                if let (Some(name), Ok(Some(tree))) = (&named.tree, &tree) {
                    answer.bindings.push((name.clone(), tree.term()));
                }
                let failure = model.as_ref().err().or(tree.as_ref().err()).copied();
                let values = search.values().filter(|_| arguments.json);
                let values = values.map(|(values, printer)| Term::of_values(values, printer));
                report.answer((answer, values), model.ok(), tree.ok().flatten())?;
                if let Some(reason) = failure {
                    return Ok(Ending::Unknown(reason.describe(sources)));
                }
            }
            Step::Exhausted if next == Next::Model => {
                report.remark("This answer has no other model.")?;
                offers_models = false;
            }
            Step::Exhausted => return Ok(Ending::Exhausted),
            Step::Unknown(reason) => {
                report.halt(reason)?;
                report.unconfirmed = search.unconfirmed().map(|unconfirmed| unconfirmed.answer.clone());
                return Ok(Ending::Unknown(search.describe(reason, sources)));
            }
        }
        // A last answer may still have other models, unless its proof assumed nothing.
        offers_models &= search.has_assumed();
        next = match pace {
            Pace::Ask(ask) if offers_models || !search.is_exhausted() => {
                report.flush()?;
                limits.excluding(|| ask(offers_models))?
            }
            Pace::Command | Pace::Script if report.count() != arguments.answers => Next::Binding,
            _ => Next::Stop,
        };
        if next == Next::Stop {
            return Ok(if search.is_exhausted() { Ending::Exhausted } else { Ending::Enough });
        }
    }
}

/// The variables of a query that an answer lists, each once.
fn variable_names(query: &Body, pool: &Pool) -> Vec<String> {
    let mut seen = FxHashSet::default();
    let names =
        query.variables.iter().flatten().filter(|&&name| seen.insert(name)).map(|&name| pool.name(name));
    names.filter(|name| !name.starts_with('_')).map(String::from).collect()
}

/// The query of a command that goes through the library: that of `-q`, or the program's last. If there is none, this says so.
pub fn library_query(
    text: Option<&str>,
    givens: &[String],
    limits: LimitArguments,
    loaded: &mut Loaded,
) -> Option<Query> {
    let own = loaded.query.take().map(|query| loaded.sources.text(query.span));
    let Some(text) = text.or(own) else {
        diagnostics::error("no query: give one with -q, or with `?-` in the program".into());
        return None;
    };
    let mut query = givens.iter().fold(Query::new(text), |query, given| query.given(given));
    query.options.fractions = Fractions::Decimal;
    Some(query.limits(limits.for_library()))
}
