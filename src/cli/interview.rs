//! `coasp interview`: asks for a query's askable inputs one at a time.

use std::io::{self, BufRead, IsTerminal, Write};
use std::mem::ManuallyDrop;

use clap::Args;

use super::diagnostics::{self, printable};
use super::flags::{LimitArguments, ProgramArguments};
use super::query::library_query;
use super::status::Status;
use super::watchdog;
use crate::session::Session;
use crate::syntax::decode;
use crate::{Interview, Program, Question, QuestionKind, Verdict};

#[derive(Args)]
pub struct InterviewArguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// The query; by default the files' last `?-`
    #[arg(short, long, allow_hyphen_values = true)]
    query: Option<String>,
    /// A reply that is known already, such as 'p(a)' or 'not p(a)'
    #[arg(long, value_name = "LITERAL", allow_hyphen_values = true)]
    given: Vec<String>,
    #[command(flatten)]
    limits: LimitArguments,
}

pub fn run(arguments: &InterviewArguments, out: &mut impl Write) -> io::Result<Status> {
    if arguments.program.files.is_empty() || arguments.program.reads_standard_input() {
        diagnostics::error(
            "an interview reads its replies from standard input, so name the program's files".into(),
        );
        return Ok(Status::BadInput);
    }
    let mut loaded = match arguments.program.load(&arguments.limits.start()) {
        Ok(loaded) => ManuallyDrop::into_inner(loaded),
        Err(unloaded) => return Ok(unloaded.report()),
    };
    let Some(query) =
        library_query(arguments.query.as_deref(), &arguments.given, arguments.limits, &mut loaded)
    else {
        return Ok(Status::BadInput);
    };
    watchdog::rest();
    let mut interview =
        match Interview::new(Program::new(Session::new(loaded, arguments.program.options())), &query) {
            Ok(interview) => interview,
            Err(error) => return Ok(diagnostics::refusal(&error)),
        };
    diagnostics::warnings(&interview.program().take_diagnostics());
    if io::stdin().is_terminal() && interview.next_question().is_some() {
        writeln!(out, "To any question you can also say: don't know, why, back, quit.")?;
    }
    while let Some(question) = interview.next_question().cloned() {
        let Some(line) = ask(&question, out)? else { break };
        match line.to_lowercase().trim_end_matches(['?', '.']) {
            "quit" => break,
            "why" => writeln!(out, "{}", printable(&question.why()))?,
            "back" if interview.back().is_none() => writeln!(out, "This is the first question.")?,
            "back" => {}
            _ => {
                if let Err(error) =
                    question.read_reply(&line).and_then(|reply| interview.reply(&question, reply))
                {
                    writeln!(
                        out,
                        "Sorry: {}. You can also say: don't know, why, back, quit.",
                        printable(&error.to_string())
                    )?;
                }
            }
        }
    }
    conclude(&interview, out)
}

/// The line typed in reply. `None` at the end of the input.
fn ask(question: &Question, out: &mut impl Write) -> io::Result<Option<String>> {
    let hint = match question.kind() {
        QuestionKind::YesNo => " (yes/no)",
        QuestionKind::Date => " (such as 2024-12-31)",
        QuestionKind::Term => " (or no)",
        _ => "",
    };
    let prompt = format!("{}{hint} > ", printable(question.words()));
    if io::stdin().is_terminal() && io::stdout().is_terminal() {
        out.flush()?;
        let line = rustyline::DefaultEditor::new().and_then(|mut editor| editor.readline(&prompt));
        return Ok(line.ok().map(|line| line.trim().into()));
    }
    write!(out, "{prompt}").and_then(|()| out.flush())?;
    let mut bytes = Vec::new();
    let length = io::stdin().lock().read_until(b'\n', &mut bytes)?;
    let line = decode(bytes).trim().to_owned();
    // With no terminal to echo it, this keeps the transcript whole.
    writeln!(out, "{}", if io::stdin().is_terminal() { String::new() } else { printable(&line) })?;
    Ok((length > 0).then_some(line))
}

fn conclude(interview: &Interview, out: &mut impl Write) -> io::Result<Status> {
    if let (Verdict::Unknown, Some(unknown)) = (interview.verdict(), interview.unknown()) {
        writeln!(out, "\nunknown: {}", printable(&unknown.to_string()))?;
        interview
            .questions()
            .iter()
            .try_for_each(|question| writeln!(out, "  {}", printable(question.words())))?;
        return Ok(Status::Unknown);
    }
    writeln!(out)?;
    for answer in interview.answers() {
        answer.as_text().lines().try_for_each(|line| writeln!(out, "{}", printable(&line)))?;
    }
    writeln!(out, "{}", interview.verdict())?;
    match interview.explain() {
        Ok(explanation) => write!(out, "{}", printable(&explanation.english())),
        Err(error) => writeln!(out, "The verdict could not be explained: {}", printable(&error.to_string())),
    }?;
    Ok(if interview.verdict() == Verdict::Yes { Status::Yes } else { Status::No })
}
