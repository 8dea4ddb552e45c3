use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_read_to_its_end_unless_it_is_damaged_or_a_bomb() {
    let joined = [gzip(b"1 2\n"), gzip(b"2 3\n")].concat();
    assert_eq!(edges(&parse(&joined).unwrap()), "1-2|2-3");
    assert_refused(&joined[..joined.len() - 5], "damaged or cut short");
    assert_refused(gzip(&[b'\n'; 1 << 20]).repeat(200), "over 200 times its size");
    let mut uncompressed = GzEncoder::new(Vec::new(), Compression::none());
    uncompressed.write_all(&[b'x'; 1 << 20]).unwrap();
    assert_refused(
        [uncompressed.finish().unwrap(), gzip(&[b'x'; 1 << 20]).repeat(70)].concat(),
        "a line of over 64 MiB",
    );
}

#[test]
fn any_other_packing_is_named() {
    let tar = [&[b'g'; 257][..], b"ustar\x0000"].concat();
    for (bytes, name) in [
        (&b"\xfd7zXZ\0\0\x04"[..], "xz"),
        (b"BZh91AY&SY\x01", "bzip2"),
        (b"\x28\xb5\x2f\xfd\x24", "Zstandard"),
        (b"PK\x03\x04\x14", "zip"),
        (&gzip(&tar), "a tar archive"),
    ] {
        assert_refused(bytes, name);
    }
}

#[test]
fn a_loaded_file_knows_its_digest_and_finds_labels_in_any_spelling() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edges.txt");
    std::fs::write(&path, "18446744073709551617 7\n").unwrap();
    let file = load(&path, &Options::default(), Reader::Current).unwrap();
    // From sha256sum.
    assert_eq!(file.sha256, "51e709a602b285530f9ecd0125a78db5a55a9c7b19ea45bf7481c5bd5aeaa10d");
    assert_eq!(
        ["18446744073709551617", " 007", "1"].map(|label| file.find(label)),
        [Some(0), Some(1), None]
    );
    for path in [folder.path(), &folder.path().join("missing")] {
        let error = load(path, &Options::default(), Reader::Current).unwrap_err();
        assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}");
    }
}
