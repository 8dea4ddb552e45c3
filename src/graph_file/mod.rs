//! Graphs from files. `format` tells which format a file has, and each format has a module that
//! reads it. A file that could mean two things is refused, with the key that settles it.

mod adjacency_list;
mod builder;
mod comments;
mod declared;
mod edge_list;
mod format;
mod matrix;
mod matrix_market;
mod metis;
mod options;
pub(crate) mod parsed;
mod stored;
#[cfg(test)]
mod tests;

use std::path::Path;

use builder::GraphBuilder;
use declared::{gml, node_link, pajek, xml};
use format::Format;
pub(crate) use options::Options;

use crate::{memory::FileBudget, network::GraphFile, text};

pub(crate) fn load(path: &Path, options: &Options) -> Result<GraphFile, String> {
    let budget = FileBudget::default();
    stored::read(path, &budget)
        .and_then(|bytes| parse(path, bytes, options, &budget))
        .map_err(|problem| format!("{}: {problem}", path.display()))
}

fn parse(
    path: &Path,
    bytes: Vec<u8>,
    options: &Options,
    budget: &FileBudget,
) -> Result<GraphFile, String> {
    let bytes = stored::unpack(bytes, budget)?;
    let text = text::decode(&bytes)?;
    if parsed::fits(&text) {
        return parsed::read(path, &text, &options.keys, budget);
    }
    let format = Format::of(path, &text, options.format)?;
    stored::check_size(bytes.len().max(text.len()) as u64, format, budget)?;
    let builder = read(path, &text, format, options).map_err(|problem| {
        if options.format.is_some() || format == Format::Edges {
            return problem;
        }
        let name = format.name();
        format!("{problem} (the file was read as {name}; if it is not, set `topology.format`)")
    })?;
    // The neighbour lists can then take the text's memory.
    drop(text);
    drop(bytes);
    builder.finish(path, format, options)
}

fn read(
    path: &Path,
    text: &str,
    format: Format,
    options: &Options,
) -> Result<GraphBuilder, String> {
    match format {
        Format::Edges => edge_list::read(text, path, options),
        Format::AdjacencyList | Format::Sif => adjacency_list::read(text, format, options.header),
        Format::Matrix => matrix::read(text, options.header),
        Format::Metis => metis::read(text),
        Format::MatrixMarket => matrix_market::read(text),
        Format::Graphml | Format::Gexf => xml::read(text),
        Format::Gml => gml::read(text),
        Format::Pajek => pajek::read(text),
        Format::NodeLink => node_link::read(text),
    }
}
