//! Who is whose neighbour.

pub(crate) mod adjacency;
mod check;
mod file;
mod generate;
mod graph;
pub(crate) mod labels;
mod strings;

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

pub(crate) use file::{GraphFile, Reading};
pub(crate) use graph::Graph;

use crate::model::Random;
use generate::{independent, preferential, regular};

/// A kind of graph with its parameters, from which each trial draws its [`Graph`].
#[derive(Clone, Debug)]
pub(crate) enum Topology {
    Complete,
    Star,
    Ring,
    Hypercube,
    Gnp {
        degree: f64,
    },
    Regular {
        degree: f64,
    },
    Preferential {
        degree: f64,
    },
    PowerLaw {
        degree: f64,
        exponent: f64,
    },
    File(Arc<GraphFile>),
    /// Only in a stored scenario that is opened to report its records.
    Unknown(Arc<UnknownGraph>),
}

/// Stands in for the graph of stored trials when their file is lost, or no longer gives that graph.
#[derive(Debug)]
pub(crate) struct UnknownGraph {
    pub path: PathBuf,
    /// As the records have it.
    pub nodes: u32,
    /// Why the graph is unknown.
    pub cause: String,
    /// Whether the version that made the trials may have misread the file.
    pub may_be_misread: bool,
}

impl Topology {
    /// The file that the graph comes from, or came from.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(file) => Some(&file.path),
            Self::Unknown(graph) => Some(&graph.path),
            _ => None,
        }
    }

    /// Whether each trial draws another graph.
    pub fn is_random(&self) -> bool {
        use Topology::*;
        matches!(self, Gnp { .. } | Regular { .. } | Preferential { .. } | PowerLaw { .. })
    }

    /// Draws a graph from parameters that passed [`Topology::check`].
    pub fn draw(&self, nodes: u32, random: &mut Random) -> Graph {
        let adjacency = match *self {
            Self::Complete => return Graph::Complete { nodes },
            Self::Star => return Graph::Star { nodes },
            Self::Ring => return Graph::Ring { nodes },
            Self::Hypercube => return Graph::Hypercube { dimensions: nodes.ilog2() },
            Self::File(ref file) => return file.graph(),
            Self::Unknown(_) => unreachable!("a point with an unknown graph has no rules to run"),
            Self::Gnp { degree } => independent::gnp(nodes, degree, random),
            Self::Regular { degree } => regular::draw(nodes, degree as u32, random),
            Self::Preferential { degree } => preferential::draw(nodes, degree as u32, random),
            Self::PowerLaw { degree, exponent } => {
                independent::chung_lu(nodes, degree, exponent, random)
            }
        };
        Graph::Stored(Arc::new(adjacency))
    }

    /// The peak memory that drawing and holding one trial's graph takes.
    ///
    /// A file's graph counts as nothing, since it is loaded already and the trials share it.
    pub fn bytes_per_trial(&self, nodes: u32) -> u64 {
        let bytes = match *self {
            Self::Complete | Self::Star | Self::Ring | Self::Hypercube => 0.0,
            Self::File(_) | Self::Unknown(_) => 0.0,
            Self::Gnp { degree } | Self::Preferential { degree } => {
                generate::peak_bytes(nodes, degree)
            }
            Self::Regular { degree } => regular::peak_bytes(nodes, degree as u32),
            Self::PowerLaw { degree, .. } => independent::chung_lu_peak_bytes(nodes, degree),
        };
        bytes as u64
    }
}
