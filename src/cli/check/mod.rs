//! `coasp check`: what can be said about a program without running it.

mod json;
mod tables;

use std::collections::BTreeSet;
use std::io::{self, IsTerminal, Write};
use std::mem::ManuallyDrop;

use clap::Args;
use rustc_hash::FxHashSet;

use super::diagnostics;
use super::flags::{LimitArguments, ProgramArguments};
use super::loading::{Unloaded, unroll};
use super::status::Status;
use crate::limits::Limits;
use crate::program::completion::{Class, Completion, Recursion, Role};
use crate::program::procedural::Cause;
use crate::program::{Loaded, PredicateId, Program};
use crate::syntax::{Sources, Span};
use crate::term::Pool;

/// The most characters of a rule that are quoted.
const QUOTED_LENGTH: usize = 100;

#[derive(Args)]
pub struct CheckArguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Print the dependency graph for Graphviz
    #[arg(long)]
    dot: bool,
    /// Print one JSON object, with the errors and warnings in it
    #[arg(long, conflicts_with = "dot")]
    json: bool,
    #[command(flatten)]
    limits: LimitArguments,
}

pub fn run(arguments: &CheckArguments, out: &mut impl Write) -> io::Result<Status> {
    let limits = arguments.limits.start();
    if arguments.json {
        diagnostics::collect();
    }
    let mut loaded = match load(&arguments.program, &limits) {
        Ok(loaded) => loaded,
        Err(unloaded) => {
            let status = unloaded.report();
            let tables = tables::with_headings(&arguments.program, &limits);
            if arguments.json {
                json::write_failure(status, &tables, out)?;
            } else if !arguments.dot {
                tables::suggest(&tables, out)?;
            }
            return Ok(status);
        }
    };
    let Loaded { program, pool, sources, document, .. } = &mut *loaded;
    let completion = Completion::new(program, None, pool);
    let called: FxHashSet<_> = completion.dependencies.iter().map(|dependency| dependency.to).collect();
    let own = (0..)
        .map(PredicateId::from_raw)
        .zip(&program.predicates)
        .filter(|(id, predicate)| !predicate.signature.prelude && (predicate.defined || called.contains(id)));
    let names: Vec<_> = own.map(|(id, predicate)| (id, predicate.signature.indicator(pool))).collect();
    if arguments.dot {
        draw(&completion, &names, out)?;
    } else if arguments.json {
        json::write(&completion, &names, (sources, &document.tables), out)?;
    } else {
        document.tables.iter().try_for_each(|(_, summary)| tables::write(summary, out))?;
        tabulate(&completion, &names, out)?;
        list_procedural(program, &names, (pool, sources), out)?;
        list_checks(&completion, sources, out)?;
    }
    Ok(Status::Yes)
}

/// A table can be checked with no program, so a terminal is not asked for one.
fn load(program: &ProgramArguments, limits: &Limits) -> Result<ManuallyDrop<Loaded>, Unloaded> {
    let is_alone =
        program.tables.tables().iter().any(|it| it.path.as_os_str() == "-" || io::stdin().is_terminal());
    let inputs = if is_alone { program.inputs(limits) } else { program.inputs_or_standard_input(limits) };
    let mut loaded = ManuallyDrop::new(program.load_inputs(&inputs?, limits)?);
    unroll(&mut loaded, limits).map(|()| loaded)
}

fn tabulate(
    completion: &Completion,
    names: &[(PredicateId, String)],
    out: &mut impl Write,
) -> io::Result<()> {
    let width = names.iter().map(|(_, name)| name.chars().count().min(QUOTED_LENGTH)).fold(9, usize::max);
    let calls = Calls::new(completion);
    writeln!(out, "{:width$}  {:>8}  {:>5}  {:34}  depends on", "predicate", "facts", "rules", "class")?;
    for (id, name) in names {
        let (predicate, definition) = (&completion.program[*id], &completion[*id]);
        let class = if predicate.defined { describe(&definition.class) } else { "undefined".into() };
        let (facts, rules) = (predicate.fact_count(), definition.clauses.len());
        let row = format!(
            "{name:width$}  {facts:>8}  {rules:>5}  {class:34}  {}",
            calls.named(*id, names).join(", ")
        );
        writeln!(out, "{}", row.trim_end())?;
    }
    Ok(())
}

/// Says why each procedural predicate is so, and which arguments a rule has to bind for it.
fn list_procedural(
    program: &Program,
    names: &[(PredicateId, String)],
    (pool, sources): (&Pool, &Sources),
    out: &mut impl Write,
) -> io::Result<()> {
    let classes =
        names.iter().filter_map(|(id, name)| Some((*id, name, program.procedures.classes.get(id)?)));
    for (number, (id, name, class)) in classes.enumerate() {
        let cause = match class.cause {
            Cause::Uses(functor) if pool.name(functor.name()) == "!" => "has a cut".into(),
            Cause::Uses(functor) => format!("uses {}/{}", pool.name(functor.name()), functor.arity()),
            Cause::Calls(callee) => {
                format!("calls {}, which has output", program[callee].signature.indicator(pool))
            }
            Cause::BuiltIn => continue,
        };
        let inputs = (0..64).filter(|position| program.modes(id).inputs >> position & 1 == 1);
        let inputs: Vec<_> = inputs.map(|position: u32| (position + 1).to_string()).collect();
        let inputs =
            if inputs.is_empty() { String::new() } else { format!("; inputs: {}", inputs.join(", ")) };
        let heading = if number == 0 { "\nprocedural:\n" } else { "" };
        writeln!(out, "{heading}  {name} {cause}, at {}{inputs}", sources.locate(class.span))?;
    }
    Ok(())
}

pub fn describe(class: &Class) -> String {
    let recursion = match class.recursion {
        Recursion::None => "",
        Recursion::Falling(_) => ", falling recursion",
        Recursion::General => ", recursive",
        Recursion::Coinductive => ", coinductive",
        Recursion::Mixed => ", inductive and coinductive",
    };
    [
        if class.procedural {
            "procedural"
        } else if class.open {
            "open"
        } else {
            "determined"
        },
        if class.reentrant { ", call by call" } else { "" },
        recursion,
        if class.tabled { ", tabled" } else { "" },
    ]
    .concat()
}

fn count_constraints(completion: &Completion) -> usize {
    completion.checks.iter().filter(|&&check| completion[check].role == Role::Constraint).count()
}

fn list_checks(completion: &Completion, sources: &Sources, out: &mut impl Write) -> io::Result<()> {
    let quote = |rule: Span| {
        let mut text = sources.text(rule).split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((end, _)) = text.char_indices().nth(QUOTED_LENGTH) {
            text.replace_range(end.., "…");
        }
        format!("  {}: {}", sources.locate(rule), diagnostics::printable(&text))
    };
    let constraints = count_constraints(completion);
    writeln!(out, "\nconstraints: {constraints}\nodd loops: {}", completion.odd_loops.len())?;
    for (number, rules) in (1..).zip(&completion.odd_loops) {
        writeln!(out, "\nodd loop {number}, which nmr_check has to test:")?;
        rules.iter().try_for_each(|&rule| writeln!(out, "{}", quote(rule)))?;
    }
    Ok(())
}

fn draw(completion: &Completion, names: &[(PredicateId, String)], out: &mut impl Write) -> io::Result<()> {
    writeln!(
        out,
        "digraph dependencies {{\n  // Open predicates are boxes, and calls under `not` are dashed."
    )?;
    for (id, name) in names {
        let label = name.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
        let shape = if completion[*id].class.open { "box" } else { "ellipse" };
        writeln!(out, "  p{} [label=\"{label}\", shape={shape}];", id.raw())?;
    }
    let constraints = completion.checks.iter().filter(|&&check| completion[check].role == Role::Constraint);
    for check in constraints.clone() {
        writeln!(out, "  p{} [label=\":-\", shape=octagon];", check.raw())?;
    }
    let calls = Calls::new(completion);
    for from in names.iter().map(|(id, _)| id).chain(constraints) {
        for (to, negative) in calls.of(*from) {
            writeln!(
                out,
                "  p{} -> p{}{};",
                from.raw(),
                to.raw(),
                if negative { " [style=dashed]" } else { "" }
            )?;
        }
    }
    writeln!(out, "}}")
}

/// The dependency graph as the program's author sees it, with no predicate of the compiler or the prelude.
struct Calls<'a> {
    completion: &'a Completion<'a>,
    direct: Vec<Vec<(PredicateId, bool)>>,
}

impl<'a> Calls<'a> {
    fn new(completion: &'a Completion) -> Self {
        let mut direct = vec![Vec::new(); completion.definitions.len()];
        for dependency in &completion.dependencies {
            direct[dependency.from.index()].push((dependency.to, dependency.negative));
        }
        for (caller, class) in &completion.program.procedures.classes {
            direct[caller.index()].extend(class.calls.iter().map(|&callee| (callee, false)));
        }
        Self { completion, direct }
    }

    /// What a predicate calls, in words such as `not p/1`.
    fn named(&self, caller: PredicateId, names: &[(PredicateId, String)]) -> Vec<String> {
        let name = |(to, negative)| {
            let (_, name) = &names[names.binary_search_by_key(&to, |entry| entry.0).ok()?];
            Some(if negative { format!("not {name}") } else { name.clone() })
        };
        self.of(caller).into_iter().filter_map(name).collect()
    }

    /// What a predicate calls, and whether under `not`.
    fn of(&self, caller: PredicateId) -> BTreeSet<(PredicateId, bool)> {
        let predicates = &self.completion.program.predicates;
        let mut reached = BTreeSet::new();
        let mut pending = self.direct[caller.index()].clone();
        while let Some((callee, negative)) = pending.pop() {
            if reached.insert((callee, negative)) && callee.index() >= predicates.len() {
                pending
                    .extend(self.direct[callee.index()].iter().map(|&(to, inner)| (to, negative || inner)));
            }
        }
        reached
            .retain(|(callee, _)| predicates.get(callee.index()).is_some_and(|own| !own.signature.prelude));
        reached
    }
}
