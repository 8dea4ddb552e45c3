use super::*;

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
            "\"# a, b\",\n\"5\", \"7\"\n# \"why\n7 , 9\n",
            "Friends\n\n5 7 # why\n#so far\n#5 9\n7 9 #why\n",
            "left right\n5 7\n7 9\n",
            "My own graph\n5 7\n7 9\n",
            "NODE_1;NODE_2\r5;7\r7;9",
            "5,7,{'w': 1, 'c': 2}\n7,9,{}\n",
            "5,7,\"two\nlines\"\n7,9,\n",
            "5.0 007\n7e+00 +9\n",
            "  5    7 0,5\n\n  7    9 1,5 # why\n",
            "5\t\t7\n7\t\t9\n",
            "# relationships\n5|7|-1\n7|9|-1\n",
            "5\t7\n7 9\n",
            ",5,7\n,7,9\n",
            "%%MatrixMarket matrix coordinate real symmetric\n% why\n9 9 2\n5 7 0.5\n7 9 -1e3\n",
        ],
    );
}

#[test]
fn names_keep_their_spaces_and_punctuation() {
    assert_read_quietly(
        "New York-Zürich|Zürich-Room#7",
        &[
            "New\u{a0}York,Zürich\nZürich,Room#7\n",
            "Source\tTarget\nNew York\tZürich\nZürich\u{a0}\tRoom#7\n",
            "\"New York\" Zürich\n'Zürich' “Room#7”\n",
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
            ",source,target\n0,a,b\n1,b,c\n",
            "Id,Label,Source,Target\n0,,a,b\n1,,b,c\n",
            "a,b,1;2\nb,c,1;2\n",
            "a|b\nb|c\n",
            "Friends in the year 2020\nSource Target Weight\na b 1\nb c 2\n",
            "a | b\nb | c\n",
            "a b x|y\nb c x|y\n",
        ],
    );
    assert_read_quietly("1.000-2.000|2.000-1e3", &["1.000 2.000\n2.000 1e3"]);
}

#[test]
fn a_hash_is_text_unless_blanks_separate() {
    let rooms = parse("Source,Target\nLobby,Room #1\nLobby,Room #2\nHall,Room #3\nHall,Room #4\n");
    assert_eq!(rooms.unwrap().size(), "6 nodes, 4 edges, 2 components");
    assert_read_quietly("a-#b|a-c # d", &["a,#b\na,\"c # d\"\n", "from;to\na;#b\n\"c # d\";a\n"]);
    assert_read_quietly("Old Mill #1-Dam #2|Dam #2-Weir", &["Old Mill #1,Dam #2\nDam #2,Weir\n"]);
}

#[test]
fn a_name_is_one_node_however_its_accents_are_encoded() {
    let file = parse("source,target\nJos\u{e9},Ana\nJose\u{301},Bo\n").unwrap();
    assert_eq!((file.nodes(), file.find("Jose\u{301}")), (3, Some(0)));
}

#[test]
fn headings_that_are_also_nodes_are_an_edge() {
    assert_read_quietly("source-target|target-x", &["source target\ntarget x"]);
    assert_read_quietly("node1-node2|node2-node3", &["node1,node2\nnode2,node3\n"]);
    assert_read_quietly("source-a|a-sink", &["source a\na sink\n"]);
}

#[test]
fn what_is_dropped_gets_a_note() {
    let notes = parse("1 2\n2 1\n1 2\n3 3\n").unwrap().reading.notes;
    assert_eq!(notes, ["dropped 2 repeated or reversed edges", "dropped 1 self-loop"]);
}

#[test]
fn an_unreadable_row_is_refused_with_its_line() {
    for (text, message) in [
        ("# why\r\n1 2\r\n\r\n2 3\r\n3\r\n", "line 5: `3` has 1 cell, and line 4 has 2"),
        ("a b\nb c\nb New York\n", "line 3: `b New York` has 3 cells"),
        ("New York Rome 2\nBonn Oslo 3\n", "line 1: `New York Rome 2` may be a header or an edge"),
        ("from,to\nNew York,Bonn\nLos Angeles\n", "line 3: `Los Angeles` has no label in column 2"),
        ("1,2,\"x\ny\"\n,2,z\n", "line 3: `,2,z` has no label in column 1"),
        ("a,b\nb,c\n\"c,d\ne,f\n", "line 3: `\"c,d e,f` has a quote"),
        ("a,b,1\nb,c,\"2\nc,d,3\n", "line 2: `b,c,\"2 c,d,3` has a quote"),
        ("a,b\n\"b\"c,d\n", "line 2: `\"b\"c,d` has a quote"),
        ("a,b\nb,\"c\nd\"\n", "has a label with a line break"),
        ("a,b # backup\nb,c\n", "line 1: `a,b # backup` has ` # `"),
        ("a,b\n#tag,b\n", "line 2: `#tag,b` may be a comment or a row"),
        ("a b 0,5\nb c 1,5\n", "add a first line `sep=,`"),
        ("from,to\n5,7\n\u{feff}From,To\n7,9\n", "line 3: `From,To` is the header again"),
        ("p,q\n5,7\np,q\n7,9\n", "line 3: `p,q` is the header again"),
        ("from,to\na,b\nfrom,to,weight\nb,c,1\n", "line 3: `from,to,weight` is the header again"),
        ("a,b\n#_tag,b\n", "line 2: `#_tag,b` may be a comment or a row"),
        ("1 2\n2 NA\n", "line 2: `2 NA` has `NA` in place of a node"),
        ("from,to\n-,-\na,b\n", "line 2: `-,-` has `-` in place of a node"),
        ("#N/A,2\n3,2\n", "line 1: `#N/A,2`"),
        ("1,2\n2,#N/A\n", "line 2: `2,#N/A` has a spreadsheet's error"),
        (
            "1,2\n2,1.23457E+11\n",
            "line 2: `2,1.23457E+11` has a number that a spreadsheet has rounded",
        ),
        ("% sym dynamic\n1 2 +1 10\n2 3 -1 13\n", "line 3: `2 3 -1 13` removes an edge"),
    ] {
        assert_refused(text, message);
    }
    assert_refused("1 2 ".repeat(300_000), "longer than 1 MiB");
    assert_refused("1 ".repeat(200_000) + "\n1 2\n", "has 2 cells, and line 1 has 200000");
}

#[test]
fn a_bar_separates_only_if_nothing_else_does_better() {
    assert_read_quietly("Ann Lee-Bo Li|Bo Li-Cy Wu", &["Ann Lee|Bo Li\nBo Li|Cy Wu\n"]);
    assert_read_quietly(
        "sp|A-sp|B|sp|B-sp|C",
        &["sp|A sp|B\nsp|B sp|C\n", "sp|A\tsp|B\nsp|B\tsp|C\n"],
    );
}

#[test]
fn a_bipartite_file_has_two_ranges_of_ids_unless_they_are_apart_already() {
    assert_read_quietly(
        "1-right:2|2-right:3|3-right:1",
        &["% bip unweighted\n% 3 3 3\n1 2\n2 3\n3 1\n"],
    );
    assert_read_quietly("1-3|3-2", &["% bip unweighted\n1 3\n2 3\n"]);
}

#[test]
fn a_stated_size_is_compared() {
    let warning = |text| parse(text).unwrap().reading.wrong_size.unwrap_or_default();
    assert!(
        warning("# Nodes: 6 Edges: 2\n0 1\n1 2\n")
            .starts_with("line 1 states 6 nodes and 2 edges, but 3 nodes")
    );
    assert!(warning("# Nodes: 3 Edges: 1\n0 1\n1 2\n").contains("1 edge, but 3 nodes and 2 edges"));
    assert_refused(
        "% sym positive\n% 1200 3 3\n1 2\n2 3\n",
        "1,200 edges, but 3 nodes and 2 edges were read; fetch the file again",
    );
    for right in [
        "# Nodes: 2 Edges: 2\n0 1\n1 0\n",
        "# Nodes: 2 Edges: 1\n0 1\n1 0\n",
        "# Nodes: 3 Edges: 3\n0 1\n1 0\n1 1\n1 2\n2 1\n",
        "% bip posweighted\n% 2 1 2\n1 1\n1 2\n",
    ] {
        assert_eq!(warning(right), "");
    }
}

#[test]
fn the_keys_give_the_columns_and_the_header() {
    let table = "day,who,whom\nMon,Ann,Bo\nTue,Bo,Cy\n";
    for (text, keys, expected) in [
        (table, json!({"columns": ["who", "Whom"]}), "Ann-Bo|Bo-Cy"),
        (table, json!({"columns": [3, "who"]}), "Bo-Ann|Bo-Cy"),
        (table, json!({"columns": [2, 3], "header": true}), "Ann-Bo|Bo-Cy"),
        (table, json!({"columns": [2, 3], "header": false}), "who-whom|Ann-Bo|Bo-Cy"),
        ("# t i j\n20 1 2\n", json!({"columns": ["i", "j"]}), "1-2"),
        ("from,to\n1,2\n", json!({"header": false}), "from-to|1-2"),
        ("0,1\n1,2\n0,1\n", json!({"header": true}), "1-2|1-0"),
    ] {
        assert_eq!(edges(&read("g", text, keys).unwrap()), expected, "{text:?}");
    }
    for (keys, message) in [
        (json!({"columns": ["who", "what"]}), "has `what`, which `topology.columns` names"),
        (json!({"columns": [2, "who"]}), "names column 2 twice"),
        (json!({"columns": [2, 9]}), "has no label in column 9"),
        (json!({"columns": ["who", "whom"], "header": false}), "no header that is as wide"),
    ] {
        assert_says(read("g", table, keys), message);
    }
}

proptest! {
    #![proptest_config(seeded_cases(1000))]

    #[test]
    fn a_written_graph_reads_back(
        labels in prop::collection::btree_set("[1-9][0-9]{0,25}|[A-Zé#][k-m ,;'\"#(]{0,4}[k-m]", 2..7),
        picks in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 0..12),
        separator in " |\t|,|;",
        further in "1\\.5|\\{\\}",
        has_header: bool,
    ) {
        let labels = Vec::from_iter(labels);
        let picked = picks.iter().map(|ends| ends.map(|end| end.get(&labels)));
        let written: Vec<_> = std::iter::once([&labels[0], &labels[1]]).chain(picked).collect();
        let quote = |label: &String| {
            let is_plain = label.chars().all(char::is_alphanumeric);
            if is_plain { label.clone() } else { format!("\"{}\"", label.replace('"', "\"\"")) }
        };
        let mut text = if has_header { format!("source{separator}target{separator}weight\n") } else { String::new() };
        for ends in &written {
            text += &format!("{}{separator}{further}\n", ends.map(quote).join(&separator));
        }
        // Below a numbered edge, a name needs the key `columns`.
        let is_numbered = written[0].iter().all(|label| label.parse::<u64>().is_ok());
        let keys = if has_header && !is_numbered { json!({}) } else { json!({"columns": [1, 2], "header": has_header}) };
        let file = read("g", &text, keys).unwrap();
        // Without keys, the file is the same graph or is refused.
        prop_assert!(!parse(&text).is_ok_and(|other| edges(&other) != edges(&file)), "{}", text);
        for a in &labels {
            for b in labels.iter().filter(|b| *b != a) {
                let ends = file.find(a).zip(file.find(b));
                let found = ends.is_some_and(|(a, b)| file.graph().neighbours(a).contains(&b));
                prop_assert_eq!(found, written.contains(&[a, b]) || written.contains(&[b, a]), "{}", text);
            }
        }
    }

}
