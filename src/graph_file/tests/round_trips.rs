//! Any graph that is written in a format reads back, and no text makes a reader panic.

use super::*;

/// For each pair of nodes, the weight of their edge or 0.
type Weights = Vec<Vec<u8>>;

fn graphs() -> impl Strategy<Value = Weights> {
    let cells = prop::collection::vec(prop_oneof![Just(0), 1..10_u8], 64);
    (3..=8_usize, cells).prop_map(|(nodes, cells)| {
        let weight = |a: usize, b: usize| match (a.min(b), a.max(b)) {
            (0, 2) => 1,
            _ if a == b => 0,
            (low, high) => cells[8 * low + high],
        };
        (0..nodes).map(|a| (0..nodes).map(|b| weight(a, b)).collect()).collect()
    })
}

/// Each neighbour's number, from 1, and its edge's weight.
fn neighbours(row: &[u8]) -> impl Iterator<Item = (usize, u8)> {
    (1..).zip(row.iter().copied()).filter(|&(_, weight)| weight > 0)
}

fn lines(graph: &Weights, line: impl Fn(usize, &[u8]) -> String) -> String {
    (1..).zip(graph).map(|(node, row)| line(node, row) + "\n").collect()
}

fn joined(cells: impl Iterator<Item = impl ToString>, separator: &str) -> String {
    Vec::from_iter(cells.map(|cell| cell.to_string())).join(separator)
}

/// The file's nodes are labelled with `prefix` and their numbers.
#[track_caller]
fn assert_reads_back(format: &str, text: &str, prefix: &str, graph: &Weights) {
    let file = read("g", text, json!({"format": format}))
        .unwrap_or_else(|problem| panic!("{text}{problem}"));
    assert_eq!((file.nodes() as usize, &file.reading.wrong_size), (graph.len(), &None), "{text}");
    let node = |number: usize| file.find(&format!("{prefix}{number}")).unwrap();
    for (number, row) in (1..).zip(graph) {
        let mut expected = Vec::from_iter(neighbours(row).map(|(other, _)| node(other)));
        expected.sort_unstable();
        assert_eq!(file.graph().neighbours(node(number)), expected, "{text}");
    }
}

proptest! {
    #![proptest_config(seeded_cases(500))]

    #[test]
    fn an_adjacency_list_reads_back(graph in graphs(), separator in "[ \t,;]", prefix in "n?", once: bool) {
        let text = lines(&graph, |node, row| {
            let others = neighbours(row).map(|(other, _)| other).filter(|&other| !once || other > node);
            joined([node].into_iter().chain(others).map(|node| format!("{prefix}{node}")), &separator)
        });
        assert_reads_back("adjacency-list", &text, &prefix, &graph);
    }

    #[test]
    fn a_matrix_reads_back(graph in graphs(), separator in "[ \t,;|]", header: bool, names: bool) {
        let mut text = lines(&graph, |node, row| {
            let name = if names { format!("n{node}{separator}") } else { String::new() };
            name + &joined(row.iter(), &separator)
        });
        if header {
            let headings = joined((1..=graph.len()).map(|node| format!("n{node}")), &separator);
            text = format!("{}{headings}\n{text}", if names { &separator } else { "" });
        }
        // Without names, a first row like `0 1 2` could also number the columns.
        prop_assume!(header || names || !graph[0][1..].is_sorted_by(|a, b| a < b));
        assert_reads_back("matrix", &text, if header || names { "n" } else { "" }, &graph);
    }

    #[test]
    fn metis_reads_back(graph in graphs(), node_weights: bool, edge_weights: bool) {
        let edges = graph.iter().flat_map(|row| neighbours(row)).count() / 2;
        let text = lines(&graph, |_, row| {
            let entries = neighbours(row).map(|(other, weight)| {
                if edge_weights { format!("{other} {weight}") } else { other.to_string() }
            });
            joined(node_weights.then(|| "7".into()).into_iter().chain(entries), " ")
        });
        let format = 10 * u8::from(node_weights) + u8::from(edge_weights);
        assert_reads_back("metis", &format!("{} {edges} {format}\n{text}", graph.len()), "", &graph);
    }

    #[test]
    fn matrix_market_reads_back(graph in graphs(), mark in "%?") {
        let entries = graph.iter().flat_map(|row| neighbours(row)).count();
        let text = lines(&graph, |node, row| {
            joined(neighbours(row).map(|(other, weight)| format!("{node} {other} {weight}")), "\n")
        });
        let banner = "%%MatrixMarket matrix coordinate integer general";
        assert_reads_back("auto", &format!("{banner}\n{mark}{0} {0} {entries}\n{text}", graph.len()), "", &graph);
    }
}

proptest! {
    #![proptest_config(seeded_cases(20_000))]

    #[test]
    fn any_text_gives_an_error_or_labels_that_can_be_found(
        text in "(sep=|from|to|e\\+|% bip\n|[-+.0-2aé \t,;:|\"'“”#%(){}\n\n\u{a0}]){0,30}|(([0-3a]?[ ,]){0,3}[0-3]?\n){0,5}",
        name in "g|g.sif|g.graph",
        format in "auto|edges|adjacency-list|matrix|metis|matrix-market",
        header: Option<bool>,
        columns in prop::option::weighted(0.2, Just(json!([3, "a"]))),
    ) {
        if let Ok(file) = read(&name, &text, json!({"format": format, "header": header, "columns": columns})) {
            prop_assert!((1..=file.nodes()).contains(&file.components));
            prop_assert!((0..file.nodes().min(99)).all(|node| file.find(&file.id(node)) == Some(node)));
        }
    }
}
