use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use proptest::{prelude::*, test_runner::RngSeed};

use super::*;

fn parse(bytes: impl AsRef<[u8]>) -> Result<GraphFile, ReadError> {
    super::parse(Path::new("g"), bytes.as_ref().to_vec())
}

/// Each edge once as `a-b`, in the order of the nodes' numbers.
fn edges(file: &GraphFile) -> String {
    let pairs =
        (0..file.nodes()).flat_map(|a| file.graph().neighbours(a).into_iter().map(move |b| (a, b)));
    pairs
        .filter(|(a, b)| a < b)
        .map(|(a, b)| format!("{}-{}", file.label(a), file.label(b)))
        .collect::<Vec<_>>()
        .join("|")
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[track_caller]
fn assert_read_quietly(expected: &str, texts: &[&str]) {
    for text in texts {
        let file = parse(text).unwrap_or_else(|problem| panic!("{text:?}: {problem}"));
        assert_eq!((edges(&file).as_str(), file.notes.as_slice()), (expected, &[][..]), "{text:?}");
    }
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, message: &str) {
    let problem = parse(bytes).map(|file| edges(&file)).unwrap_err().to_string();
    assert!(problem.contains(message), "{problem}");
}

#[test]
fn numbered_edges_read_the_same_from_every_program() {
    assert_read_quietly(
        "5-7|7-9",
        &[
            "# Undirected graph\n# FromNodeId\tToNodeId\n5\t7\n7\t9\n",
            "% sym weighted\n% 2 3 3\n5 7\t1 99\n7 9\t1 99",
            "5 7 {}\n7 9 {'weight': 1, 'tags': {'a': 'x;y'}}\n",
            "Source,Target,Type,Id,Label,Weight\n5,7,Undirected,0,,1.0\n7,9,Undirected,1,,1.0\n",
            "sep=|\nFrom|To\n5|7\n7|9\n",
            "Friends;;\n;;\nsource;target;w\n5;7;0,5\n;;\n7;9;1,5\n",
            "\"# a, b\",\n\"5\", \"7\" # why\n7 , 9 #why\n",
            "  5    7 0,5\n\n  7    9 1,5 % why\n",
            "5\t\t7\n7\t\t9\n",
            "5\t7\n7 9\n",
            "5 7\n7, 9\n",
            ",5,7\n,7,9\n",
            "from,to\n5,7\n\u{feff}from,to\n7,9\n",
            "%%MatrixMarket matrix coordinate real symmetric\n% why\n9 9 2\n5 7 0.5\n7 9 -1e3\n",
        ],
    );
}

#[test]
fn names_keep_their_spaces_and_punctuation() {
    assert_read_quietly(
        "New York-Zürich|Zürich-Room #7",
        &[
            "New\u{a0}York,Zürich\nZürich,Room #7\n",
            "Source Node\tTarget Node\nNew York\tZürich\nZürich\u{a0}\tRoom #7\n",
            "\"New York\" Zürich\n'Zürich' “Room #7”\n",
        ],
    );
    assert_read_quietly(
        "Li, A-O'Neil|O'Neil-\"B\"",
        &["from;to\nLi, A;O'Neil\nO'Neil;\"\"\"B\"\"\"\n"],
    );
    assert_read_quietly("(0, 0)-(0, 1)|(0, 1)-(1, 1)", &["(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n"]);
    assert_read_quietly(
        "a-b|b-c",
        &[
            "a b\nb c",
            "a b {'w': 1, 'c': 2}\nb c {'w': 1, 'c': 2}",
            "from,to,tags\na,b,x;y\nb,c,x;z\n",
        ],
    );
    assert_read_quietly("1.000-2.000|2.000-1e3", &["1.000 2.000\n2.000 1e3"]);
}

#[test]
fn whatever_is_dropped_or_could_be_meant_otherwise_gets_a_note() {
    for (text, expected, note) in [
        ("1 2\n2 1\n1 2\n", "1-2", "dropped 2 repeated or reversed edges"),
        ("1 2\n3 3\n", "1-2", "dropped 1 self-loop"),
        ("left right\n1 2\n", "1-2", "line 1: `left right` was read as a title or header"),
        ("My own graph\np q\n1 2\n", "1-2", "line 2: `p q` was read as a title or header"),
        (
            "Class 7b\nperson,friend\nAnn,Bo\n",
            "Ann-Bo",
            "line 2: `person,friend` was read as a title or header",
        ),
        (
            "who,whom,weight\nAnn,Bo,2\n",
            "Ann-Bo",
            "line 1: `who,whom,weight` was read as a title or header",
        ),
        ("who,whom\nAnn,Bo\n", "who-whom|Ann-Bo", "line 1: `who,whom` was read as an edge"),
        ("node1 node2\nnode2 node3\n", "node1-node2|node2-node3", "was read as an edge"),
        ("3 2\n0 1\n1 2\n", "3-2|2-1|0-1", "numbers of nodes and edges"),
        (",source,target\n0,a,b\n1,b,c\n", "a-b|b-c", "columns 2 and 3"),
        ("Id,Label,Source,Target\n0,,a,b\n", "a-b", "columns 3 and 4"),
        ("\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n", "a-b|b-c", "columns 2 and 3"),
        ("a b\nb New York\n", "a-b|b-New", "line 2: `b New York` has 3 columns"),
        ("1,2,\"x\n8,9\"\n2,3,y\n", "1-2|2-3", "runs over several lines"),
        ("a b 0,5\nb c 1,5\n", "a b 0-5|5-b c 1", "name the separator"),
        ("source target\ntarget x", "source-target|target-x", "was read as an edge"),
        ("a,b\n#tag,b\n", "a-b", "line 2: `#tag,b` was read as a comment"),
        ("1 2\n2 NA\n", "1-2|2-NA", "line 2: `2 NA` has `NA` among numbers"),
        ("007 1e+05\n7.0 -2.50e+01\n", "7-100000|7--25", "`007`, which was read as `7`"),
    ] {
        let file = parse(text).unwrap_or_else(|problem| panic!("{text:?}: {problem}"));
        assert_eq!(edges(&file), expected, "{text:?}");
        assert!(
            &file.notes.iter().any(|found| found.contains(note)),
            "{text:?}: {:?}",
            &file.notes.as_slice()
        );
    }
}

#[test]
fn a_guessed_code_page_gets_a_note() {
    let file = parse(b"Zo\xeb Bo\nBo Cy\n").unwrap();
    assert_eq!(edges(&file), "Zoë-Bo|Bo-Cy");
    assert!(&file.notes[0].ends_with("read as Windows-1252"));
}

#[test]
fn an_unreadable_row_is_refused_with_its_line() {
    for (text, message) in [
        ("# why\r\n1 2\r\n\r\n3\r\n", "line 4: `3` is not an edge"),
        ("New York,Bonn\nLos Angeles\n", "line 2: `Los Angeles` is not an edge"),
        ("1\t2\t9\n3\t\t9\n", "line 2: `3  9` has no label in column 2"),
        ("1,2,\"x\ny\"\n,3,z\n", "line 3: `,3,z` has no label in column 1"),
        ("a,b\n\"c,d\ne,f\n", "line 2: `\"c,d` has a quote"),
        ("#N/A,2\n2,3\n", "line 1: `#N/A,2` has a spreadsheet's error"),
        ("a,b\nb,#c\n", "line 2: `b,#c` has a label that starts like a comment"),
        (
            "1,2\n2,1.23457E+11\n",
            "line 2: `2,1.23457E+11` has a number that a spreadsheet has rounded",
        ),
        (";a;b\na;0;1\nb;1;0\n", "line 1: `;a;b` looks like a row of an adjacency matrix"),
        (",0,1\n0,5,7\n1,7,9\n", "line 1: `,0,1` has no label in column 1"),
    ] {
        assert_refused(text, message);
    }
    assert_refused("1 2 ".repeat(300_000), "longer than 1 MiB");
}

#[test]
fn what_is_no_edge_list_is_refused() {
    for (text, message) in [
        ("", "found 0 nodes"),
        ("source,target\n", "found 0 nodes"),
        ("1 1\n", "found 1 node,"),
        ("PK\x03\x04", "not text"),
        ("<?xml version=\"1.0\"?>\n<graphml a=\"b\">\n", "GraphML"),
        ("graph\n[\n node [\n", "GML"),
        ("graph G {\n a -- b\n", "DOT"),
        ("*Vertices 2\n1 \"a\"\n", "Pajek"),
        ("c a graph\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("Id,Label\n0,a\n", "table of nodes"),
        ("0 1 1\n1 0 0\n1 0 0\n", "adjacency matrix"),
    ] {
        assert_refused(text, message);
    }
}

#[test]
fn a_matrix_keeps_its_isolated_nodes_and_must_match_its_size_line() {
    let matrix = |body: &str| format!("%MatrixMarket matrix coordinate pattern general\n{body}");
    let file = parse(matrix("4 4 1\n3 1\n")).unwrap();
    assert_eq!(
        (0..file.nodes()).map(|node| file.label(node)).collect::<Vec<_>>(),
        ["3", "1", "2", "4"]
    );
    assert_refused(
        matrix("4 4 2\n3 1\n"),
        "line 2: `4 4 2` promises 2 entries, but the file has 1",
    );
    assert_refused(matrix("4 4 1\n0 1\n"), "line 3: `0 1` is not an entry");
    assert_refused(matrix("4 5 1\n3 1\n"), "not square");
    assert_refused(matrix("3 1\n"), "not a size line");
    assert_refused(matrix("1000000000000 1000000000000 1\n3 1\n"), "more than the 100000000 nodes");
    assert_refused(
        "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n",
        "coordinate form",
    );
}

#[test]
fn gzip_is_read_to_its_end_unless_it_is_damaged_or_a_bomb() {
    let joined = [gzip(b"1 2\n"), gzip(b"2 3\n")].concat();
    assert_eq!(edges(&parse(&joined).unwrap()), "1-2|2-3");
    assert_refused(&joined[..joined.len() - 5], "damaged or cut short");
    assert_refused(gzip(&[b'\n'; 1 << 20]).repeat(200), "over 200 times its size");
}

#[test]
fn a_loaded_file_knows_its_digest_and_finds_labels_in_any_spelling() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("edges.txt");
    std::fs::write(&path, "18446744073709551617 7\n").unwrap();
    let file = load(&path).unwrap();
    // From sha256sum.
    assert_eq!(file.sha256, "51e709a602b285530f9ecd0125a78db5a55a9c7b19ea45bf7481c5bd5aeaa10d");
    assert_eq!(
        ["18446744073709551617", " 007", "1"].map(|label| file.find(label)),
        [Some(0), Some(1), None]
    );
    for path in [folder.path(), &folder.path().join("missing")] {
        let error = load(path).unwrap_err();
        assert!(error.to_string().starts_with(path.to_str().unwrap()), "{error}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        cases: 1000,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_written_graph_reads_back(
        labels in prop::collection::btree_set("[1-9][0-9]{0,25}|[A-Zé#][k-m ,;'\"#(]{0,4}[k-m]", 2..7),
        picks in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 0..12),
        separator in " |\t|,|;|, ",
        further in "|1\\.5|\\{\\}",
        has_header: bool,
    ) {
        let labels = Vec::from_iter(labels);
        let picked = picks.iter().map(|ends| ends.map(|end| end.get(&labels)));
        let written: Vec<_> = std::iter::once([&labels[0], &labels[1]]).chain(picked).collect();
        let quote = |label: &String| {
            let is_plain = label.chars().all(char::is_alphanumeric);
            if is_plain { label.clone() } else { format!("\"{}\"", label.replace('"', "\"\"")) }
        };
        // Names above numbers are a header unless a header says otherwise.
        let needs_header = has_header || labels.iter().any(|label| labels::is_number(label));
        let mut text = if needs_header { format!("source{separator}target\n") } else { String::new() };
        for ends in &written {
            text += &format!("{}{separator}{further}\n", ends.map(quote).join(&separator));
        }
        let file = parse(&text).unwrap();
        for a in &labels {
            for b in labels.iter().filter(|b| *b != a) {
                let ends = file.find(a).zip(file.find(b));
                let found = ends.is_some_and(|(a, b)| file.graph().neighbours(a).contains(&b));
                prop_assert_eq!(found, written.contains(&[a, b]) || written.contains(&[b, a]), "{}", text);
            }
        }
    }

    #[test]
    fn any_text_gives_an_error_or_labels_that_can_be_found(
        text in "(sep=|from|to|e\\+|[-+.0-2aé \t,;\"'“”#%(){}\n\n\u{a0}]){0,30}",
    ) {
        if let Ok(file) = parse(&text) {
            prop_assert!(file.nodes() >= 2);
            prop_assert!((0..file.nodes()).all(|node| file.find(file.label(node)) == Some(node)));
        }
    }
}
