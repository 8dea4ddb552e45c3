//! Gets a file's bytes into memory, within limits.

use std::{
    fs,
    hint::black_box,
    io::{self, Read},
    path::Path,
};

use flate2::bufread::MultiGzDecoder;

use super::error::ReadError;
use crate::{
    memory::{self, Room},
    text,
};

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
            "this is a folder, a device or a pipe; give the path of a saved file".into(),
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
    // A first pass only measures the size, so a file that is refused takes no memory.
    let length = unpacked_length(&bytes)? as usize;
    check_memory(length)?;
    let mut unpacked = Vec::with_capacity(length);
    MultiGzDecoder::new(bytes.as_slice()).read_to_end(&mut unpacked).map_err(damaged)?;
    Ok(unpacked)
}

fn unpacked_length(bytes: &[u8]) -> Result<u64, ReadError> {
    let limit = (bytes.len() as u64 * MAX_EXPANSION).clamp(HARMLESS_BYTES, MAX_BYTES);
    let (mut decoder, mut piece) = (MultiGzDecoder::new(bytes), vec![0; 1 << 16]);
    let (mut length, mut last_line_end) = (0, 0);
    loop {
        let read = decoder.read(&mut piece).map_err(damaged)?;
        length += read as u64;
        if piece[..read].contains(&b'\n') || piece[..read].contains(&b'\r') {
            last_line_end = length;
        }
        let complaint = match length {
            _ if read == 0 => return Ok(length),
            _ if length > MAX_BYTES => return Err(too_large()),
            _ if length > limit => format!("over {MAX_EXPANSION} times its size"),
            _ if length - last_line_end > HARMLESS_BYTES => {
                format!("a line of over {} MiB", HARMLESS_BYTES >> 20)
            }
            _ => continue,
        };
        return Err(ReadError::File(format!(
            "this unpacks to {complaint}; if it really is a graph, unpack it first"
        )));
    }
}

/// Refuses the file if its next step would take more than the free memory, which would abort.
pub(super) fn check_memory(needed: usize) -> Result<(), ReadError> {
    if needed as u64 <= memory::HARMLESS_BYTES {
        return Ok(());
    }
    // Under `ulimit -v` the free addresses may be in pieces, which only the allocator knows.
    let can_allocate = || black_box(&mut Vec::<u8>::new()).try_reserve_exact(needed).is_ok();
    if needed as u64 <= Room::now(0).free && can_allocate() {
        return Ok(());
    }
    Err(ReadError::File(format!(
        "reading this needs about {} of further memory, which is not available; allow more, or use a part of the graph",
        text::bytes(needed as u64)
    )))
}

fn damaged(error: io::Error) -> ReadError {
    ReadError::File(format!(
        "the gzip data is damaged or cut short ({error}); fetch or pack the file again"
    ))
}

fn too_large() -> ReadError {
    ReadError::File(format!(
        "a graph file holds at most {MAX_GIB} GiB; drop further columns or use a part of the graph"
    ))
}
