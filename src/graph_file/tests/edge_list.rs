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
            "\"# a, b\",\n\"5\", \"7\" # why\n7 , 9 #why\n",
            "  5    7 0,5\n\n  7    9 1,5 % why\n",
            "5\t\t7\n7\t\t9\n",
            "# relationships\n5|7|-1\n7|9|-1\n",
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
        "New York-Zürich|Zürich-Room#7",
        &[
            "New\u{a0}York,Zürich\nZürich,Room#7\n",
            "Source Node\tTarget Node\nNew York\tZürich\nZürich\u{a0}\tRoom#7\n",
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
            "\"from\" \"to\"\n\"1\" \"a\" \"b\"\n\"2\" \"b\" \"c\"\n",
            "a|b\nb|c\n",
            "a | b\nb | c\n",
            "a b x|y\nb c x|z\n",
        ],
    );
    assert_read_quietly("1.000-2.000|2.000-1e3", &["1.000 2.000\n2.000 1e3"]);
}

#[test]
fn whatever_is_dropped_or_could_be_meant_otherwise_gets_a_note() {
    for (text, expected, note) in [
        ("1 2\n2 1\n1 2\n", "1-2", "dropped 2 repeated or reversed edges"),
        ("1 2\n3 3\n", "1-2", "dropped 1 self-loop"),
        ("from,to,day,weight\na,b,0,1\na,c,0,0\nb,c,0,0.0\n", "a-b|a-c|b-c", "2 edges of weight 0"),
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
        ("a b\nb New York\n", "a-b|b-New", "line 2: `b New York` has 3 columns"),
        ("1,2,\"x\n8,9\"\n2,3,y\n", "1-2|2-3", "runs over several lines"),
        ("a b 0,5\nb c 1,5\n", "a b 0-5|5-b c 1", "name the separator"),
        ("source target\ntarget x", "source-target|target-x", "was read as an edge"),
        ("a,b\n#tag,b\n", "a-b", "line 2: `#tag,b` was read as a comment"),
        ("a,b # why\nc,a\n", "a-b|a-c", "line 1: `a,b # why` ends in `# why`"),
        ("a,b #up, fast\na,\"b #2\"\n", "a-b|a-b #2", "ends in `#up`"),
        ("a,Ward # 1\nb,Ward # 2\n", "a-Ward|Ward-b", "one node of `Ward # 1` and `Ward # 2`"),
        (
            "Old Mill #1,Old Mill #2\nOld Mill #2,Dam #1\n",
            "Old Mill #1-Old Mill #2|Old Mill #2-Dam #1",
            "is part of a name here",
        ),
        ("Edge #id,source,target\n1,a,b\n2,b,c\n", "a-b|b-c", "is part of a name here"),
        ("a\tWard # 1\nWard\tb\n", "a-Ward|Ward-b", "one node of `Ward # 1` and `Ward`"),
        ("from,to\na,b #up\nc,b\u{a0}#down\n", "a-b|b-c", "one node of `b #up` and `b #down`"),
        ("1 2\n2 NA\n", "1-2|2-NA", "line 2: `2 NA` has `NA` among numbers"),
        ("007 1e+05\n7.0 -2.50e+01\n", "7-100000|7--25", "`007`, which was read as `7`"),
    ] {
        let file = parse(text).unwrap_or_else(|problem| panic!("{text:?}: {problem}"));
        assert_eq!(edges(&file), expected, "{text:?}");
        assert!(
            &file.reading.notes.iter().any(|found| found.contains(note)),
            "{text:?}: {:?}",
            &file.reading.notes.as_slice()
        );
    }
}

#[test]
fn a_guessed_code_page_gets_a_note() {
    let file = parse(b"Zo\xeb Bo\nBo Cy\n").unwrap();
    assert_eq!(edges(&file), "Zoë-Bo|Bo-Cy");
    assert!(&file.reading.notes[0].ends_with("read as Windows-1252"));
}

#[test]
fn an_unreadable_row_is_refused_with_its_line() {
    for (text, message) in [
        ("# why\r\n1 2\r\n\r\n3\r\n", "line 4: `3` is not an edge"),
        ("New York,Bonn\nLos Angeles\n", "line 2: `Los Angeles` is not an edge"),
        ("1\t2\t9\n3\t\t9\n", "line 2: `3  9` has no label in column 2"),
        ("1,2,\"x\ny\"\n,3,z\n", "line 3: `,3,z` has no label in column 1"),
        ("a,b\n\"c,d\ne,f\n", "line 2: `\"c,d` has a quote"),
        ("a,b\nb,c\nWard # 1,a\n", "line 3: `Ward # 1,a` has no edge before the comment `# 1,a`"),
        ("source,target\nWard # 1,a\nWard # 2,b\n", "put the name in quotes"),
        ("#N/A,2\n2,3\n", "line 1: `#N/A,2` has a spreadsheet's error"),
        ("a,b\nb,#c\n", "line 2: `b,#c` has a label that starts like a comment"),
        (
            "1,2\n2,1.23457E+11\n",
            "line 2: `2,1.23457E+11` has a number that a spreadsheet has rounded",
        ),
        (",0,1\n0,5,7\n1,7,9\n", "line 1: `,0,1` has no label in column 1"),
    ] {
        assert_refused(text, message);
    }
    assert_refused("1 2 ".repeat(300_000), "longer than 1 MiB");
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
    assert!(
        warning("% sym positive\n% 1200 3 3\n1 2\n2 3\n")
            .contains("1,200 edges, but 3 nodes and 2 edges")
    );
    for right in [
        "# Nodes: 2 Edges: 2\n0 1\n1 0\n",
        "# Nodes: 2 Edges: 1\n0 1\n1 0\n",
        "% bip posweighted\n% 2 1 2\n1 1\n1 2\n",
    ] {
        assert_eq!(warning(right), "");
    }
    let headed = read("g", "4 2\n1 2\n2 3\n", json!({"header": true})).unwrap();
    assert!(headed.reading.wrong_size.unwrap().contains("states 4 nodes"));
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
        (json!({"columns": ["who", "what"]}), "has no heading `what`"),
        (json!({"columns": [2, "who"]}), "names column 2 twice"),
        (json!({"columns": [2, 9]}), "has no label in column 9"),
        (json!({"columns": ["who", "whom"], "header": false}), "there is no header"),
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

}
