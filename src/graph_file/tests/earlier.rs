//! The graphs on which stored results were measured.

use super::*;

/// The edges for a stored result of this reader, and whether that result is outdated.
fn stored(text: &str, reader: Reader) -> (String, bool) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    let graph = load(file.path(), &Options::default(), reader).unwrap();
    (format!("{}: {}", graph.nodes(), edges(&graph)), graph.reading.misread.is_some())
}

#[test]
fn what_the_third_reader_misread_is_rebuilt_and_marked() {
    for (text, then, now) in [
        (
            "graph [ node [ id 0 Id 2 ] node [ id 1 Id 0 ] node [ id 2 Id 1 ] edge [ source 0 target 1 ] ]",
            "3: 0-1",
            "3: 0-1",
        ),
        (
            r#"{"nodes": [{"key": 2}, {"key": 0}, {"key": 1}], "edges": [{"source": 2, "target": 0}]}"#,
            "3: 0-2",
            "3: 2-0",
        ),
        ("a,b #up\nc,b #down\n", "4: a-b #up|c-b #down", "3: a-b|b-c"),
        (
            "graph [ node [ id 0 isGroup 1 ] node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
            "3: 1-2",
            "2: 1-2",
        ),
    ] {
        assert_eq!(stored(text, Reader::Third), (then.into(), true));
        assert_eq!(stored(text, Reader::Current), (now.into(), false));
    }
}

#[test]
fn what_an_earlier_reader_read_rightly_stays_valid() {
    for (text, reader) in [
        ("a,b # up\nc,b # down\n", Reader::Second),
        ("#columns: [source, target]\na b\nb c\n", Reader::Second),
        ("Graph [ Node [ ID 1 ] Node [ ID 2 ] Edge [ Source 1 Target 2 ] ]", Reader::Third),
        (r#"{"nodes": [{"key": 0}, {"key": 1}, {"key": 1}], "edges": [[0, 1]]}"#, Reader::Third),
        (r#"{"nodes": [{"key": "a"}, {"key": "b"}], "edges": [[0, 1]]}"#, Reader::Third),
    ] {
        assert_eq!(stored(text, reader), (stored(text, Reader::Current).0, false));
    }
}
