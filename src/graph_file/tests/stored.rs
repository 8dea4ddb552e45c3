use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_read_to_its_end_unless_it_is_damaged() {
    let joined = [gzip(b"1 2\n"), gzip(b"2 3\n")].concat();
    assert_eq!(edges(&parse(&joined).unwrap()), "1-2|2-3");
    assert_refused(&joined[..joined.len() - 5], "damaged or cut short");
}

#[test]
fn another_encoding_or_packing_is_refused() {
    for bytes in [&b"Zo\xeb Bo\nBo Cy\n"[..], b"PK\x03\x04\x14\0", &gzip(b"graph.txt\0\0ustar")] {
        assert_refused(bytes, "this is not UTF-8 text; unpack it, or save it as UTF-8");
    }
}

#[test]
fn a_loaded_file_finds_labels_in_any_spelling() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edges.txt");
    std::fs::write(&path, "18446744073709551617 7\n").unwrap();
    let file = load(&path, &Options::default()).unwrap();
    assert_eq!(
        ["18446744073709551617", " 007", "1"].map(|label| file.find(label)),
        [Some(0), Some(1), None]
    );
    for path in [folder.path(), &folder.path().join("missing")] {
        let error = load(path, &Options::default()).unwrap_err();
        assert!(error.starts_with(path.to_str().unwrap()), "{error}");
    }
}

#[test]
fn a_parsed_graph_reads_back_whether_or_not_it_lists_its_ids() {
    for (format, text) in [
        ("edges", "a b\nb c\n"),
        ("metis", "4 2\n2\n1 3\n2\n\n"),
        ("matrix", "0 1 0\n1 0 1\n0 1 0\n"),
        ("matrix-market", "6 6 2\n5 2\n2 3\n"),
        ("pajek", "*Vertices 5\n4 d\n*Edges\n4 2\n"),
    ] {
        let keys = json!({"format": format});
        let (file, mut stored) = (read("g", text, keys.clone()).unwrap(), Vec::new());
        parsed::write(&mut stored, &[&file]).unwrap();
        let again = read("g", &stored, keys.clone()).unwrap();
        assert_eq!((edges(&again), again.summary()), (edges(&file), file.summary()));
        assert!((0..file.nodes()).all(|node| again.find(&file.id(node)) == Some(node)));
        let damaged = String::from_utf8(stored).unwrap().replace("[0,1]", "[0,9]");
        assert_says(read("g", damaged, keys), "names a node that it lacks");
    }
}
