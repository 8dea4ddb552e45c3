//! Checks the parameters of each kind of graph, and suggests the nearest ones that work.

use super::Topology;

const DEGREE: &str = "topology.degree";

/// Why no graph of a kind has the given parameters.
#[derive(Debug)]
pub(crate) struct Impossible {
    /// The scenario key to change.
    pub key: &'static str,
    /// The rule that the key's value breaks.
    pub rule: &'static str,
    /// The nearest values that work, below and above. The two may be equal.
    pub nearest: [f64; 2],
}

impl Topology {
    /// Refuses parameters that no graph of this kind on `nodes` nodes has.
    pub fn check(&self, nodes: u32) -> Result<(), Impossible> {
        let n = f64::from(nodes);
        // The multiples of `step` around `degree`, from `least` up to n − 1.
        let multiples = |degree: f64, step: f64, least: f64| {
            let most = ((n - 1.0) / step).floor() * step;
            [f64::floor, f64::ceil].map(|round| (round(degree / step) * step).clamp(least, most))
        };
        let (key, value, rule, nearest) = match *self {
            Self::Hypercube => {
                let below = f64::from(1u32 << nodes.ilog2());
                ("nodes", n, "a hypercube's size is a power of two", [below, 2.0 * below])
            }
            Self::Preferential { .. } if nodes < 3 => {
                ("nodes", n, "preferential attachment needs at least 3 nodes", [3.0; 2])
            }
            Self::PowerLaw { exponent, .. } if exponent <= 2.0 => {
                let rule = "a power law has a finite mean degree only if its exponent is above 2";
                ("topology.exponent", exponent, rule, [2.1; 2])
            }
            Self::Gnp { degree } | Self::PowerLaw { degree, .. } => {
                (DEGREE, degree, "the degree is below `nodes`", [degree.min(n - 1.0); 2])
            }
            Self::Regular { degree } => {
                let rule = "the degree is whole and below `nodes`, and their product is even";
                (DEGREE, degree, rule, multiples(degree, 1.0 + n % 2.0, 0.0))
            }
            Self::Preferential { degree } => {
                let rule = "the degree is even, at least 2 and below `nodes`";
                (DEGREE, degree, rule, multiples(degree, 2.0, 2.0))
            }
            _ => return Ok(()),
        };
        if nearest.contains(&value) { Ok(()) } else { Err(Impossible { key, rule, nearest }) }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Topology::*;

    #[test]
    fn impossible_parameters_are_refused_with_the_nearest_that_work() {
        for (topology, nodes, key, rule, nearest) in [
            (Hypercube, 1000, "nodes", "power of two", [512.0, 1024.0]),
            (Gnp { degree: 9.5 }, 10, "degree", "below `nodes`", [9.0; 2]),
            (Regular { degree: 3.0 }, 101, "degree", "product is even", [2.0, 4.0]),
            (Regular { degree: 3.5 }, 100, "degree", "whole", [3.0, 4.0]),
            (Regular { degree: 1e30 }, 11, "degree", "below `nodes`", [10.0; 2]),
            (Preferential { degree: 5.0 }, 100, "degree", "even", [4.0, 6.0]),
            (Preferential { degree: 0.0 }, 100, "degree", "at least 2", [2.0; 2]),
            (Preferential { degree: 10.0 }, 10, "degree", "below `nodes`", [8.0; 2]),
            (Preferential { degree: 2.0 }, 2, "nodes", "3 nodes", [3.0; 2]),
            (PowerLaw { degree: 4.0, exponent: 2.0 }, 100, "exponent", "finite mean", [2.1; 2]),
            (PowerLaw { degree: 100.0, exponent: 2.5 }, 100, "degree", "below `nodes`", [99.0; 2]),
        ] {
            let refusal = topology.check(nodes).unwrap_err();
            assert!(refusal.key.ends_with(key) && refusal.rule.contains(rule), "{refusal:?}");
            assert_eq!(refusal.nearest, nearest, "{refusal:?}");
        }
    }
}
