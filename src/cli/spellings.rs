//! s(CASP)'s spellings of flags that the parser of the command line cannot express.

use std::ffi::OsString;

/// Rewrites `-r 2` and `-r2` as `-r=2`, since the word after a bare `-r` may also be a file; and `--json=FILE` as
/// `--json --output=FILE`, where `-` is standard output.
pub fn normalised(words: Vec<OsString>) -> Vec<OsString> {
    let is_count = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit());
    let (mut words, mut rewritten) = (words.into_iter().peekable(), Vec::new());
    while let Some(word) = words.next() {
        match word.to_str().unwrap_or_default() {
            "--" => {
                rewritten.push(word);
                rewritten.extend(&mut words);
            }
            "-q" | "--query" => rewritten.extend([word].into_iter().chain(words.next())),
            "-r" | "--real"
                if let Some(count) = words.next_if(|next| next.to_str().is_some_and(is_count)) =>
            {
                rewritten.push(format!("-r={}", count.display()).into());
            }
            text if let Some(count) = text.strip_prefix("-r").filter(|rest| is_count(rest)) => {
                rewritten.push(format!("-r={count}").into());
            }
            text if let Some(file) = text.strip_prefix("--json=") => {
                rewritten.push("--json".into());
                rewritten.extend((file != "-").then(|| format!("--output={file}").into()));
            }
            _ => rewritten.push(word),
        }
    }
    rewritten
}
