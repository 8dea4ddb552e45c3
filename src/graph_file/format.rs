//! The formats, and how a file declares its own. None is ever told by the shape of its rows.

use std::path::Path;

use serde::Deserialize;

use super::{
    comments,
    declared::{gml, node_link, pajek, xml},
    matrix_market,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Format {
    Edges,
    AdjacencyList,
    /// Cytoscape's adjacency list, which only its extension selects.
    Sif,
    Matrix,
    Metis,
    MatrixMarket,
    Graphml,
    Gexf,
    Gml,
    Pajek,
    NodeLink,
}

impl Format {
    /// The format that is `given`, or else the one that the file's start or its extension declares.
    pub fn of(path: &Path, text: &str, given: Option<Self>) -> Result<Self, String> {
        let declared = xml::format_of(text)
            .or_else(|| node_link::fits(text).then_some(Self::NodeLink))
            .or_else(|| pajek::fits(text).then_some(Self::Pajek))
            .or_else(|| gml::fits(text).then_some(Self::Gml));
        match (given, declared) {
            (Some(given), Some(declared)) if given != declared => Err(format!(
                "this is {}, but `topology.format` says that it is {}",
                declared.name(),
                given.name()
            )),
            (Some(format), _) | (_, Some(format)) => Ok(format),
            _ if matrix_market::banner(text).is_some() => Ok(Self::MatrixMarket),
            _ if comments::konect_line(text).is_some() => Ok(Self::Edges),
            _ if comments::says_adjacency_list(text) => Ok(Self::AdjacencyList),
            _ => Self::of_extension(&extension(path)),
        }
    }

    fn of_extension(extension: &str) -> Result<Self, String> {
        match extension {
            "adjlist" => Ok(Self::AdjacencyList),
            "sif" => Ok(Self::Sif),
            "graph" | "metis" => Ok(Self::Metis),
            "dot" | "gv" | "lgl" | "tgf" | "yaml" | "yml" => Err(format!(
                "the format of .{extension} files is not read; export the graph as an edge list or as GraphML, \
                 or if it is an edge list, set `topology.format` to \"edges\""
            )),
            _ => Ok(Self::Edges),
        }
    }

    /// Whether it has rows of cells, with names in them.
    pub fn is_table(self) -> bool {
        matches!(self, Self::Edges | Self::AdjacencyList | Self::Sif | Self::Matrix)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Edges => "an edge list",
            Self::AdjacencyList => "an adjacency list",
            Self::Sif => "Cytoscape's SIF",
            Self::Matrix => "an adjacency matrix",
            Self::Metis => "METIS",
            Self::MatrixMarket => "Matrix Market",
            Self::Graphml => "GraphML",
            Self::Gexf => "GEXF",
            Self::Gml => "GML",
            Self::Pajek => "Pajek",
            Self::NodeLink => "node-link JSON",
        }
    }
}

/// The extension in lower case. That of a packed file is the one before `.gz`.
pub(super) fn extension(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, extension)| extension).into()
}
