//! Decodes the text files that users bring, however their editor or spreadsheet saved them.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Why bytes are not text.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum DecodeError {
    #[error(
        "this is not text: line {line} holds the control character U+{code:04X}; save it as plain text in UTF-8"
    )]
    Binary { line: usize, code: u8 },
    #[error(
        "this starts as {encoding} but is damaged or cut short; save it again as plain text in UTF-8"
    )]
    Damaged { encoding: &'static str },
    #[error("this is {0}; unpack it or export it, and give the plain text")]
    Packed(&'static str),
}

/// What is often given in place of a text, with the place and the bytes that identify it.
const PACKINGS: [(&str, usize, &[u8]); 14] = [
    ("packed with gzip", 0, b"\x1f\x8b"),
    ("packed with xz", 0, b"\xfd7zXZ\0"),
    ("packed with bzip2", 4, b"1AY&SY"),
    ("packed with Zstandard", 0, b"\x28\xb5\x2f\xfd"),
    ("packed with LZ4", 0, b"\x04\x22\x4d\x18"),
    ("packed with LZMA", 0, b"\x5d\0\0"),
    ("packed with compress", 0, b"\x1f\x9d"),
    ("a zip archive, or a workbook such as .xlsx", 0, b"PK\x03\x04"),
    ("a 7-Zip archive", 0, b"7z\xbc\xaf\x27\x1c"),
    ("a RAR archive", 0, b"Rar!\x1a\x07"),
    ("a tar archive", 257, b"ustar\0"),
    ("a tar archive", 257, b"ustar  \0"),
    ("an Office file such as .xls", 0, b"\xd0\xcf\x11\xe0"),
    ("a Parquet table", 0, b"PAR1\x15"),
];

/// The text in `bytes`, with no byte-order mark and with every line end as LF.
///
/// It is UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    decode_large(bytes).map(Cow::into_owned)
}

/// As [`decode`], but text that is clean already is not copied.
pub(crate) fn decode_large(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let fits = |&(_, at, sign): &(_, usize, &[u8])| bytes.get(at..at + sign.len()) == Some(sign);
    if let Some((name, ..)) = PACKINGS.into_iter().find(fits) {
        return Err(DecodeError::Packed(name));
    }
    let (encoding, mark) = encoding_and_mark(bytes);
    let text = encoding
        .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
        .ok_or(DecodeError::Damaged { encoding: encoding.name() })?;
    let text = if text.contains(['\r', DOS_END_OF_FILE]) {
        Cow::Owned(with_unix_line_ends(&text))
    } else {
        text
    };
    match text.bytes().position(|byte| byte < b' ' && !byte.is_ascii_whitespace()) {
        Some(at) => Err(DecodeError::Binary {
            line: text[..at].matches('\n').count() + 1,
            code: text.as_bytes()[at],
        }),
        None => Ok(text),
    }
}

/// About how much memory [`decode_large`] takes.
pub(crate) fn bytes_to_decode(bytes: &[u8]) -> usize {
    // Another encoding reserves room for the longest UTF-8 that it could become.
    let recoded = if encoding_and_mark(bytes).0 == UTF_8 { 0 } else { 3 };
    bytes.len() * (recoded + usize::from(bytes.contains(&b'\r')))
}

/// Whether `bytes` are taken for Windows-1252, which is a guess: they could be another code page.
pub(crate) fn is_code_page(bytes: &[u8]) -> bool {
    encoding_and_mark(bytes).0 == WINDOWS_1252
}

const DOS_END_OF_FILE: char = '\x1a';

/// The encoding, and the length of its byte-order mark.
fn encoding_and_mark(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0))
}

fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    // In any script, digits, punctuation and line ends are ASCII, which UTF-16 pads with a zero.
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let padded_at =
        |side: usize| units.iter().filter(|unit| unit[side] == 0 && unit[1 - side] != 0).count();
    let (big_endian, little_endian) = (padded_at(0), padded_at(1));
    if big_endian.max(little_endian) > units.len() / 16 {
        if big_endian > little_endian { UTF_16BE } else { UTF_16LE }
    } else if Encoding::utf8_valid_up_to(bytes) == bytes.len() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

fn with_unix_line_ends(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for piece in text.trim_end_matches(DOS_END_OF_FILE).split_inclusive('\n') {
        // A CSV writer on Windows that translates line ends twice leaves CR CR LF.
        let (line, end) = piece
            .strip_suffix('\n')
            .map_or((piece, ""), |line| (line.trim_end_matches('\r'), "\n"));
        clean.extend(line.chars().map(|letter| if letter == '\r' { '\n' } else { letter }));
        clean.push_str(end);
    }
    clean
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    #[test]
    fn bytes_that_are_not_utf_8_are_windows_1252() {
        assert_eq!(decode(b"Els\xe4sser \x80").unwrap(), "Elsässer €");
    }

    #[test]
    fn a_doubled_carriage_return_and_the_dos_end_mark_are_dropped() {
        assert_eq!(decode(b"a\r\r\nb\r\n\x1a").unwrap(), "a\nb\n");
    }

    #[test]
    fn binary_files_are_refused() {
        assert_eq!(decode(&[0; 64]), Err(DecodeError::Binary { line: 1, code: 0 }));
        assert_eq!(decode(b"\x89PNG\r\n\x1a\n"), Err(DecodeError::Binary { line: 2, code: 0x1a }));
        assert_eq!(decode(b"\xff\xfe\0\0a\0\0\0"), Err(DecodeError::Binary { line: 1, code: 0 }));
    }

    #[test]
    fn text_that_breaks_its_own_encoding_is_refused() {
        assert_eq!(decode(b"\xef\xbb\xbfa\xe4"), Err(DecodeError::Damaged { encoding: "UTF-8" }));
        assert_eq!(decode(b"\xff\xfea\0b"), Err(DecodeError::Damaged { encoding: "UTF-16LE" }));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn every_unicode_form_and_line_end_gives_the_same_text(
            text in "([a-zä€語😀]{0,5} = [0-9]\n){0,9}",
            mark in "\u{feff}?",
            line_end in "\n|\r|\r\n",
        ) {
            let saved = mark + &text.replace('\n', &line_end);
            let utf_16 = |order: fn(u16) -> [u8; 2]| saved.encode_utf16().flat_map(order).collect();
            for bytes in [saved.as_bytes().to_vec(), utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes)] {
                prop_assert_eq!(&decode(&bytes).unwrap(), &text);
            }
        }

        #[test]
        fn any_bytes_give_clean_text_or_an_error(bytes in prop::collection::vec(any::<u8>(), 0..12)) {
            prop_assert!(!decode(&bytes).is_ok_and(|text| text.contains(['\r', '\0'])));
        }
    }
}
