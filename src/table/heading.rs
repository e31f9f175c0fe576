//! Finds the row that names a table's columns.

/// What two names of one column share: letter case, and how words are separated, do not count.
pub fn key(name: &str) -> String {
    let words = name.split(|letter: char| letter.is_whitespace() || matches!(letter, '_' | '-' | '\u{feff}'));
    words.flat_map(str::chars).flat_map(char::to_lowercase).collect()
}
