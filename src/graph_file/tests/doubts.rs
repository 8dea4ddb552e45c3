//! Files that could mean two things: each is refused with a key, and loads once that is set.

use super::*;

#[test]
fn a_doubt_names_the_key_that_settles_it() {
    let visits = "1300000000 1 101\n1300000020 2 101\n1300000040 2 102\n1300000060 3 102\n";
    for (text, key, value, expected) in [
        (visits, "columns", json!([2, 3]), "1-101|101-2|2-102|102-3"),
        ("09:00:00,15,3\n09:01:00,12,23\n", "columns", json!([2, 3]), "15-3|12-23"),
        ("1 2 5\n2 3 7\n", "columns", json!([1, 2]), "1-2|2-3"),
        ("1 2\n2 3 1\n3 4\n", "columns", json!([1, 2]), "1-2|2-3|3-4"),
        ("0.25 1 2\n0.5 3 4\n", "columns", json!([2, 3]), "1-2|3-4"),
        ("a likes b\nb likes c\n", "columns", json!([1, 3]), "a-b|b-c"),
        ("1 -> 2\n3 -> 4\n", "columns", json!([1, 3]), "1-2|3-4"),
        ("2020-01-31 10:00 a b\n2020-02-01 11:00 b c\n", "columns", json!([3, 4]), "a-b|b-c"),
        ("10 20 a b\n30 40 b c\n", "columns", json!([3, 4]), "a-b|b-c"),
        ("# t i j\n5 1 2\n6 3 4\n", "columns", json!(["i", "j"]), "1-2|3-4"),
        (",0,1\n0,5,7\n1,7,9\n", "columns", json!(["0", "1"]), "5-7|7-9"),
        ("Target,Weight\n1,5\n2,7\n", "columns", json!([1, 2]), "1-5|2-7"),
        ("Id,Label\n0,a\n1,b\n", "columns", json!([1, 2]), "0-a|1-b"),
        ("from,to,source,target\n1,2,a,b\n", "columns", json!([3, 4]), "a-b"),
        ("source,target\na,b\nb,c,d\n", "columns", json!([1, 2]), "a-b|b-c"),
        ("0.5 0.7 1 2\n0.6 0.9 2 3\n", "columns", json!([3, 4]), "1-2|2-3"),
        ("# from May to June\n1 2 3 9\n2 3 4 8\n", "columns", json!([1, 2]), "1-2|2-3"),
        ("source,target\n1,2\n2,\\N\n", "columns", json!([1, 2]), "1-2|2-\\N"),
        ("from,to\n1,2\nsrc,dst\n", "columns", json!([1, 2]), "1-2|src-dst"),
        ("1\t2,3\n2\t3\n3\t1\n", "format", json!("adjacency-list"), "1-2|1-3|2-3"),
        ("hub,1\n2,3\n", "header", json!(false), "hub-1|2-3"),
        ("amy bo\nCal Di\nDi Ed\n", "header", json!(false), "amy-bo|Cal-Di|Di-Ed"),
        ("who,whom\nAda,Ben\nBen,Cy\n", "header", json!(true), "Ada-Ben|Ben-Cy"),
        ("a,b\nc,d\na,b\n", "header", json!(false), "a-b|c-d"),
        ("0,1\nAda,Ben\nBen,Cy\n", "header", json!(true), "Ada-Ben|Ben-Cy"),
        ("1,2,unknown\n2,3,0.5\n3,4,2\n", "header", json!(false), "1-2|2-3|3-4"),
        ("3 2\n0 1\n1 2\n", "header", json!(true), "0-1|1-2"),
        ("3 3 2\n2 1 0.5\n3 2 1.5\n", "header", json!(true), "2-1|2-3"),
        ("1 2 3\n2 3\n3\n", "format", json!("adjacency-list"), "1-2|1-3|2-3"),
        ("1: 2\n3: 2\n", "format", json!("adjacency-list"), "1-2|2-3"),
        ("0 1 0\n1 0 1\n0 1 0\n", "format", json!("matrix"), "1-2|2-3"),
        (",a,b\na,0,1\nb,1,0\n", "format", json!("matrix"), "a-b"),
        ("3 2\n2\n1 3\n2\n", "format", json!("metis"), "1-2|2-3"),
    ] {
        assert_refused(text, &format!("`topology.{key}`"));
        let file =
            read("g", text, json!({key: value})).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!(edges(&file), expected, "{text:?}");
    }
}

#[test]
fn the_kinds_of_the_columns_show_the_nodes() {
    assert_read_quietly(
        "1-2|2-3",
        &[
            "1 2 0.5\n2 3 2\n",
            "1 2 1\n2 3 1\n",
            "1 2 -1\n2 3 1\n",
            "1,2,2020-01-31 10:00\n2,3,2020-02-01 11:00\n",
            "1 2 friend\n2 3 foe\n",
            "time,p,q,Weight\n5,1,2,7\n6,2,3,8\n",
            "# time\tsrc\tdst\n5\t1\t2\n6\t2\t3\n",
        ],
    );
    assert_read_quietly(
        "Ada-Ben|Ben-Cy",
        &["Ada Ben 3\nBen Cy 4\n", "Ada,Ben,mutual\nBen,Cy,mutual\n"],
    );
}

#[test]
fn a_kind_holds_for_the_whole_file() {
    let rows = String::from_iter((0..20_000).map(|node| format!("{node} {} 1\n", node + 1)));
    assert_eq!(parse(&rows).unwrap().nodes(), 20_001);
    assert_refused(rows + "1 2 3\n", "`topology.columns`");
}

#[test]
fn an_extension_declares_the_format_or_the_columns() {
    let text = "1 2 5\n2 3 7\n";
    for (name, expected) in
        [("g.edges", "1-2|2-3"), ("G.NCOL.gz", "1-2|2-3"), ("g.adjlist", "1-2|1-5|2-3|2-7")]
    {
        assert_eq!(edges(&read(name, text, json!({})).unwrap()), expected);
    }
    assert_says(
        read("g.graph", text, json!({})),
        "read as METIS; if it is not, set `topology.format`",
    );
    assert_says(read("g.tgf", "1 Ada\n2 Ben\n#\n1 2\n", json!({})), "set `topology.format`");
}

#[test]
fn what_is_no_edge_list_is_refused() {
    for text in [
        "",
        "source,target\n",
        "1 1\n",
        "<?xml version=\"1.0\"?>\n<svg/>\n",
        "graph G {\n a -- b\n b -- c\n}\n",
        "peers:\n  a:\n    - b\n  b:\n    - c\n",
        "a: [b, c]\nb: [c]\n",
        "version https://example.org/spec/v1\noid sha256:07\nsize 9\n",
        "c a graph\np edge 2 1\ne 1 2\n",
        "DL n=2\nformat = edgelist1\ndata:\n1 2\n",
        "[{\"source\": 1, \"target\": 2},\n{\"source\": 2, \"target\": 3}]",
    ] {
        assert!(parse(text).is_err(), "{text}");
    }
}
