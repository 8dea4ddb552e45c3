//! Turns the bytes of a user's file into text, and gives names the form in which they are compared.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The text in `bytes`, with no byte-order mark and with every line end as LF.
///
/// The bytes are UTF-8, or UTF-16 if a byte-order mark says so.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);
    if is_malformed || text.contains('\0') {
        return Err("this is not UTF-8 text; unpack it, or save it as UTF-8".into());
    }
    Ok(if text.contains('\r') { with_unix_line_ends(&text).into() } else { text })
}

/// `name` in Unicode's composed form, NFC. macOS writes `é` as two characters, and most other
/// systems as one.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { name.into() } else { name.nfc().collect() }
}

fn with_unix_line_ends(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for piece in text.split_inclusive('\n') {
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
    fn other_encodings_and_binary_files_are_refused() {
        for bytes in [&b"Els\xe4sser"[..], b"a\0b\0", b"\xff\xfea\0b", b"PK\x03\x04\x14\0"] {
            assert!(decode(bytes).unwrap_err().contains("not UTF-8"), "{bytes:?}");
        }
    }

    #[test]
    fn an_accent_is_joined_to_its_letter() {
        assert_eq!(["Jose\u{301}", "Jos\u{e9}"].map(composed), ["Jos\u{e9}"; 2]);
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
            line_end in "\n|\r|\r\n|\r\r\n",
        ) {
            let saved = text.replace('\n', &line_end);
            let marked = format!("\u{feff}{saved}");
            let utf_16 = |order: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(order).collect();
            let utf_8 = [&saved, &marked].map(|text| text.as_bytes().to_vec());
            for bytes in utf_8.into_iter().chain([utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes)]) {
                prop_assert_eq!(decode(&bytes).unwrap(), &*text);
            }
        }

        #[test]
        fn any_bytes_give_clean_text_or_an_error(bytes in prop::collection::vec(any::<u8>(), 0..12)) {
            prop_assert!(!decode(&bytes).is_ok_and(|text| text.contains(['\r', '\0'])));
        }
    }
}
