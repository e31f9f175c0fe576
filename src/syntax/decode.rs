//! From the bytes of a file, however it was saved, to UTF-8 text whose lines end in `\n`.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Decodes by the byte-order mark if there is one; bytes that are not UTF-8 are Windows-1252.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = match Encoding::for_bom(&bytes).map(|(encoding, _)| encoding).or_else(|| bare_utf16(&bytes)) {
        Some(encoding) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|error| {
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        }),
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// A program starts with ASCII characters, each of which has a zero byte in UTF-16.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    match bytes {
        [1..=127, 0, _, _, ..] => Some(UTF_16LE),
        [0, 1..=127, _, _, ..] => Some(UTF_16BE),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "café(1).\np.\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{TEXT}");
        for text in [TEXT, &marked] {
            assert_eq!(decode(text.into()), TEXT);
            assert_eq!(decode(text.encode_utf16().flat_map(u16::to_le_bytes).collect()), TEXT);
            assert_eq!(decode(text.encode_utf16().flat_map(u16::to_be_bytes).collect()), TEXT);
        }
        assert_eq!(decode(b"caf\xe9(1).\np.\n".into()), TEXT);
    }

    #[test]
    fn every_line_end_becomes_a_newline() {
        assert_eq!(decode(TEXT.replace('\n', "\r\n").into()), TEXT);
        assert_eq!(decode(TEXT.replace('\n', "\r").into()), TEXT);
    }
}
