//! The list of commands, and the dispatch to the one that was named.

use std::io::{self, Write};

use clap::{CommandFactory, Parser, Subcommand};

use super::check::{self, CheckArguments};
use super::compare::{self, CompareArguments};
use super::extensions::{self, ExtensionsArguments};
use super::generate::{self, GenerateArguments};
use super::ground::{self, GroundArguments};
use super::interview::{self, InterviewArguments};
use super::lsp::{self, LspArguments};
use super::manual::{self, CompletionsArguments, ManArguments};
use super::query::QueryArguments;
use super::solve::{self, SolveArguments};
use super::status::Status;
use super::{help, interpret};

/// Answers queries about the stable models of a logic program, top-down and without grounding it.
#[derive(Parser)]
#[command(name = "coasp", version, args_conflicts_with_subcommands = true, after_help = help::QUERY)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub query: QueryArguments,
}

#[derive(Subcommand)]
pub enum Command {
    /// Ground a program, then compute whole stable models
    #[command(after_help = help::SOLVE)]
    Solve(SolveArguments),
    /// Put a query to every engine, and check that they agree
    #[command(after_help = help::COMPARE)]
    Compare(CompareArguments),
    /// Print the ground program
    #[command(after_help = help::GROUND)]
    Ground(GroundArguments),
    /// Show a program's warnings, predicate classes and odd loops
    #[command(after_help = help::CHECK)]
    Check(CheckArguments),
    /// Ask for a query's #askable inputs one at a time, and give the verdict
    #[command(after_help = help::INTERVIEW)]
    Interview(InterviewArguments),
    /// Compute the extensions of a default theory
    #[command(after_help = help::EXTENSIONS)]
    Extensions(ExtensionsArguments),
    /// Write a member of a benchmark family
    #[command(after_help = help::GENERATE)]
    Generate(GenerateArguments),
    /// Serve an editor, by the Language Server Protocol
    #[command(after_help = help::LSP)]
    Lsp(LspArguments),
    /// Print a script that completes these commands in a shell
    #[command(after_help = help::COMPLETIONS)]
    Completions(CompletionsArguments),
    /// Print the man page
    #[command(after_help = help::MAN)]
    Man(ManArguments),
}

impl Arguments {
    pub fn run(&self, out: &mut impl Write) -> io::Result<Status> {
        match &self.command {
            Some(Command::Solve(solve)) => solve::run(solve, out),
            Some(Command::Compare(compare)) => compare::run(compare, out),
            Some(Command::Ground(ground)) => ground::run(ground, out),
            Some(Command::Check(check)) => check::run(check, out),
            Some(Command::Interview(interview)) => interview::run(interview, out),
            Some(Command::Extensions(extensions)) => extensions::run(extensions, out),
            Some(Command::Generate(generate)) => generate::run(generate, out),
            Some(Command::Lsp(_)) => lsp::run(),
            Some(Command::Completions(completions)) => manual::completions(completions, Self::command(), out),
            Some(Command::Man(man)) => manual::man(man, Self::command(), out),
            None if let Some(path) = &self.query.output => interpret::run_into(path, &self.query),
            None => interpret::run(&self.query, out),
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::{CommandFactory, Parser};

    use super::Arguments;

    #[test]
    fn every_command_has_examples_that_it_accepts() {
        let main = Arguments::command();
        for command in main.get_subcommands().chain([&main]) {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            let examples: Vec<&str> = help.lines().filter(|line| line.starts_with("  coasp ")).collect();
            assert!(!examples.is_empty(), "{command} has no example");
            for example in examples {
                let words = example.split_whitespace().take_while(|word| !matches!(*word, "#" | ">"));
                assert!(Arguments::try_parse_from(words).is_ok(), "{example}");
            }
        }
    }
}
