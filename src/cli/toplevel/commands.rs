//! The commands that start with a colon. Help and completion are made from this table.

use std::io::{self, Write};

use super::editing::{Takes, Usage};
use super::state::{Done, Toplevel, refuse};
use super::{changes, models, save};
use crate::cli::compare::Comparison;
use crate::cli::query::QueryArguments;

struct Command {
    name: &'static str,
    /// The argument as `:help` shows it. If this is empty, the command refuses any argument.
    argument: &'static str,
    takes: Takes,
    help: &'static str,
    /// Gets the rest of the line, without a full stop.
    run: fn(&mut Toplevel, &str) -> Done,
}

const ON_OR_OFF: Takes = Takes::Word(|| vec!["on".into(), "off".into()]);

const SWITCH: &str = "[on|off|QUERY]";

/// Each switches a flag for explanations, or sets it for one query.
const EXPLAINING: &[Command] = &[
    Command {
        name: "tree",
        argument: SWITCH,
        takes: Takes::Query,
        help: "show why each answer holds",
        run: |top, rest| switch_or_query(top, rest, "The tree", |flags| &mut flags.explain.tree),
    },
    Command {
        name: "human",
        argument: SWITCH,
        takes: Takes::Query,
        help: "the same in English",
        run: |top, rest| switch_or_query(top, rest, "English", |flags| &mut flags.explain.human),
    },
    Command {
        name: "long",
        argument: SWITCH,
        takes: Takes::Query,
        help: "the same, with the global constraints",
        run: |top, rest| switch_or_query(top, rest, "The long tree", |flags| &mut flags.explain.long),
    },
    Command {
        name: "why-not",
        argument: SWITCH,
        takes: Takes::Query,
        help: "show why a query fails",
        run: |top, rest| {
            switch_or_query(top, rest, "Explaining failures", |flags| &mut flags.explain.why_not)
        },
    },
    Command {
        name: "cautious",
        argument: SWITCH,
        takes: Takes::Query,
        help: "ask what holds in every stable model",
        run: |top, rest| {
            switch_or_query(top, rest, "Cautious answering", |flags| &mut flags.explain.cautious)
        },
    },
    Command {
        name: "html",
        argument: "FILE QUERY",
        takes: Takes::Path,
        help: "explain a query as a page",
        run: html,
    },
];

const COMMANDS: &[Command] = &[
    Command {
        name: "models",
        argument: "[N|all] [QUERY]",
        takes: Takes::Query,
        help: "list stable models, and say what has changed",
        run: models::list,
    },
    Command {
        name: "engine",
        argument: "[NAME]",
        takes: Takes::Word(models::engine_names),
        help: "show or set the engine of :models",
        run: models::engine,
    },
    Command {
        name: "ground",
        argument: "PART, …",
        takes: Takes::Other,
        help: "ground `#program` parts, such as step(1), in one step",
        run: |top, parts| changes::command(top, parts, None),
    },
    Command {
        name: "external",
        argument: "VALUE ATOM, …",
        takes: Takes::Query,
        help: "make external atoms true, false or free, or release them",
        run: changes::external,
    },
    Command {
        name: "compare",
        argument: "[QUERY]",
        takes: Takes::Query,
        help: "ask every engine, and check that they agree",
        run: compare,
    },
    Command {
        name: "trace",
        argument: "[on|off|QUERY]",
        takes: Takes::Query,
        help: "show calls, hypotheses and coinductive successes",
        run: |top, rest| switch_or_query(top, rest, "Tracing", |flags| &mut flags.trace),
    },
    Command {
        name: "stats",
        argument: "[on|off]",
        takes: ON_OR_OFF,
        help: "show sizes and work, now or after each query",
        run: stats,
    },
    Command {
        name: "undo",
        argument: "",
        takes: Takes::Other,
        help: "take back the last change",
        run: changes::undo,
    },
    Command {
        name: "save",
        argument: "FILE",
        takes: Takes::Path,
        help: "write the program as source",
        run: |top, file| save::save(top, file, false),
    },
    Command {
        name: "save!",
        argument: "FILE",
        takes: Takes::Path,
        help: "the same, overwriting without asking",
        run: |top, file| save::save(top, file, true),
    },
    Command {
        name: "defaults",
        argument: "[FIRST [LAST]]",
        takes: Takes::Other,
        help: "list the defaults of a consulted `.dt` theory",
        run: |top, rest| top.theory.command(("defaults", rest), &top.arguments, &mut top.out),
    },
    Command {
        name: "strata",
        argument: "",
        takes: Takes::Other,
        help: "list its strata",
        run: |top, rest| top.theory.command(("strata", rest), &top.arguments, &mut top.out),
    },
    Command {
        name: "extensions",
        argument: "[FLAGS]",
        takes: Takes::Other,
        help: "compute its extensions, as `coasp extensions` does",
        run: |top, rest| top.theory.command(("extensions", rest), &top.arguments, &mut top.out),
    },
    Command {
        name: "help",
        argument: "",
        takes: Takes::Other,
        help: "show this; so does `help.`",
        run: help,
    },
];

const GOALS: [(&str, &str); 11] = [
    ("GOAL.", "answer a query; then `;` for more, `m` for models"),
    ("assert((RULE)).", "add a rule or a fact"),
    ("retract((RULE)).", "remove one"),
    ("retractall(HEAD).", "remove all whose head is an instance of HEAD"),
    ("listing(NAME).", "show a predicate; `listing.` shows everything"),
    ("[FILE, …].", "load more files; so does consult(FILE)."),
    ("[user].", "type clauses, up to `end_of_file.`"),
    ("time(GOAL).", "answer a query, and report its work"),
    ("trace.", "trace the queries that follow, until `notrace.`"),
    ("make.", "load the files that have changed on disk"),
    ("halt.", "leave; so does Ctrl-D"),
];

const NOTES: &str = "
An entry may run over several lines, up to its full stop. Tab completes.
Ctrl-C stops a query, and keeps the program.";

fn all() -> impl Iterator<Item = &'static Command> {
    EXPLAINING.iter().chain(COMMANDS)
}

fn named(name: &str) -> Option<&'static Command> {
    all().find(|command| command.name == name)
}

/// What the line editor needs to know of the commands.
pub fn usages() -> Vec<Usage> {
    all()
        .map(|command| Usage {
            name: command.name,
            has_argument: !command.argument.is_empty(),
            takes: command.takes,
        })
        .collect()
}

pub fn run(top: &mut Toplevel, name: &str, rest: &str) -> Done {
    match named(name) {
        Some(command) if command.argument.is_empty() && !rest.is_empty() => {
            refuse(format!("`:{name}` takes no argument"))
        }
        Some(command) => (command.run)(top, rest),
        None => {
            let near = all().find(|command| {
                strsim::osa_distance(command.name, name) <= 1 || command.name.starts_with(name)
            });
            let goal = ["assert", "retract", "listing", "consult", "make", "halt"]
                .into_iter()
                .find(|&goal| goal == name);
            refuse(match (near, goal.or(matches!(name, "q" | "quit" | "exit").then_some("halt"))) {
                (_, Some(goal)) => format!(
                    "unknown command `:{name}`; `{goal}` is a goal, with no colon and with a full stop"
                ),
                (Some(near), _) => format!("unknown command `:{name}`; did you mean `:{}`?", near.name),
                _ => format!("unknown command `:{name}`; `:help` lists the commands"),
            })
        }
    }
}

fn help(top: &mut Toplevel, _: &str) -> Done {
    let commands = all().map(|command| (format!(":{} {}", command.name, command.argument), command.help));
    let rows: Vec<_> =
        GOALS.into_iter().map(|(goal, help)| (goal.to_owned(), help)).chain(commands).collect();
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let lines: String = rows.iter().map(|(usage, help)| format!("{usage:width$}  {help}\n")).collect();
    top.say(&(lines + NOTES)).map(|()| None)
}

fn compare(top: &mut Toplevel, query: &str) -> Done {
    let comparison = Comparison::new(top.arguments.limits, top.arguments.json);
    comparison
        .run(top.session.for_query().0, Some(query).filter(|query| !query.is_empty()), &mut top.out)
        .map(Some)
}

/// The setting that `on` or `off` asks for. No word at all toggles it.
fn switch(word: &str, now: bool) -> Option<bool> {
    [("", !now), ("on", true), ("off", false)]
        .into_iter()
        .find(|choice| choice.0 == word)
        .map(|choice| choice.1)
}

/// Switches a flag, or sets it for the query that is given.
fn switch_or_query(
    top: &mut Toplevel,
    rest: &str,
    name: &str,
    flag: fn(&mut QueryArguments) -> &mut bool,
) -> Done {
    let before = *flag(&mut top.arguments);
    *flag(&mut top.arguments) = switch(rest, before).unwrap_or(true);
    if let Some(on) = switch(rest, before) {
        top.tell(&format!("{name} is {}.", if on { "on" } else { "off" }));
        return Ok(None);
    }
    let done = top.query(rest);
    *flag(&mut top.arguments) = before;
    done
}

fn stats(top: &mut Toplevel, rest: &str) -> Done {
    if !rest.is_empty() {
        let Some(on) = switch(rest, false) else { return refuse("`:stats` takes `on`, `off` or nothing") };
        top.arguments.stats = on;
        return Ok(None);
    }
    let mut text = Vec::new();
    let memory =
        memory_stats::memory_stats().map(|used| ("process", vec![("MiB", used.physical_mem as u64 >> 20)]));
    for (subject, figures) in top.session.figures().into_iter().chain(top.models.figures()).chain(memory) {
        let figures: Vec<_> =
            figures.iter().map(|(name, count)| format!("{}: {count}", name.replace('_', " "))).collect();
        writeln!(text, "{subject:<12}  {}", figures.join(", "))?;
    }
    top.say(String::from_utf8(text).map_err(io::Error::other)?.trim_end()).map(|()| None)
}

fn html(top: &mut Toplevel, rest: &str) -> Done {
    let quoted = rest.strip_prefix(['\'', '"']).and_then(|inside| inside.split_once(&rest[..1]));
    let Some((file, query)) = quoted.or_else(|| rest.split_once(char::is_whitespace)) else {
        return refuse("`:html` takes a file and a query");
    };
    let before = top.arguments.explain.html.replace(file.into());
    let done = top.query(query);
    top.arguments.explain.html = before;
    done
}
