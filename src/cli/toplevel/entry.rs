//! Cuts input into entries, and tells queries from the entries that the toplevel carries out itself.

use std::path::PathBuf;

use crate::session::End;
use crate::syntax::{Dialect, Lexeme, Parser, Source, Span, Token, literal};

/// The goals that the toplevel carries out itself, as completion offers them.
pub const GOALS: [&str; 15] = [
    "assert(",
    "asserta(",
    "assertz(",
    "consult(",
    "halt.",
    "help.",
    "listing(",
    "listing.",
    "make.",
    "notrace.",
    "retract(",
    "retractall(",
    "time(",
    "trace.",
    "use_module(library(",
];

/// The goals that change how the program is read. The toplevel adds each to it as a directive.
const DIRECTIVES: [&str; 4] = ["op", "use_module", "ensure_loaded", "dynamic"];

#[derive(Debug, PartialEq, Eq)]
pub enum Entry<'a> {
    Query(&'a str),
    /// A rule that was typed without `assert`.
    Rule(&'a str),
    Consult(Vec<PathBuf>),
    /// Statements, each with its full stop.
    Assert(String, End),
    Retract(String),
    RetractAll(&'a str),
    Listing(Option<&'a str>),
    Make,
    Halt,
    /// `:name rest`.
    Command(&'a str, &'a str),
    /// `[user]`: clauses follow.
    User,
    /// `time(Goal)`.
    Time(&'a str),
    /// The goals of `assertz(…), goal`. Each runs if the one before has succeeded.
    Sequence(Vec<Entry<'a>>),
}

/// A text as the lexer sees it.
pub struct Lexed<'a> {
    text: &'a str,
    source: Source,
}

impl<'a> Lexed<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        Self { text, source: Source::verbatim(text, dialect) }
    }

    fn statement(&self, from: u32) -> Vec<Lexeme> {
        Parser::new(&self.source).tokens_at(from)
    }

    pub fn tokens(&self, from: u32) -> impl Iterator<Item = Lexeme> {
        let next = |last: &Vec<Lexeme>| Some(self.statement(last.last()?.span.end));
        std::iter::successors(Some(self.statement(from)), next).flatten()
    }

    pub fn slice(&self, span: Span) -> &'a str {
        &self.text[span.start as usize..span.end as usize]
    }

    /// Where the entry that starts with these tokens ends, if it does. A full stop in the brackets of
    /// `assert` or `retract` does not count unless it ends its line: there a bracket is more likely missing.
    fn end(&self, from: u32) -> Option<u32> {
        let (mut depth, rest) = (0, self.text[from as usize..].trim_start_matches(['?', '-', ' ']));
        let encloses = rest.starts_with("assert") || rest.starts_with("retract");
        let ends = |&Lexeme { token, span }: &Lexeme| {
            depth += i32::from(token == Token::OpenParen) - i32::from(token == Token::CloseParen);
            let line = self.text[span.end as usize..].lines().next().unwrap_or_default();
            token == Token::Stop && (depth <= 0 || !encloses || line.trim().is_empty())
        };
        self.tokens(from).find(ends).map(|stop| stop.span.end)
    }

    /// What stands inside the brackets that some tokens start and end with, if those two match.
    fn inside(tokens: &[Lexeme]) -> Option<&[Lexeme]> {
        let [first, inner @ .., last] = tokens else { return None };
        let depths = inner.iter().scan(0, |depth, lexeme| {
            *depth += nesting(lexeme.token);
            Some(*depth)
        });
        let paired = (first.token, last.token) == (Token::OpenParen, Token::CloseParen)
            && depths.min().unwrap_or(0) >= 0;
        paired.then_some(inner)
    }

    /// Whether it has a `:-` outside all brackets.
    fn has_neck(&self) -> bool {
        let mut depth = 0;
        self.tokens(0).any(|lexeme| {
            depth += nesting(lexeme.token);
            depth == 0 && lexeme.token == Token::If
        })
    }

    /// The goals of a conjunction. Nothing if it is a disjunction, or has a condition.
    fn goals(&self) -> Option<Vec<Goal<'a>>> {
        let mut tokens: Vec<_> = self.tokens(0).skip_while(|lexeme| lexeme.token == Token::Query).collect();
        tokens.pop_if(|lexeme| lexeme.token == Token::Stop);
        let (mut depth, mut is_conjunction) = (0, true);
        let goals = tokens.split(|lexeme| {
            depth += nesting(lexeme.token);
            is_conjunction &= depth > 0 || !matches!(self.slice(lexeme.span), ";" | "->" | "*->" | ":-");
            depth == 0 && lexeme.token == Token::Comma
        });
        let text = |tokens: &[Lexeme]| Some(self.slice(tokens.first()?.span.to(tokens.last()?.span)));
        let goal = |tokens: &[Lexeme]| {
            let (name, brackets) = tokens.split_first()?;
            let argument = std::iter::successors(Self::inside(brackets), |inner| Self::inside(inner))
                .last()
                .and_then(text);
            let variables =
                tokens.iter().filter(|it| it.token == Token::Variable).map(|it| self.slice(it.span));
            Some(Goal {
                name: if argument.is_some() || brackets.is_empty() { self.slice(name.span) } else { "" },
                argument,
                text: text(tokens)?,
                onwards: &self.text[name.span.start as usize..],
                variables: variables.filter(|&name| name != "_").collect(),
            })
        };
        goals.map(goal).collect::<Option<_>>().filter(|_| is_conjunction && depth == 0)
    }
}

struct Goal<'a> {
    /// Empty unless it is a name, with or without arguments.
    name: &'a str,
    /// What its parentheses hold.
    argument: Option<&'a str>,
    text: &'a str,
    /// Its text, and that of the goals after it.
    onwards: &'a str,
    variables: Vec<&'a str>,
}

fn nesting(token: Token) -> i32 {
    i32::from(matches!(token, Token::OpenParen | Token::OpenBracket | Token::OpenBrace))
        - i32::from(matches!(token, Token::CloseParen | Token::CloseBracket | Token::CloseBrace))
}

/// The entries of some lines, and whether the last is complete. A command ends with its line.
pub fn split(text: &str, dialect: Dialect) -> (Vec<String>, bool) {
    let (lexed, mut entries, mut from) = (Lexed::new(text, dialect), Vec::new(), 0);
    while let Some(start) = lexed.tokens(from).next().map(|first| first.span.start) {
        let line = text[start as usize..].lines().next().unwrap_or_default().trim_end();
        // The dots in the name of a file do not end anything.
        let is_whole = command(line).is_some() || line.ends_with('.') && files(bare(line)).is_some();
        let Some(end) = (if is_whole { Some(start + line.len() as u32) } else { lexed.end(start) }) else {
            entries.push(text[start as usize..].trim_end().to_owned());
            return (entries, false);
        };
        entries.push(lexed.slice(Span { start, end }).to_owned());
        from = end;
    }
    (entries, true)
}

fn bare(text: &str) -> &str {
    text.trim().trim_start_matches("?-").trim_end_matches('.').trim()
}

fn command(text: &str) -> Option<(&str, &str)> {
    let command = bare(text).strip_prefix(':').filter(|name| name.starts_with(char::is_alphabetic))?;
    let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
    Some((name, rest.trim()))
}

impl<'a> Entry<'a> {
    /// `is_own` says whether the program has a predicate of a name, which then takes precedence over `help` and the like.
    pub fn read(text: &'a str, dialect: Dialect, is_own: impl Fn(&str) -> bool) -> Self {
        if let Some((name, rest)) = command(text) {
            return Self::Command(name, rest);
        }
        let may_be_carried_out = |bare: &str| {
            let name = bare.split(['(', ',', ' ']).next().unwrap_or_default();
            DIRECTIVES.contains(&name) || GOALS.iter().any(|goal| goal.split(['(', '.']).next() == Some(name))
        };
        match bare(text) {
            "halt" => Self::Halt,
            "[user]" | "consult(user)" => Self::User,
            bare if let Some(files) = files(bare) => Self::Consult(files),
            bare if may_be_carried_out(bare)
                && let Some(entry) = Self::sequence(text, dialect, is_own) =>
            {
                entry
            }
            bare if bare.contains(":-") && Lexed::new(text, dialect).has_neck() => Self::Rule(bare),
            _ => Self::Query(text),
        }
    }

    /// The goals that the toplevel carries out, up to the first that starts a query. Assertions that follow each other
    /// make one change, and so do retractions.
    fn sequence(text: &'a str, dialect: Dialect, is_own: impl Fn(&str) -> bool) -> Option<Self> {
        let (goals, mut entries) = (Lexed::new(text, dialect).goals()?, Vec::new());
        let statement = |text| crate::session::terminated(text, dialect);
        for (position, goal) in goals.iter().enumerate() {
            let later = &goals[position + 1..];
            // A retraction binds no variable, so a goal that needs one is left to the query, which refuses it.
            let binds = || {
                later
                    .iter()
                    .filter(|it| it.name != "retract")
                    .flat_map(|it| &it.variables)
                    .any(|name| goal.variables.contains(name))
            };
            let entry = match (goal.name, goal.argument) {
                ("make", None) => Self::Make,
                ("listing", predicate) => Self::Listing(predicate),
                ("retractall", Some(head)) => Self::RetractAll(head),
                ("asserta", Some(rule)) => Self::Assert(statement(rule), End::Front),
                ("assert" | "assertz", Some(rule)) => Self::Assert(statement(rule), End::Back),
                ("retract", Some(rule)) if !binds() => Self::Retract(statement(rule)),
                (name, _) if is_own(name) => Self::Query(goal.onwards),
                ("help", None) => Self::Command("help", ""),
                ("trace", None) => Self::Command("trace", "on"),
                ("notrace", None) => Self::Command("trace", "off"),
                ("time", Some(query)) if later.is_empty() => Self::Time(query),
                (name, Some(_)) if dialect == Dialect::Prolog && DIRECTIVES.contains(&name) => {
                    Self::Assert(format!(":- {}.", goal.text), End::Back)
                }
                _ => Self::Query(goal.onwards),
            };
            match (entries.last_mut(), entry) {
                (None, Self::Query(_)) => return None,
                (Some(Self::Assert(all, End::Back)), Self::Assert(one, End::Back))
                    if dialect == Dialect::Asp || !all.starts_with(":-") =>
                {
                    all.extend(["\n", &one])
                }
                (Some(Self::Retract(all)), Self::Retract(one)) => all.extend(["\n", &one]),
                (_, entry) => entries.push(entry),
            }
            if matches!(entries.last(), Some(Self::Query(_))) {
                break;
            }
        }
        if entries.len() == 1 { entries.pop() } else { Some(Self::Sequence(entries)) }
    }
}

/// The files of `[a, 'b c.lp']` or `consult(dir/a)`. A name needs quotes only if it has a space or a comma.
fn files(text: &str) -> Option<Vec<PathBuf>> {
    let inside = |text: &'_ str, open: &str, close: char| {
        Some(text.strip_prefix(open)?.strip_suffix(close)?.trim().to_owned())
    };
    let consulted = inside(text, "consult(", ')');
    let list = inside(consulted.as_deref().unwrap_or(text), "[", ']').or(consulted)?;
    let (mut rest, mut files) = (list.as_str(), Vec::new());
    loop {
        let (name, after) = match rest.chars().next()? {
            quote @ ('\'' | '"') => {
                let (name, after) = rest.split_at(rest[1..].find(quote)? + 2);
                (literal::unquote(name).ok()?, after)
            }
            _ => {
                let end =
                    rest.find(|c: char| !c.is_alphanumeric() && !"_-./".contains(c)).unwrap_or(rest.len());
                (rest[..end].into(), &rest[end..])
            }
        };
        files.push(Some(&*name).filter(|name| !name.is_empty()).map(locate)?);
        if after.trim().is_empty() {
            return Some(files);
        }
        rest = after.trim_start().strip_prefix(',')?.trim_start();
    }
}

/// A file's extension may be left out.
fn locate(name: &str) -> PathBuf {
    let path = PathBuf::from(name);
    let completed = ["pl", "lp", "dt"].map(|extension| path.with_added_extension(extension));
    [path.clone()].into_iter().chain(completed).find(|candidate| candidate.is_file()).unwrap_or(path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_names_is_a_consult_and_any_other_list_starts_a_query() {
        let files = Entry::Consult(vec!["dir/a.lp".into(), "b, c".into()]);
        assert_eq!(Entry::read("[dir/a.lp, 'b, c'].", Dialect::Prolog, |_| false), files);
        assert_eq!(Entry::read("?- consult([dir/a.lp,\"b, c\"]).", Dialect::Prolog, |_| false), files);
        for query in ["[a|T] = [a,b].", "[a] = [a].", "consult(a), consult(b).", "[]."] {
            assert_eq!(Entry::read(query, Dialect::Prolog, |_| false), Entry::Query(query));
        }
    }

    #[test]
    fn a_change_has_the_statements_in_its_brackets() {
        let read = |text| Entry::read(text, Dialect::Asp, |_| false);
        let asserting = |text: &str| Entry::Assert(text.into(), End::Back);
        assert_eq!(read("?- assert(((a :- b, p(\")\"))))."), asserting("a :- b, p(\")\")."));
        assert_eq!(read("assertz(p(1)), assert((:~ a. [1@2]))."), asserting("p(1).\n:~ a. [1@2]"));
        assert_eq!(read("retract(((a) ; (b)))."), Entry::Retract("(a) ; (b).".into()));
        assert_eq!(
            read("assert(a), b([1,2]), c."),
            Entry::Sequence(vec![asserting("a."), Entry::Query("b([1,2]), c.")])
        );
        for query in ["assert(a), b ; c.", "retract(p(X)), q(X).", "time(a), b."] {
            assert_eq!(read(query), Entry::Query(query));
        }
    }

    #[test]
    fn a_missing_bracket_costs_one_line() {
        let (entries, finished) = split("assert((a. b)). assert((c).\n% d.\ne. :models 2\nf(", Dialect::Asp);
        assert_eq!(
            (entries.join("|").as_str(), finished),
            ("assert((a. b)).|assert((c).|e.|:models 2|f(", false)
        );
    }
}
