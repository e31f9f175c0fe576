//! The predicates of ISO Prolog and SWI-Prolog that a program might take for granted. One that is neither provided nor
//! defined is an error, since taking it for false would give wrong answers under negation.

use std::sync::LazyLock;

use rustc_hash::FxHashSet;

use super::prelude::Caller;
use crate::syntax::Diagnostic;

/// The names of the system predicates and of the common libraries, each with its arities: `name/1,2`.
const STANDARD: &str = include_str!("missing.txt");

const CLPFD: &str = "automaton/3,8 circuit/1 cumulative/1,2 disjoint2/1 global_cardinality/2,3 lex_chain/1 serialized/2 \
                     tuples_in/2 zcompare/3 fd_degree/2 fd_set/2 in_set/2";

/// What a Prolog file that is read in the ASP dialect would most likely call. Other names are a clingo program's own.
const PROLOG_ONLY: &str = "op/3 nl/0,1 halt/0,1 flush_output/0 write/1,2 writeln/1,2 writeq/1,2 print/1,2 \
    write_canonical/1,2 read/1,2 format/1,2,3 put_char/1 get_char/1 display/1 assert/1 asserta/1 assertz/1 retract/1 \
    retractall/1 abolish/1 nb_setval/2 nb_getval/2 b_setval/2 b_getval/2 catch/3 throw/1 initialization/1,2 bagof/3 setof/3 \
    aggregate_all/3 findall/4";

/// What to write instead, by the start of a name.
const ADVICE: [(&[&str], &str); 7] = [
    (
        &["assert", "retract", "abolish", "record", "erase", "flag", "nb_", "b_", "setarg", "gensym"],
        "a rule never changes the program whose models are meant: pass the state along in an argument, \
         or use `assertz/1` at the toplevel",
    ),
    (
        &["clause", "current_predicate", "predicate_property", "listing"],
        "a rule cannot inspect the program: keep such rules as facts",
    ),
    (
        &[
            "read",
            "get",
            "peek",
            "open",
            "close",
            "see",
            "tell",
            "told",
            "csv_",
            "stream",
            "set_input",
            "set_output",
        ],
        "a program reads no input and opens no file: give it facts, or a table with `--facts`",
    ),
    (&["random"], "there are no random numbers: a choice rule gives every value"),
    (&["freeze", "when", "put_attr"], "arithmetic and `dif/2` wait for their operands by themselves"),
    (&["initialization"], "write it as a directive: `:- initialization(main).`"),
    (&["scasp"], "`scasp(Goal, Options)` has to be a whole query"),
];

fn indicators(names: &'static str) -> impl Iterator<Item = (&'static str, u32)> {
    let entries = names.split_ascii_whitespace().filter_map(|entry| entry.rsplit_once('/'));
    entries.flat_map(|(name, arities)| {
        arities.split(',').filter_map(move |arity| Some((name, arity.parse().ok()?)))
    })
}

fn lists(names: &'static str, name: &str, arity: u32) -> bool {
    indicators(names).any(|listed| listed == (name, arity))
}

/// Whether Prolog has a predicate with no import.
pub fn is_standard(name: &str, arity: u32) -> bool {
    static INDEX: LazyLock<FxHashSet<(&str, u32)>> = LazyLock::new(|| indicators(STANDARD).collect());
    let index: &FxHashSet<(&str, u32)> = &INDEX;
    index.contains(&(name, arity))
}

/// The error for a call of a predicate that nothing defines, if it is one of these.
pub fn refusal(name: &str, arity: u32, caller: Caller) -> Option<Diagnostic> {
    let (indicator, own) =
        (format!("{name}/{arity}"), "if it is the program's own and may be empty, declare it:");
    if caller == Caller::Asp {
        let error = Diagnostic::error(format!("`{indicator}` is not supported in the ASP dialect"));
        let help = format!("name a Prolog file `.pl`; {own} `#defined {indicator}.`");
        return lists(PROLOG_ONLY, name, arity).then(|| error.help(help));
    }
    if lists("labeling/2 all_different/1 all_distinct/1", name, arity) {
        return Some(
            Diagnostic::error(format!("`{indicator}` needs `:- use_module(library(clpfd)).`"))
                .help(format!("{own} `#defined {indicator}.`")),
        );
    }
    let is_missing = is_standard(name, arity)
        || (name, arity) == ("scasp", 2)
        || caller == Caller::Clpfd && lists(CLPFD, name, arity);
    let advice = ADVICE.iter().find(|(starts, _)| starts.iter().any(|start| name.starts_with(start)));
    let help = advice
        .map_or_else(|| format!("define it; {own} `#defined {indicator}.`"), |advice| advice.1.to_owned());
    is_missing.then(|| Diagnostic::error(format!("Prolog's `{indicator}` is not supported")).help(help))
}
