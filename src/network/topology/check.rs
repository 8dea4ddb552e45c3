//! Checks the parameters of each kind of graph, and suggests the nearest ones that work.

use super::Impossible;

pub(super) fn hypercube(nodes: u32) -> Result<(), Impossible> {
    if nodes.is_power_of_two() {
        return Ok(());
    }
    let powers = [Some(1 << nodes.ilog2()), nodes.checked_next_power_of_two()];
    let reason = format!("a hypercube's number of nodes is a power of two, and {nodes} is not");
    Err(refuse("nodes", reason, powers.into_iter().flatten()))
}

pub(super) fn mean_degree(nodes: u32, degree: f64) -> Result<(), Impossible> {
    if degree <= f64::from(nodes - 1) {
        Ok(())
    } else {
        Err(refuse(DEGREE, too_dense(nodes, degree), [nodes - 1]))
    }
}

pub(super) fn regular(nodes: u32, degree: f64) -> Result<(), Impossible> {
    let step = 1 + nodes % 2;
    whole_degree(nodes, degree, 0, step, || {
        if degree.fract() == 0.0 {
            format!(
                "{nodes} nodes of degree {degree} have an odd degree sum, but every edge has two ends"
            )
        } else {
            format!(
                "every node of a regular graph has the same whole degree, and {degree} is not whole"
            )
        }
    })
}

pub(super) fn preferential(nodes: u32, degree: f64) -> Result<(), Impossible> {
    if nodes < 3 {
        return Err(refuse("nodes", "preferential attachment needs at least 3 nodes".into(), [3]));
    }
    whole_degree(nodes, degree, 2, 2, || {
        format!(
            "each new node brings degree / 2 edges, so the degree is even and at least 2, and {degree} is not"
        )
    })
}

pub(super) fn exponent(exponent: f64) -> Result<(), Impossible> {
    if exponent > 2.0 {
        return Ok(());
    }
    Err(Impossible {
        key: "topology.exponent",
        reason: format!("a power law with exponent {exponent} has no finite mean degree"),
        help: "use an exponent above 2, such as topology.exponent = 2.1".into(),
    })
}

const DEGREE: &str = "topology.degree";

/// Accepts the multiples of `step` from `least` up to the most neighbours that a node can have.
fn whole_degree(
    nodes: u32,
    degree: f64,
    least: u32,
    step: u32,
    why: impl Fn() -> String,
) -> Result<(), Impossible> {
    let most = (nodes - 1) / step * step;
    let steps = degree / f64::from(step);
    let nearest = [steps.floor(), steps.ceil()]
        .map(|steps| (steps as u32).saturating_mul(step).clamp(least, most));
    if f64::from(nearest[0]) == degree {
        return Ok(());
    }
    let reason = if degree > f64::from(nodes - 1) { too_dense(nodes, degree) } else { why() };
    Err(refuse(DEGREE, reason, nearest))
}

fn too_dense(nodes: u32, degree: f64) -> String {
    format!("among {nodes} nodes the degree is at most {}, not {degree}", nodes - 1)
}

fn refuse(key: &'static str, reason: String, nearest: impl IntoIterator<Item = u32>) -> Impossible {
    let mut nearest: Vec<_> = nearest.into_iter().map(|value| value.to_string()).collect();
    nearest.dedup();
    Impossible { key, reason, help: format!("use {key} = {}", nearest.join(" or ")) }
}

#[cfg(test)]
mod tests {
    use super::super::Topology::*;

    #[test]
    fn impossible_parameters_are_refused_with_the_nearest_that_work() {
        for (topology, nodes, cause, help) in [
            (Hypercube, 1000, "power of two", "nodes = 512 or 1024"),
            (Hypercube, 4_000_000_000, "power of two", "nodes = 2147483648"),
            (Gnp { degree: 9.5 }, 10, "at most 9", "degree = 9"),
            (Regular { degree: 3.0 }, 101, "odd degree sum", "degree = 2 or 4"),
            (Regular { degree: 3.5 }, 100, "not whole", "degree = 3 or 4"),
            (Regular { degree: 1e30 }, 11, "at most 10", "degree = 10"),
            (Preferential { degree: 5.0 }, 100, "even", "degree = 4 or 6"),
            (Preferential { degree: 0.0 }, 100, "at least 2", "degree = 2"),
            (Preferential { degree: 10.0 }, 10, "at most 9", "degree = 8"),
            (Preferential { degree: 2.0 }, 2, "3 nodes", "nodes = 3"),
            (PowerLaw { degree: 4.0, exponent: 2.0 }, 100, "finite mean", "exponent = 2.1"),
            (PowerLaw { degree: 100.0, exponent: 2.5 }, 100, "at most 99", "degree = 99"),
        ] {
            let refusal = topology.check(nodes).unwrap_err();
            assert!(refusal.reason.contains(cause), "{refusal:?}");
            assert!(
                refusal.help.ends_with(help) && refusal.help.contains(refusal.key),
                "{refusal:?}"
            );
        }
    }
}
