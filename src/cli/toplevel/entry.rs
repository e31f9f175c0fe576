//! Tells the toplevel's own commands from queries.

use std::path::PathBuf;

use crate::syntax::literal;

#[derive(Debug, PartialEq, Eq)]
pub enum Entry<'a> {
    Query(&'a str),
    Consult(Vec<PathBuf>),
    Make,
    Halt,
    /// `:name rest`.
    Command(&'a str, &'a str),
}

impl<'a> Entry<'a> {
    pub fn read(text: &'a str) -> Self {
        let bare = text.trim().trim_start_matches("?-").trim_end_matches('.').trim();
        if let Some(command) = bare.strip_prefix(':').filter(|name| name.starts_with(char::is_alphabetic)) {
            let (name, rest) = command.split_once(char::is_whitespace).unwrap_or((command, ""));
            return Self::Command(name, rest.trim());
        }
        match bare {
            "halt" => Self::Halt,
            "make" => Self::Make,
            _ => files(bare).map_or(Self::Query(text), Self::Consult),
        }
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
        assert_eq!(Entry::read("[dir/a.lp, 'b, c']."), files);
        assert_eq!(Entry::read("?- consult([dir/a.lp,\"b, c\"])."), files);
        for query in ["[a|T] = [a,b].", "[a] = [a].", "consult(a), consult(b).", "[]."] {
            assert_eq!(Entry::read(query), Entry::Query(query));
        }
    }
}
