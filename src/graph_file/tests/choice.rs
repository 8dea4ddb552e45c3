//! What `auto` reads, what it doubts, and what it leaves alone.

use super::*;

#[test]
fn what_is_no_edge_list_is_refused() {
    for (text, message) in [
        ("", "found 0 nodes"),
        ("source,target\n", "found 0 nodes"),
        ("1 1\n", "found 1 node,"),
        ("\x03\x04", "not text"),
        ("<?xml version=\"1.0\"?>\n<svg/>\n", "neither GraphML nor GEXF"),
        ("graph G {\n a -- b\n", "DOT"),
        ("// why\n/* and\n how */ graph G{a -- b}", "DOT"),
        ("Strict DiGraph\n{\na -> b\n}", "DOT"),
        ("digraph \"two words\" { a -> b }", "DOT"),
        ("graph{a--b}", "DOT"),
        ("digraph G // of calls\n{ a -> b\n b -> c }", "DOT"),
        ("peers:\n  a:\n    - b\n", "YAML"),
        ("- id: a\n  peers: b c\n", "YAML"),
        ("a: [b, c]\nb: [c]\n", "YAML"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:07\nsize 9\n", "Git LFS pointer"),
        ("#LAYERS\nwork,UNDIRECTED\n#EDGES\na,b,work\n", "layers"),
        ("Vertices: 2\nEdges: 1\n\n[0] 0 -- 1\n", "as igraph prints it"),
        (",p,q,r,s,t\nA,1,1,0,0,1\nB,0,1,1,1,0\nC,0,0,0,1,1\n", "two kinds of node"),
        ("% sym dynamic\n1 2 +1 10\n2 3 +1 11\n2 3 -1 13\n", "line 4: `2 3 -1 13` removes an edge"),
        ("c a graph\np edge 2 1\ne 1 2\n", "DIMACS"),
        ("Id,Label\n0,a\n", "table of nodes"),
        ("DL n=2\nformat = edgelist1\ndata:\n1 2\n", "UCINET"),
        ("name,a,b,c\na,0,2,3\nb,2,0,4\nc,3,4,0\nTotal,5,6,7\n", "looks like an adjacency matrix"),
        ("node,0,1,2\n0,0,2,3\n1,2,0,4\n2,3,4,0\nSum,5,6,7\n", "looks like an adjacency matrix"),
        (",a,b,Total\na,0,2,2\nb,2,0,2\nTotal,2,2,4\n", "line 4: `Total,2,2,4` holds totals"),
    ] {
        assert_refused(text, message);
    }
    assert_says(read("g.yml", "a: b\nb: c\n", json!({})), "YAML");
    for name in ["g.yml", "g.dot"] {
        assert_eq!(edges(&read(name, "a b\nb c\n", json!({})).unwrap()), "a-b|b-c");
    }
    assert_says(read("g.tgf", "1 Ada\n2 Ben\n#\n1 2\n", json!({})), "set `topology.format`");
}

/// A row for each of so many numbers.
fn rows(count: u32, row: impl Fn(u32) -> String) -> String {
    (0..count).map(|at| row(at) + "\n").collect()
}

#[test]
fn two_signs_that_agree_choose_the_columns_or_the_header() {
    for (name, text, expected) in [
        ("contacts-tij.dat", "20 1 2\n40 2 3\n60 3 4\n80 4 1\n", "1-2|1-4|2-3|3-4"),
        (
            "g",
            "index,character1,character2\n0,Ada,Ben\n1,Ben,Cy\n2,Cy,Ada\n",
            "Ada-Ben|Ada-Cy|Ben-Cy",
        ),
        ("g", "followed,following\nAda,Ben\nBen,Cy\n", "Ada-Ben|Ben-Cy"),
        ("g", "0,1\nAda,Ben\nBen,Cy\n", "Ada-Ben|Ben-Cy"),
        ("g", "id,half,node1_id,node2_id\n0,0,7,8\n1,2,8,9\n2,4,9,7\n", "7-8|7-9|8-9"),
    ] {
        assert_eq!(edges(&read(name, text, json!({})).unwrap()), expected);
    }
}

#[test]
fn a_doubt_names_the_key_that_settles_it() {
    let contacts =
        rows(300, |at| format!("{} {} {}", 1000 + at / 3 * 20, at % 11, (at + 1 + at % 7) % 11));
    let headed = "teacher pupil\n".to_owned()
        + &rows(9, |at| format!("hub {}", "x".repeat(at as usize + 1)));
    for (text, key, value, nodes) in [
        (&*contacts, "columns", json!([2, 3]), 11),
        (
            &*rows(40, |at| format!("{at},{},{}", at % 20, (at + 1 + at / 20) % 20)),
            "columns",
            json!([2, 3]),
            20,
        ),
        (
            &*rows(90, |at| format!("{} {at} {}", 1385982020 + at / 9 * 20, at + 7)),
            "columns",
            json!([2, 3]),
            97,
        ),
        (
            &*rows(60, |at| format!("{} {at} {} 1", 1 + at % 2, at + 9)),
            "columns",
            json!([2, 3]),
            69,
        ),
        (&*rows(30, |at| format!("{at} knows {}", at + 1)), "columns", json!([1, 3]), 31),
        ("Al\tBo,Cy,Di\nBo\tAl\nCy\tAl,Di\n", "format", json!("adjacency-list"), 4),
        // A step of time in the range of the nodes' numbers.
        (
            &*rows(36, |at| {
                format!("{},{},{},9", at / 4, at / 2 * 5 % 9, (at / 2 * 5 + 1 + at % 5) % 9)
            }),
            "columns",
            json!([2, 3]),
            9,
        ),
        ("0.25 1 2\n0.5 3 4\n", "columns", json!([2, 3]), 4),
        ("20 1 2\n40 2 3\n60 3 4\n80 4 1\n", "columns", json!([2, 3]), 4),
        ("a likes b\nb likes c\nc likes a\n", "columns", json!([1, 3]), 3),
        ("1 -> 2\n3 -> 4\n", "columns", json!([1, 3]), 4),
        ("2020-01-31 10:00 a b\n2020-02-01 11:00 b c\n", "columns", json!([3, 4]), 3),
        ("time,p,q\n5,1,2\n5,3,4\n", "columns", json!([2, 3]), 4),
        ("# t i j\n5 1 2\n5 3 4\n", "columns", json!([2, 3]), 4),
        ("who,whom,start,end\nAl,Bo,1,2\nBo,Cy,3,4\n", "columns", json!([1, 2]), 3),
        ("3 2\n0 1\n1 2\n", "header", json!(true), 3),
        (&*headed, "header", json!(true), 10),
        ("1 2 3 4\n2 1 3 4\n3 1 2 4\n4 1 2 3\n", "format", json!("adjacency-list"), 4),
        ("1 2 3 4\n2 3 4\n3 5\n", "format", json!("adjacency-list"), 5),
        (&*rows(6, |at| format!("{at} 2 3 4 5 6")), "format", json!("matrix"), 6),
        (",x,y,z\na,1,0,1\nb,0,1,1\nc,1,1,1\n", "format", json!("matrix"), 3),
    ] {
        assert_refused(text, &format!("`topology.{key}`"));
        assert_eq!(read("g", text, json!({key: value})).unwrap().nodes(), nodes, "{text:?}");
    }
    for not_square in
        ["0 1 0 1 1\n1 0 1 0 0\n0 0 0 1 1\n", "a,b,c,why\n0,1,0,x\n1,0,1,y\n0,1,0,z\n"]
    {
        assert_refused(not_square, "looks like an adjacency matrix");
    }
}

#[test]
fn ordinary_lists_are_read_as_by_the_first_reader() {
    for text in [
        "1 2 3\n2 3 4\n3 4 5\n",
        "1 2 3\n2 3 1\n3 1 2\n",
        "0 1 5\n0 2 3\n0 3 1\n",
        "4 2\n1 2\n2 3\n3 4\n",
        "1 0 1 1\n2 0 1 1\n3 0 1 1\n4 0 1 1\n5 0 1 1\n6 0 1 1\n",
        &rows(11, |at| format!("{},{},{at}", at + 1, at + 2)),
        "1 2 1 1999\n2 3 1 2000\n3 4 2 2001\n4 1 1 2002\n",
        "source,target,weight\n1,2,1\n2,3,1\n",
        "a,b,2020-01-31\nb,c,2020-02-01\n",
        "a b friend\nb c foe\nc a friend\n",
        "1 2\n2 3 1\n3 4\n",
        "0704.0001 0705.1234 1\n0705.1234 0801.0042 2\n",
        &rows(30, |at| format!("{at} {} {}", (at + 1) % 30, (at + 7) % 30)),
        &rows(60, |at| format!("{} {} {}", at + 1, at / 2, 1 + at * 7 % 9)),
        "a b\nc d\nd e\n",
        "graph tree {}\ntree root {'w': 1}\n",
        "graph tree {\"w\": 1}\ntree root {}\n",
        "#VERTICES\n1 2\n2 3\n",
        "#ACTORS\nal,bo\nbo,cy\n",
        "#columns: [source, target]\na b\nb c\n",
        "# notes:\n  - none\n1 2\n2 3\n",
        "---\ntitle: lab\n---\nsource,target\na,b\nb,c\n",
        "tags: [x, y]\n1 2\n2 3\n3 4\n4 5\n",
        "a,b # up\nc,b # down\n",
        "a,b # 2019\nb,c\n",
        "1,2,3\n1,3,2\n2,3,1\n3,4,2\n4,5,3\n1,5,4\n2,2,1\n4,4,5\n",
        "al,bo # met at work\ncy,bo # siblings\ncy,al\n",
        "Edges:\n  1 2\n  2 3\n",
        "% sym dynamic\n1 2 +1 10\n2 3 +1 11\n",
        "Li, Cy\tNg, Al\nNg, Al\tOh, Bo\nOh, Bo\tLi, Cy\n",
        &rows(200, |at| format!("{} {} {}", 100 + at / 4, 1 + at % 7, 1 + at * at % 5)),
        &rows(20, |at| format!("n{} n{}", at.min(1) * 2, at * 2 + 1)),
    ] {
        let first =
            super::super::parse(Path::new("g"), text.into(), &Options::default(), Reader::First);
        for name in ["g.csv", "g.mtx"] {
            let file =
                read(name, text, json!({})).unwrap_or_else(|problem| panic!("{text:?}: {problem}"));
            assert_eq!(edges(&file), edges(first.as_ref().unwrap()), "{text:?}");
        }
    }
}
