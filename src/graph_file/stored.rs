//! Gets a file's bytes into memory, if the file is sure to fit once it is parsed.

use std::{
    fs,
    io::{self, Read},
    path::Path,
};

use flate2::bufread::MultiGzDecoder;

use super::format::Format;
use crate::memory::FileBudget;

const MAX_GIB: u64 = 4;
const MAX_BYTES: u64 = MAX_GIB << 30;

/// The format that takes the least memory. It is assumed until the text tells the real one.
const LEANEST: Format = Format::Graphml;

/// Refuses a file of this size and format unless even the worst such file would fit, since a failed
/// allocation aborts the program. The worst files have a new node or an edge every few bytes.
pub(super) fn check_size(size: u64, format: Format, budget: &FileBudget) -> Result<(), String> {
    if size > MAX_BYTES {
        return Err(format!(
            "a graph file holds at most {MAX_GIB} GiB; drop further columns or use a part of the graph"
        ));
    }
    let factor = match format {
        Format::Graphml | Format::Gexf => 8,
        Format::Edges | Format::MatrixMarket | Format::Gml => 12,
        Format::NodeLink => 24,
        _ => 18,
    };
    // The cells of the longest possible rows are held besides, however large the file is.
    let for_rows = (256 * size).min(48 << 20);
    budget.check(factor * size + for_rows)
}

pub(super) fn read(path: &Path, budget: &FileBudget) -> Result<Vec<u8>, String> {
    let unreadable = |error| format!("cannot be read: {error}");
    let metadata = fs::metadata(path).map_err(unreadable)?;
    // A device or a pipe may never end, and could not be read again to repeat the run.
    if !metadata.is_file() {
        return Err("this is a folder, a device or a pipe; give the path of a saved file".into());
    }
    check_size(metadata.len(), LEANEST, budget)?;
    fs::read(path).map_err(unreadable)
}

/// What `bytes` hold if they are gzip, or else themselves.
pub(super) fn unpack(bytes: Vec<u8>, budget: &FileBudget) -> Result<Vec<u8>, String> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let damaged = |error| {
        format!("the gzip data is damaged or cut short ({error}); fetch or pack the file again")
    };
    // A first pass only measures the size, so a file that is refused takes no memory.
    let decoder = || MultiGzDecoder::new(bytes.as_slice());
    let size = io::copy(&mut decoder().take(MAX_BYTES + 1), &mut io::sink()).map_err(damaged)?;
    check_size(size, LEANEST, budget)?;
    let mut unpacked = Vec::with_capacity(size as usize);
    decoder().read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked)
}
