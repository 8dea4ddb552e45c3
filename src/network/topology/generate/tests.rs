use super::super::{Topology, Topology::*};
use crate::model::{NodeId, Purpose, Seeds};

/// Every node's neighbours in one trial, checked to be a sorted, simple, undirected graph.
fn rows(topology: &Topology, nodes: u32, trial: u64) -> Vec<Vec<NodeId>> {
    topology.check(nodes).unwrap();
    let graph = topology.draw(nodes, &mut Seeds::new(1, trial, Purpose::Topology).rng());
    let rows: Vec<_> = (0..nodes).map(|node| graph.neighbours(node)).collect();
    for (node, row) in (0..).zip(&rows) {
        assert!(row.is_sorted_by(|a, b| a < b), "{topology:?}");
        assert!(
            row.iter()
                .all(|&other| other != node && rows[other as usize].binary_search(&node).is_ok())
        );
    }
    rows
}

fn degrees(topology: &Topology, nodes: u32, trial: u64) -> Vec<usize> {
    rows(topology, nodes, trial).iter().map(Vec::len).collect()
}

/// Asserts that a count is within four standard deviations of a Poisson one with the expected mean.
#[track_caller]
fn assert_near(count: usize, expected: f64) {
    assert!(
        (count as f64 - expected).abs() <= 4.0 * expected.sqrt(),
        "{count}, expected {expected}"
    );
}

fn count(degrees: &[usize], wanted: impl Fn(usize) -> bool) -> usize {
    degrees.iter().filter(|&&degree| wanted(degree)).count()
}

fn random_kinds(degree: f64) -> [Topology; 4] {
    [
        Gnp { degree },
        Regular { degree },
        PowerLaw { degree, exponent: 2.5 },
        Preferential { degree },
    ]
}

#[test]
fn a_graph_depends_on_its_trial_and_on_nothing_else() {
    for topology in random_kinds(4.0) {
        assert_eq!(rows(&topology, 100, 0), rows(&topology, 100, 0));
        assert_ne!(rows(&topology, 100, 0), rows(&topology, 100, 1));
    }
}

#[test]
fn the_extreme_degrees_give_the_complete_and_the_empty_graph() {
    for topology in random_kinds(40.0) {
        assert_eq!(degrees(&topology, 41, 0), [40; 41], "{topology:?}");
    }
    for topology in &random_kinds(0.0)[..3] {
        assert_eq!(degrees(topology, 2, 0), [0, 0], "{topology:?}");
    }
}

#[test]
fn sparse_gnp_has_poisson_degrees() {
    let degrees = degrees(&Gnp { degree: 3.0 }, 50_000, 0);
    for (degree, share) in [0.0498, 0.1494, 0.2240, 0.2240, 0.1680, 0.1008].into_iter().enumerate()
    {
        assert_near(count(&degrees, |found| found == degree), share * 50_000.0);
    }
}

#[test]
fn each_pair_is_joined_with_its_own_probability() {
    // With exponent 3 the weights are 1, 1/√2, 1/√3, and these are their products, scaled to sum to 1.5.
    let power_law = (PowerLaw { degree: 1.0, exponent: 3.0 }, [0.6266, 0.5116, 0.3618]);
    for (topology, probabilities) in [(Gnp { degree: 0.6 }, [0.3; 3]), power_law] {
        let graphs: Vec<_> = (0..20_000).map(|trial| rows(&topology, 3, trial)).collect();
        for ((a, b), probability) in [(0, 1), (0, 2), (1, 2)].into_iter().zip(probabilities) {
            assert_near(
                graphs.iter().filter(|rows| rows[a].contains(&b)).count(),
                probability * 20_000.0,
            );
        }
    }
}

#[test]
fn a_power_law_keeps_its_mean_degree_despite_capping() {
    for (nodes, degree, exponent) in
        [(20_000, 8.0, 2.01), (20_000, 0.5, 2.5), (400, 200.0, 2.1), (5000, 8.0, 1e300)]
    {
        let ends: usize = degrees(&PowerLaw { degree, exponent }, nodes, 0).iter().sum();
        assert_near(ends / 2, f64::from(nodes) * degree / 2.0);
    }
}

#[test]
fn a_power_law_has_the_tail_of_its_exponent() {
    let degrees = degrees(&PowerLaw { degree: 10.0, exponent: 2.5 }, 50_000, 0);
    // The share of degrees above k falls as k^(1 − exponent): by 8 when k grows by 4.
    assert_near(
        count(&degrees, |degree| degree > 120),
        count(&degrees, |degree| degree > 30) as f64 / 8.0,
    );
}

#[test]
fn preferential_attachment_has_the_known_degree_distribution() {
    let degrees = degrees(&Preferential { degree: 6.0 }, 50_000, 0);
    assert_eq!(degrees.iter().sum::<usize>(), 6 * 50_000);
    for k in [3, 4, 5, 10, 20] {
        // The share of degree k tends to 2m(m + 1) / (k(k + 1)(k + 2)), here with m = 3.
        assert_near(
            count(&degrees, |degree| degree == k),
            50_000.0 * 24.0 / (k * (k + 1) * (k + 2)) as f64,
        );
    }
}

#[test]
fn every_feasible_regular_graph_is_drawn() {
    let small = (2..26).flat_map(|nodes| (0..nodes).map(move |degree| (nodes, degree)));
    for (nodes, degree) in
        small.chain([(301, 150)]).filter(|(nodes, degree)| nodes * degree % 2 == 0)
    {
        assert_eq!(
            degrees(&Regular { degree: degree.into() }, nodes, 0),
            vec![degree as usize; nodes as usize]
        );
    }
}

fn triangles(degree: f64, nodes: u32, trials: u64) -> usize {
    let corners = |rows: Vec<Vec<NodeId>>| -> usize {
        let shared = |row: &[NodeId], other: NodeId| {
            rows[other as usize].iter().filter(|n| row.contains(n)).count()
        };
        rows.iter().flat_map(|row| row.iter().map(|&other| shared(row, other))).sum()
    };
    (0..trials).map(|trial| corners(rows(&Regular { degree }, nodes, trial)) / 6).sum()
}

#[test]
fn regular_graphs_have_as_many_triangles_as_uniform_ones() {
    // Of the 70 graphs of degree 2 on 6 nodes, 60 are a hexagon and 10 are two triangles.
    assert_near(triangles(2.0, 6, 14_000) / 2, 2000.0);
    // In large graphs the count is Poisson with mean (degree − 1)³ / 6.
    assert_near(triangles(5.0, 500, 200), 200.0 * 64.0 / 6.0);
}
