//! The commands for explanations. Each switches its flag, or sets it for one query.

use super::commands::{Command, Takes, switch_or_query};
use super::{Done, Toplevel, refuse};

const SWITCH: &str = "[on|off|QUERY]";

pub const COMMANDS: &[Command] = &[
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
