//! Gets a file's bytes into memory, within limits.

use std::{fs, io::Read, path::Path};

use flate2::bufread::MultiGzDecoder;

use super::error::ReadError;

const MAX_GIB: u64 = 4;
const MAX_BYTES: u64 = MAX_GIB << 30;

/// Edge lists shrink far less than this under gzip, and a bomb about a thousand times.
const MAX_EXPANSION: u64 = 200;
/// What any gzip file may unpack to, however small it is.
const HARMLESS_BYTES: u64 = 64 << 20;

pub(super) fn read(path: &Path) -> Result<Vec<u8>, ReadError> {
    let metadata = fs::metadata(path)?;
    // A device or a pipe may never end, and could not be read again to repeat the run.
    if !metadata.is_file() {
        return Err(ReadError::File(
            "this is a folder, a device or a pipe; give the path of a saved edge list".into(),
        ));
    }
    if metadata.len() > MAX_BYTES {
        return Err(too_large());
    }
    Ok(fs::read(path)?)
}

/// What `bytes` hold if they are gzip, or else themselves.
pub(super) fn unpack(bytes: Vec<u8>) -> Result<Vec<u8>, ReadError> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    let limit = (bytes.len() as u64 * MAX_EXPANSION).clamp(HARMLESS_BYTES, MAX_BYTES);
    let mut unpacked = Vec::new();
    MultiGzDecoder::new(bytes.as_slice()).take(limit + 1).read_to_end(&mut unpacked).map_err(
        |error| {
            ReadError::File(format!(
                "the gzip data is damaged or cut short ({error}); fetch or pack the file again"
            ))
        },
    )?;
    match unpacked.len() as u64 {
        length if length <= limit => Ok(unpacked),
        length if length > MAX_BYTES => Err(too_large()),
        _ => Err(ReadError::File(format!(
            "this unpacks to over {MAX_EXPANSION} times its size; if it really is an edge list, unpack it first"
        ))),
    }
}

fn too_large() -> ReadError {
    ReadError::File(format!(
        "a graph file holds at most {MAX_GIB} GiB; drop further columns or use a part of the graph"
    ))
}
