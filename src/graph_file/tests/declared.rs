//! GraphML, GEXF, GML, Pajek and node-link JSON.

use super::*;

/// A path of the three nodes `Zoë`, `x` and `x`, with a parallel edge, and then an isolated node.
const PATHS: [(&str, &str); 16] = [
    (
        "GraphML",
        r#"<?xml version="1.0"?><!-- <gexf> --><!DOCTYPE graphml SYSTEM "graphml.dtd">
        <g:graphml xmlns:g="g"><g:key id="d" for="node" attr.name="Label"/><g:graph>
        <g:edge source="1" target="2"><g:data key="d">w</g:data></g:edge>
        <g:node id="1"><g:data key="d">Zo&#235;</g:data><g:data key="e"><nodes><node id="9"/></nodes></g:data></g:node>
        <g:node id="2"><g:data key="d"><![CDATA[x]]></g:data><g:graph>
          <g:node id="3"><g:data key="y"><y:Shape><y:NodeLabel>x</y:NodeLabel></y:Shape></g:data></g:node>
        </g:graph></g:node><g:node id="4"/>
        <g:edge source="2" target="1"/><g:edge source="2" target="3"/></g:graph></g:graphml>"#,
    ),
    (
        "GEXF",
        r#"<gexf><meta/><graph><nodes><node id="1" label="Zoë"/><node id="2" label="x">
        <nodes><node id="3" label="x"/></nodes></node><node id="4"/></nodes><edges>
        <edge source="1" target="2"/><edge source="2" target="1"/><edge source="2" target="3"/></edges></graph></gexf>"#,
    ),
    (
        "GML",
        "# why\nCreator \"a [ b\"\ngraph[ id 7 node[id 1 label\"Zo&#235;\" graphics [ id 8 ] ]\n\
         node [ id 2 label \"x\" note \"a \\\"b\\\" #\nc\" ] node [ id 3.0 label \"x\" ] node [ id 4 ]\n\
         edge [ id 9 source 1 target 2 ] edge [ source 1 target 2 ] edge [ target 2 source 3 ] ]",
    ),
    (
        "Pajek",
        "% why\n*Network n\n*Vertices 4\n1 \"Zoë\" 0.1 0.2\n2 x\n3 \"x\"\n*Arcs :1 \"likes\"\n1 2 5 c Red\n*EDGES\n2 1\n2 3\n\
         *Partition p\n*Vertices 4\n1\n1\n2\n2\n",
    ),
    (
        "Pajek",
        "From a survey of 1968\n\n*vertices 4\n1 Zoë\n2 x\n3 x\n*Edgeslist\n2 1 -3\n*Arcslist\n1 2\n4\n",
    ),
    ("Pajek", "*Vertices 4\n1 Zoë\n2 x\n3 x\n*Matrix\n0 1 0 0\n1 0 0.5\n0\n0 0 0 0\n0 0 0 0\n"),
    (
        "node-link JSON",
        r#"{"graph": {"a\"NaN": NaN}, "nodes": [{"id": 1, "label": "Zoë"}, {"id": 2, "name": "x"}, {"id": 3, "name": "x"}, {"id": 4}],
        "edges": [{"source": 1, "target": 2, "w": -Infinity}, {"source": 2, "target": 1}, {"source": 2, "target": 3}]}"#,
    ),
    (
        "node-link JSON",
        r#"{"links": [{"source": "1", "target": {"id": "2"}}, {"source": "2", "target": "1"}, {"source": "2", "target": "3"}],
        "nodes": [{"id": "1", "name": "Zoë"}, {"id": "2", "name": "x"}, {"id": "3", "name": "x"}, "4"]}"#,
    ),
    (
        "GML",
        r#"graph [ node [ Id 2 id 1 label "Zoë" ] node [ id 2 Id 1 label "x" ] node [ ID 3 Label "x" ] node [ id 4 ]
        edge [ source 1 target 2 Source "survey" ] edge [ Target 4 source 2 target 1 ] edge [ source 2 target 3 ] ]"#,
    ),
    (
        "Pajek",
        "*Cluster c\n1\n1\n1\n1\n1\n1\n1\n1\n1\n*Partition p\n*Vertices 4\n1\n1\n2\n2\n*Network n\n*Date \"1/2/2020\"\n\
         *Vertices 4\n1 Zoë\n2 x\n3 x\n*Arcs\n1 2\n2 1\n2 3\n",
    ),
    (
        "node-link JSON",
        r#"{"nodes": [{"key": 1, "attributes": {"label": "Zoë"}}, {"key": 2, "label": "x"}, {"key": 3, "label": "x"}, {"key": 4}],
        "edges": [{"source": 1, "target": 2}, {"source": 2, "target": 1}, {"source": 2, "target": 3}]}"#,
    ),
    (
        "node-link JSON",
        r#"{"data": {}, "elements": {"nodes": [{"data": {"id": "1", "name": "Zoë"}}, {"data": {"id": "2", "name": "x"}},
        {"data": {"id": "3", "name": "x"}}, {"data": {"id": "4"}}], "edges": [{"data": {"id": "9", "source": "1", "target": "2"}},
        {"data": {"source": "2", "target": "1"}}, {"data": {"source": "2", "target": "3"}}]}}"#,
    ),
    (
        "node-link JSON",
        r#"{"elements": [{"data": {"source": 1, "target": 2}}, {"data": {"id": 1, "label": "Zoë"}}, {"data": {"id": 2, "name": "x"}},
        {"data": {"id": 3, "name": "x"}}, {"data": {"id": 4}}, {"data": {"source": 2, "target": 1}}, {"data": {"source": 2, "target": 3}}]}"#,
    ),
    (
        "node-link JSON",
        r#"{"nodes": [{"pub_key": "1", "alias": "Zoë"}, {"pub_key": "2", "alias": "x"}, {"pub_key": "3", "alias": "x"}, {"pub_key": "4"}],
        "edges": [{"node1_pub": "1", "node2_pub": "2"}, {"node1_pub": "2", "node2_pub": "1"}, {"node1_pub": "2", "node2_pub": "3"}]}"#,
    ),
    (
        "node-link JSON",
        r#"{"nodes": [{"id": 1, "name": "Zoë", "parent": 4}, {"id": 2, "name": "x"}, {"id": 3, "name": "x"}, 4], "edges": [[1, 2], [2, 1], [2, 3]]}"#,
    ),
    (
        "node-link JSON, with edges by the nodes' positions, from 0",
        r#"{"nodes": [{"id": 1, "name": "Zoë"}, {"id": 2, "name": "x"}, {"id": 3, "name": "x"}, {"id": 4}],
        "links": [{"source": 0, "target": 1}, {"source": 1, "target": 0}, {"source": 1, "target": 2}]}"#,
    ),
];

#[test]
fn nodes_go_by_their_ids_and_a_unique_label_names_one() {
    for (manner, text) in PATHS {
        let file = parse(text).unwrap_or_else(|problem| panic!("{text}: {problem}"));
        assert_eq!((file.nodes(), &*edges(&file), &*file.reading.manner), (4, "1-2|2-3", manner));
        let notes =
            Vec::from_iter(file.reading.notes.iter().filter(|note| !note.contains("positions")));
        assert_eq!(notes, ["dropped 1 repeated or reversed edge"], "{text}");
        let named = ["Zoë", "x", "w"].map(|name| file.labels.named(name));
        assert_eq!(named, [Some(Some(0)), Some(None), None], "{text}");
        assert_says(read("g", text, json!({"format": "edges"})), "says that it is an edge list");
    }
}

#[test]
fn a_label_may_have_named_entities_and_is_told_apart_from_its_namesakes() {
    let nodes = r#"node [ id 1 label "M&uuml;ller & Co" ] node [ id 2 label "x" ] node [ id 3 label "x" ]
        node [ id 4 ] node [ id 5 label "6" ] node [ id 6 ]"#;
    let file = parse(format!("graph [ {nodes} ]")).unwrap();
    assert_eq!(
        Vec::from_iter((0..6).map(|node| file.label(node))),
        ["Müller & Co", "x (id 2)", "x (id 3)", "4", "6", "6 (id 6)"]
    );
    assert_eq!(
        ["Mu\u{308}ller & Co", "x", "6"].map(|text| file.find(text)),
        [Some(0), None, Some(5)]
    );
}

#[test]
fn an_element_of_cytoscape_is_what_its_group_says() {
    let node = |id| json!({"group": "nodes", "data": {"id": id, "source": "a", "target": "c"}});
    let edge = json!({"group": "edges", "data": {"id": "ab", "source": "a", "target": "b"}});
    let file =
        parse(json!({"elements": [node("a"), node("b"), edge, node("c")]}).to_string()).unwrap();
    assert_eq!((file.nodes(), &*edges(&file)), (3, "a-b"));
}

#[test]
fn other_ways_to_number_nodes_are_read() {
    for (text, expected) in [
        ("*Vertices 5 2\n*Matrix\n1 0 1\n0 1 0\n", "1-3|1-5|2-4"),
        ("*Vertices 2\n0 a\n1 b\n*Edges\n0 1\n", "0-1"),
        ("*Description d\n*Vertices 3\n*Edges:1\n1: 1 2\n*Links\n2 3\n", "1-2|2-3"),
        (r#"{"nodes": [{"id": "a"}, {"id": "a"}], "links": [{"source": 0, "target": 1}]}"#, "0-1"),
        (
            r#"{"nodes": [{"name": "1"}, {"name": "2"}, {}], "links": [{"source": 1, "target": 2}]}"#,
            "1-2",
        ),
        (
            r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}"#,
            "a-b",
        ),
        (
            r#"{"nodes": [{"id": [0, 1]}, {"id": 1}], "links": [{"source": [0, 1], "target": 1}]}"#,
            "[0,1]-1",
        ),
        (r#"{"nodes": ["7", "007"], "links": [{"source": "7", "target": "007"}]}"#, "7-007"),
    ] {
        assert_eq!(edges(&parse(text).unwrap()), expected);
    }
}

#[test]
fn a_group_is_a_node_only_if_it_has_an_edge() {
    // The groups are 1, which shares the label of 3, and 2, which has an edge.
    let gexf = |nodes: &str| {
        format!(
            "<gexf><graph><nodes>{nodes}</nodes><edges><edge source='2' target='4'/></edges></graph></gexf>"
        )
    };
    for text in [
        "<graphml><key id='k' attr.name='label'/><graph><node id='1'><data key='k'>x</data><graph><node id='2'><graph>\
         <node id='3'><data key='k'>x</data></node></graph></node></graph></node><node id='4'/><edge source='2' target='4'/></graph></graphml>",
        "<graphml><graph><node id='1' yfiles.foldertype='folder'><graph/></node><node id='2' yfiles.foldertype='group'/>\
         <node id='3' label='x'/><node id='4'/><edge source='2' target='4'/></graph></graphml>",
        &gexf(
            "<node id='2'/><node id='3' label='x' pid='2'/><node id='4' pid='1'/><node id='1' label='x' pid='0'/>",
        ),
        &gexf(
            "<node id='1'/><node id='2'/><node id='3' label='x'><parents><parent for='1'/></parents></node><node id='4'><nodes/></node>",
        ),
        r#"graph [ node [ id 1 label "x" isGroup 1 ] node [ id 2 isGroup 1 gid 1 ] node [ id 3 label "x" gid 2 ]
        node [ id 4 isGroup 0 ] edge [ source 2 target 4 ] ]"#,
        r#"{"nodes": [{"data": {"id": 1}}, {"data": {"id": 2, "parent": 1}}, {"data": {"id": 3, "name": "x", "parent": 2}},
        {"data": {"id": 4}}], "edges": [{"data": {"source": 2, "target": 4}}]}"#,
    ] {
        let file = parse(text).unwrap_or_else(|problem| panic!("{text}: {problem}"));
        assert_eq!((file.nodes(), &*edges(&file)), (3, "2-4"), "{text}");
        assert_eq!((file.labels.named("x"), file.find("1")), (Some(Some(1)), None), "{text}");
        assert!(file.reading.notes[0].starts_with("left out 1 group"));
    }
}

#[test]
fn ends_that_could_be_ids_or_positions_get_a_note() {
    let notes = |ids: [u32; 3]| {
        let graph = json!({"nodes": ids.map(|id| json!({"id": id})), "links": [{"source": 0, "target": 2}]});
        parse(graph.to_string()).unwrap().reading.notes.join("\n")
    };
    assert!(notes([1, 0, 2]).contains("read as the nodes' ids"));
    assert!(notes([1, 2, 3]).contains("read as the nodes' positions"));
    assert_eq!([notes([0, 1, 2]), notes([7, 8, 9])], ["", ""]);
}

#[test]
fn what_is_not_one_whole_graph_is_refused() {
    let graphml =
        |inside: &str| format!("<graphml>\n<graph><node id='a'/>{inside}</graph></graphml>");
    for (text, message) in [
        (&*graphml("<edge source='a' target='b'/>"), "ends at `b`, which is no node's id"),
        (
            &graphml("<edge source='a'/>"),
            "line 2: `<edge source='a'/></graph></graphml>` has no `target`",
        ),
        (&graphml("<hyperedge/>"), "hyperedge"),
        (&graphml("</graph><graph>"), "second graph"),
        (&graphml("<node id='&b;'/>"), "is not XML"),
        (&graphml(&"<a>".repeat(1 << 20)), "100 levels"),
        (&format!("<!DOCTYPE a [<!ENTITY b \"c\">]>{}", graphml("")), "entities"),
        ("<gexf><graph><nodes><node id='a'/><node id='b'/>", "cut short"),
        ("graph [ node [ id 1 ] node [ id 2 ]", "cut short"),
        ("graph [ node [ id 1 node [ id 2 ] ] ]", "lack its `]`"),
        ("graph [ node [ label \"a\" ] ]", "has no `id`"),
        ("graph [ ] graph [ ]", "second graph"),
        (&"graph [ ".repeat(1 << 20), "100 levels"),
        ("*Vertices 3\n*Edges\n1 4\n", "line 3: `1 4` has `4` in place of a node from 1 to 3"),
        ("*Vertices 3\n0 a\n*Edges\n0 1\n", "not numbered from 1 to 3"),
        ("*Vertices 2\n1 a\n", "no section of edges"),
        ("*Vertices 2\n* Edges\n1 2\n", "starts a section that is not read"),
        ("*Vertices 2\n*Matrix\n0 1\n", "2 values, not 2 × 2"),
        ("*Vertices 2\n*Edges\n1 2\n*Network b\n", "second graph"),
        ("*Vertices 999999999999\n", "more than the"),
        ("*Partition p\n*Vertices 2\n1\n1\n*Edges\n1 2\n", "in place of a node from 1 to 0"),
        ("graph [ node [ id 1 id 2 ] ]", "more than one `id`"),
        (r#"{"nodes": []}"#, "needs the lists `nodes`, and `edges` or `links`"),
        (r#"{"nodes": {}, "edges": []}"#, "needs the lists"),
        (r#"{"nodes": [1, 2], "edges": [{"from": 1, "to": 2}]}"#, "edge 1 needs a `source`"),
        (
            r#"{"nodes": [{}], "edges": [{"node1_pub": "a", "node2_pub": "a"}]}"#,
            "node 1 has no `id`",
        ),
        (&format!("{{\"nodes\": {}", "[".repeat(1 << 20)), "EOF while parsing a list"),
    ] {
        assert_refused(text, message);
    }
}

proptest! {
    #![proptest_config(seeded_cases(300))]

    #[test]
    fn a_written_graph_reads_back(
        names in prop::collection::vec("[a-cé][a-c #%*<&\\[\\]']{0,4}[a-c]", 2..7),
        picks in prop::collection::vec(any::<[prop::sample::Index; 2]>(), 0..12),
    ) {
        let pairs = Vec::from_iter(picks.iter().map(|ends| ends.map(|end| end.index(names.len()) + 1)));
        let write = |[start, middle, end]: [&str; 3], node: fn(usize, &str) -> String, edge: fn(&[usize; 2]) -> String| {
            let nodes = String::from_iter((1..).zip(&names).map(|(id, name)| node(id, name)));
            format!("{start}{nodes}{middle}{}{end}", String::from_iter(pairs.iter().map(edge)))
        };
        use quick_xml::escape::escape;
        let texts = [
            write(
                ["<gexf><graph><nodes>", "</nodes><edges>", "</edges></graph></gexf>"],
                |id, name| format!("<node id='{id}' label='{}'/>", escape(name)),
                |[a, b]| format!("<edge source='{a}' target='{b}'/>"),
            ),
            write(
                ["graph [", "", "]"],
                |id, name| format!("node [ id {id} label \"{}\" ]", escape(name)),
                |[a, b]| format!("edge [ source {a} target {b} ]"),
            ),
            write(
                [&format!("*Vertices {}\n", names.len()), "*Edges\n", ""],
                |id, name| format!("{id} \"{name}\"\n"),
                |[a, b]| format!("{a} {b}\n"),
            ),
            json!({
                "nodes": Vec::from_iter((1..).zip(&names).map(|(id, name)| json!({"id": id, "name": name}))),
                "links": Vec::from_iter(pairs.iter().map(|[a, b]| json!({"source": a, "target": b}))),
            }).to_string(),
            json!({"elements": {
                "nodes": Vec::from_iter((1..).zip(&names).map(|(id, name)| json!({"data": {"id": id, "name": name}}))),
                "edges": Vec::from_iter(pairs.iter().map(|[a, b]| json!({"data": {"source": a, "target": b}}))),
            }}).to_string(),
        ];
        let proper = pairs.iter().filter(|[a, b]| a != b);
        let expected = std::collections::BTreeSet::from_iter(proper.map(|&[a, b]| format!("{}-{}", a.min(b), a.max(b))));
        for text in texts {
            let file = parse(&text).unwrap();
            prop_assert_eq!(file.nodes() as usize, names.len());
            prop_assert_eq!(edges(&file), Vec::from_iter(expected.iter().cloned()).join("|"));
            prop_assert!(names.iter().all(|name| file.labels.named(name).is_some()), "{}", text);
        }
    }

    #[test]
    fn a_damaged_file_is_read_or_refused_and_a_cut_one_refused(
        (manner, text) in prop::sample::select(&PATHS[..]),
        at: prop::sample::Index,
        stray in "[\\[\\]<>\"&*\\\\{} \n0é-]{0,3}",
    ) {
        let (start, end) = text.split_at(text.floor_char_boundary(at.index(text.len())));
        let nodes = parse(format!("{start}{stray}{end}")).map(|file| file.nodes());
        prop_assert!(nodes.is_ok_and(|nodes| nodes >= 2) || !stray.is_empty());
        // Pajek has no mark of its end.
        prop_assert!(manner == "Pajek" || !parse(start).is_ok_and(|file| file.reading.manner == manner));
    }
}
