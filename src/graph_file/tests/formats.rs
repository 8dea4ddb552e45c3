//! The formats other than edge lists.

use super::*;

const RING: &str = "1-2|1-4|2-3|3-4";

#[test]
fn a_matrix_reads_the_same_from_every_program() {
    assert_read_quietly_as(
        "matrix",
        RING,
        &[
            "0,3,0,5\n3,0,7,0\n0,7,0,9\n5,0,9,0\n",
            "4\n0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n",
            "0;0,5;0;1;\n0;0;1;0;\n0;0;0;1;\n0;0;0;0;\n",
            "0.0e+00 1.0e+00 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0\n",
            "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",0,1,0,1\n\"2\",1,0,1,0\n\"3\",0,1,0,1\n\"4\",1,0,1,0\n",
            ",1,2,3,4\n1,0,1,0,1\n2,1,0,1,0\n3,0,1,0,1\n4,1,0,1,0\n",
            "1,2,3,4\n0,1,0,1\n1,0,1,0\n0,1,0,1\n1,0,1,0\n",
        ],
    );
    assert_read_quietly_as(
        "matrix",
        "a-b|b-c",
        &[
            "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
            "a,0,1,0\nb,1,0,1\nc,0,1,0\n",
            "a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n",
            "Friends;;;\nname;a;b;c\na;-;1;\nb;1;-;1\nc;;1;-\n",
            ",c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n",
            ",a,b,c\na,FALSE,TRUE,FALSE\nb,TRUE,FALSE,TRUE\nc,FALSE,TRUE,FALSE\n",
        ],
    );
    assert_read_quietly_as("matrix", "a-b", &[";a;b\na;0;1\nb;1;0\n"]);
}

#[test]
fn a_flawed_file_is_refused_with_its_line() {
    for (format, text, message) in [
        ("matrix", "0 1 1 1 1\n1 0 1 1 1\n", "found 2 rows of 5 columns"),
        ("matrix", "0 1 1\n1 0\n1 1 0\n", "line 2: `1 0` does not have the 3 columns"),
        ("matrix", "0 1 1\n1 0 NA\n1 1 0\n", "line 2: `1 0 NA` has no number in column 3"),
        ("matrix", "a 0 1\na 1 0\n", "line 2: `a 1 0` has an empty or repeated name"),
        ("matrix", ",b,a,x\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "only some of the rows' names"),
        ("matrix", "0,1,2,3\n1,0,1,0\n2,1,0,1\n3,0,1,0\n", "set `topology.header`"),
        ("matrix", ",a,b,Total\na,0,2,2\nb,2,0,2\nTotal,2,2,4\n", "holds totals"),
        ("adjacency-list", "node,friends\na,b,c\nb,c\n", "set `topology.header`"),
        ("adjacency-list", "Ann\tLi, Cy\nBo\tAnn\n", "a name with a comma"),
        ("metis", "99999999 1\n99999998 99999999\n", "has lines for 1"),
        ("metis", "a b\n", "line 1: `a b` is not a size line"),
        ("metis", "2 1\n1\n0\n", "line 3: `0` has `0` in place of a node from 1 to 2"),
        ("metis", "2 1 1\n2 5\n1\n", "line 3: `1` lacks its last weight"),
        ("metis", "2 1\n2\n\n1\n", "line 4: `1` follows the lines of all 2 nodes"),
        ("metis", "3 2\n2\n1 3\n", "promises 3 nodes, but the file has lines for 2"),
        ("metis", "200000000 0\n", "more than the 100000000 nodes"),
        ("adjacency-list", "1 2\n2 {}\n", "line 2: `2 {}` has weights"),
        ("adjacency-list", "1 2:5 3:1\n", "has weights"),
        ("adjacency-list", "1\t2,5\t3,1\n", "has weights"),
    ] {
        assert_says(read("g", text, json!({"format": format})), message);
    }
}

#[test]
fn metis_skips_weights_and_keeps_isolated_nodes() {
    assert_read_quietly_as(
        "metis",
        RING,
        &[
            "4 4\n2 4\n1 3\n2 4\n1 3\n",
            "% a ring\n4 4 001\n2 9 4 7\n1 9 3 8\n% why\n2 8 4 6\n1 7 3 6\n",
            "4 4 110 2\n1 5 5 2 4\n1 5 5 1 3\n1 5 5 2 4\n1 5 5 1 3\n\n\n",
        ],
    );
    let file = read("g.metis", "5 1\n3\n\n1\n", json!({})).unwrap();
    assert_eq!((edges(&file).as_str(), file.nodes(), file.components), ("1-3", 5, 4));
    let edited = read("g.graph", "3 3\n2\n1 3\n2\n", json!({})).unwrap();
    assert!(edited.reading.wrong_size.unwrap().contains("3 edges, but 3 nodes and 2 edges"));
}

#[test]
fn an_adjacency_list_may_set_its_node_off() {
    for text in [
        "1 2 4\n2 3\n3 4\n4\n",
        "node,neighbours\n1,2,4\n2,3,\n3,4,\n",
        "1: 2, 4\n2: 3\n3: 4\n4:\n",
        "1\t2,4\n2\t3\n3\t4\n",
    ] {
        let file = read("g.adjlist.gz", text, json!({})).unwrap();
        assert_eq!(edges(&file), "1-2|1-4|2-3|4-3", "{text:?}");
    }
    assert_eq!(edges(&read("g.adjlist", "a: b, c\nb: c\n", json!({})).unwrap()), "a-b|a-c|b-c");
    let sif = read("g.sif", "a\tpp\tb\tc\nb\tpd\tc\nd\n", json!({})).unwrap();
    assert_eq!((edges(&sif).as_str(), sif.nodes()), ("a-b|a-c|b-c", 4));
}

#[test]
fn matrix_market_keeps_its_isolated_nodes_and_must_match_its_size_line() {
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
    assert_refused(matrix("4 4 1\n0 1\n"), "line 3: `0 1` has `0` in place of a node");
    assert_refused(matrix("4 5 1\n3 1\n"), "not square");
    assert_refused(matrix("3 1\n"), "not a size line");
    assert_refused(matrix("1000000000000 1000000000000 1\n3 1\n"), "more than the 100000000 nodes");
    assert_refused(
        "%%MatrixMarket matrix array real general\n2 2\n0\n1\n1\n0\n",
        "coordinate form",
    );
}

#[test]
fn matrix_market_may_have_its_size_in_a_comment() {
    assert_read_quietly(
        "2-1|2-3",
        &[
            "%%MatrixMarket matrix coordinate pattern symmetric\n%3 3 2\n2 1\n3 2\n",
            "%%MatrixMarket matrix coordinate real general\n% 7 7 7\n3 3 2\n2 1 5\n3 2 5\n",
        ],
    );
    assert_refused("%%MatrixMarket matrix coordinate pattern general\n%3 3 2\n2 1\n", "promises 2");
}

#[test]
fn nodes_that_are_only_declared_are_not_stored() {
    let file =
        parse("%%MatrixMarket matrix coordinate pattern general\n100000000 100000000 1\n7 2\n")
            .unwrap();
    assert_eq!(
        file.summary(),
        "100,000,000 nodes, 1 edge, 99,999,999 components; read as Matrix Market"
    );
    assert_eq!([2, 3, 7, 99_999_999].map(|node| file.label(node)), ["1", "3", "8", "100000000"]);
    assert_eq!(["8", "0", "100000001"].map(|label| file.find(label)), [Some(7), None, None]);
    assert_eq!(file.graph().degree(99_999_999), 0);
}
