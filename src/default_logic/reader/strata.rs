//! The `.str` file beside a `.dt` file, which gives the theory's strata (section 3.4).
//!
//! The paper has no syntax for it. Ours is what [`Strata::write`] prints, with blank lines and `%` comments.

use index_vec::{IndexVec, index_vec};

use crate::default_logic::strata::{Strata, Violation};
use crate::default_logic::theory::{DefaultId, Theory};
use crate::limits::Limits;
use crate::program::{self, Failure, Input};
use crate::syntax::{Diagnostic, Dialect, Source, Sources, Span};

const REMEDY: &str = "correct the file, or delete it so that the strata are computed";

/// The numbers of a stratum's defaults, as they are written.
type Line<'a> = Vec<(&'a str, Span)>;

/// Gives the theory the strata of its `.str` file, if it has one. Returns a warning for each file that is passed over.
/// A file in our syntax that is no stratification of the theory is an error.
pub fn read_strata(
    inputs: &[Input],
    theory: &mut Theory,
    sources: &mut Sources,
    limits: &Limits,
) -> Result<Vec<Diagnostic>, Failure> {
    let mut warnings = Vec::new();
    for input in inputs {
        let Input::File(path) = input else { continue };
        let beside = path.with_extension("str");
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dt"))
            || !beside.is_file()
        {
            continue;
        }
        let name = beside.display().to_string();
        let passed_over = |cause: &str| Diagnostic::warning(format!("{name} is passed over: {cause}"));
        if inputs.len() > 1 {
            warnings.push(passed_over("it describes only a part of the theory"));
            continue;
        }
        let source = match program::read_file(&beside, None, limits) {
            Ok(text) => sources.add(&name, text, Dialect::Asp)?,
            Err(Failure::Invalid(errors)) => {
                warnings.extend(errors.iter().map(|error| passed_over(&error.message)));
                continue;
            }
            Err(stopped) => return Err(stopped),
        };
        match lines(&source) {
            Ok(lines) if lines.is_empty() && !theory.defaults.is_empty() => {
                warnings.push(passed_over("it lists no stratum"));
            }
            Ok(lines) => {
                theory.given_strata =
                    Some(check(&lines, theory, &source).map_err(|error| error.help(REMEDY))?);
            }
            Err(span) => warnings.push(
                passed_over("it is in another syntax, so the strata are computed")
                    .label(span, "expected a line such as `Stratum 1: 1 2 5`"),
            ),
        }
    }
    Ok(warnings)
}

/// The error is the first line in another syntax.
fn lines(source: &Source) -> Result<Vec<Line<'_>>, Span> {
    let span = |part: &str| {
        let start = source.start + (part.as_ptr().addr() - source.text.as_ptr().addr()) as u32;
        Span { start, end: start + part.len() as u32 }
    };
    let is_number = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let mut lines = Vec::new();
    for line in source.text.lines().map(|line| line.split('%').next().unwrap_or(line).trim()) {
        if line.is_empty() {
            continue;
        }
        let (label, members) =
            line.strip_prefix("Stratum").and_then(|it| it.split_once(':')).ok_or(span(line))?;
        let words: Line =
            [label.trim()].into_iter().chain(members.split_whitespace()).map(|it| (it, span(it))).collect();
        if label.trim().is_empty() || !words.iter().all(|word| is_number(word.0)) {
            return Err(span(line));
        }
        lines.push(words);
    }
    Ok(lines)
}

/// Each line starts with the number of its stratum.
fn check(lines: &[Line], theory: &Theory, source: &Source) -> Result<Strata, Diagnostic> {
    let count = theory.defaults.len();
    let mut places: IndexVec<DefaultId, Option<Span>> = index_vec![None; count];
    let mut strata = Strata::empty();
    for (number, line) in (1usize..).zip(lines) {
        if line[0].0.parse() != Ok(number) {
            return Err(Diagnostic::error(format!("expected stratum {number} next")).at(line[0].1));
        }
        let mut members = Vec::new();
        for &(word, span) in &line[1..] {
            let Some(number) = word.parse::<usize>().ok().filter(|number| (1..=count).contains(number))
            else {
                return Err(
                    Diagnostic::error(format!("there is no default {word}; the theory has {count}")).at(span)
                );
            };
            let default = DefaultId::new(number - 1);
            if let Some(first) = places[default].replace(span) {
                let error = Diagnostic::error(format!("default {default} is listed twice"));
                return Err(error.at(span).label(first, "and here"));
            }
            members.push(default);
        }
        members.sort_unstable();
        strata.push(members);
    }
    if let Some(missing) = places.position(Option::is_none) {
        return Err(Diagnostic::error(format!("default {missing} is in no stratum")).at(source.end()));
    }
    let Some(Violation { default, atom, later }) = strata.violation(theory) else { return Ok(strata) };
    let atom = theory.formulas.display(atom);
    Err(Diagnostic::error(format!(
        "default {default} depends on default {later}, which is in a later stratum"
    ))
    .label(places[default].unwrap_or_default(), format!("this mentions `{atom}`"))
    .label(
        places[later].unwrap_or_default(),
        format!("this consequent has `{atom}`, or an atom that facts tie to it"),
    ))
}
