//! From the bytes of a file, however it was saved, to UTF-8 text whose lines end in `\n`.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// How many bytes are looked at to tell UTF-16 that has no mark.
const SAMPLE: usize = 256;

/// Decodes by the byte-order mark if there is one; bytes that are not UTF-8 are Windows-1252.
pub fn decode(bytes: Vec<u8>) -> String {
    let text = match (&bytes[..], Encoding::for_bom(&bytes).map(|it| it.0).or_else(|| bare_utf16(&bytes))) {
        ([0xff, 0xfe, 0, 0, rest @ ..], _) => utf32(rest, u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, rest @ ..], _) => utf32(rest, u32::from_be_bytes),
        (_, Some(encoding)) => encoding.decode_with_bom_removal(&bytes).0.into_owned(),
        (_, None) => String::from_utf8(bytes).unwrap_or_else(|error| legacy(error.as_bytes())),
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

/// Every format has spaces, digits or line ends, each of which has a zero byte in UTF-16.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let units = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let share = |high: usize| units.iter().filter(|unit| unit[high] == 0 && unit[1 - high] != 0).count();
    let (encoding, zeros) = if share(1) >= share(0) { (UTF_16LE, share(1)) } else { (UTF_16BE, share(0)) };
    (units.len() > 1 && 4 * zeros > units.len()).then_some(encoding)
}

fn utf32(bytes: &[u8], code: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter();
    units.map(|&unit| char::from_u32(code(unit)).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

/// Decodes Windows-1252. In text that is mostly valid UTF-8, only the invalid bytes are decoded that way.
fn legacy(bytes: &[u8]) -> String {
    let windows = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let valid: usize =
        bytes.utf8_chunks().map(|it| it.valid().chars().filter(|it| !it.is_ascii()).count()).sum();
    if valid < bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>() {
        return windows(bytes).into_owned();
    }
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), windows(chunk.invalid())]).collect()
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
        assert_eq!(decode(marked.chars().flat_map(|it| u32::from(it).to_le_bytes()).collect()), TEXT);
        assert_eq!(decode("кот(1).".encode_utf16().flat_map(u16::to_le_bytes).collect()), "кот(1).");
        assert_eq!(decode(b"\xc3\xa9.\n\xe9.".into()), "é.\né.");
        assert_eq!(decode(b"caf\xe9(1).\np.\n".into()), TEXT);
    }

    #[test]
    fn every_line_end_becomes_a_newline() {
        assert_eq!(decode(TEXT.replace('\n', "\r\n").into()), TEXT);
        assert_eq!(decode(TEXT.replace('\n', "\r").into()), TEXT);
    }
}
