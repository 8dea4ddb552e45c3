//! A folder's copies of graph files, which are known by digests that line ends do not change.

use std::{fs, path::Path};

use super::{if_present, unreadable, write};
use crate::{
    Error, Scenario,
    graph_file::sha256_of,
    scenario::{Digests, GRAPH_FOLDER, Problem},
};

/// The digests of the scenarios' graph files.
pub(super) fn digests(scenarios: &[Scenario]) -> Result<Digests, Error> {
    let mut digests = Digests::new();
    for (name, path) in scenarios.iter().flat_map(Scenario::graph_files) {
        let digest = digest(&bytes_of(path)?);
        if digests.insert(name.into(), digest.clone()).is_some_and(|other| other != digest) {
            return Err(Error::input(format!("two different graph files are called {name}")));
        }
    }
    Ok(digests)
}

/// Refuses a folder that has other files than these under their names.
pub(super) fn check(folder: &Path, digests: &Digests) -> Result<(), Error> {
    for (name, expected) in digests {
        if read_copy(folder, name)?.is_some_and(|bytes| digest(&bytes) != *expected) {
            let problem = Problem::new(format!(
                "{} is not the graph file that the folder's records are made with",
                folder.join(GRAPH_FOLDER).join(name).display()
            ));
            return Err(problem.help("put the original file back").into());
        }
    }
    Ok(())
}

pub(super) fn copy_missing(folder: &Path, scenarios: &[Scenario]) -> Result<(), Error> {
    for (name, path) in scenarios.iter().flat_map(Scenario::graph_files) {
        let copy = folder.join(GRAPH_FOLDER).join(name);
        if !copy.exists() {
            write(&copy, &bytes_of(path)?)?;
        }
    }
    Ok(())
}

/// Replaces the digests of format 1, which are of a file's bytes with whatever line ends it had.
pub(super) fn upgrade(folder: &Path, digests: &mut Digests) -> Result<(), Error> {
    for (name, stored) in digests {
        if let Some(bytes) = read_copy(folder, name)?
            && (sha256_of(&bytes) == *stored
                || sha256_of(&with_line_ends(b"\r\n", &bytes)) == *stored)
        {
            *stored = digest(&bytes);
        }
    }
    Ok(())
}

fn digest(bytes: &[u8]) -> String {
    // Like git, this takes a file with a zero byte for binary. That covers gzip and UTF-16.
    let is_text_with_cr = bytes.contains(&b'\r') && !bytes.contains(&0);
    if is_text_with_cr { sha256_of(&with_line_ends(b"\n", bytes)) } else { sha256_of(bytes) }
}

fn with_line_ends(end: &[u8], bytes: &[u8]) -> Vec<u8> {
    let mut converted = Vec::with_capacity(bytes.len());
    for &byte in bytes {
        if byte == b'\n' {
            while converted.pop_if(|last| *last == b'\r').is_some() {}
            converted.extend(end);
        } else {
            converted.push(byte);
        }
    }
    converted
}

fn read_copy(folder: &Path, name: &str) -> Result<Option<Vec<u8>>, Error> {
    let path = folder.join(GRAPH_FOLDER).join(name);
    if_present(fs::read(&path)).map_err(|error| unreadable(&path, &error))
}

fn bytes_of(path: &Path) -> Result<Vec<u8>, Error> {
    fs::read(path).map_err(|error| unreadable(path, &error))
}
