//! The graph files that versions up to 0.3.0 copied into a folder as the user had saved them.

use std::{collections::BTreeMap, fs, path::Path};

use sha2::{Digest, Sha256};

use crate::{
    Error,
    scenario::{GRAPH_FOLDER, Problem},
};

/// The SHA-256 of each such file, by its name within [`GRAPH_FOLDER`].
pub(in crate::store) type UsersFiles = BTreeMap<String, String>;

/// Refuses a folder in which such a file has been changed, and brings each digest to the form that
/// line ends do not affect. Format 1 hashed a file's bytes with whatever line ends it had.
pub(in crate::store) fn check_users_files(
    folder: &Path,
    files: &mut UsersFiles,
) -> Result<(), Error> {
    for (name, stored) in files {
        let path = folder.join(GRAPH_FOLDER).join(name);
        // A lost file is no error here, since its graph gets a stand-in later.
        let Ok(bytes) = fs::read(&path) else { continue };
        // Like git, this takes a file with a zero byte for binary. That covers gzip and UTF-16.
        let with_lf = if bytes.contains(&0) {
            sha256(&bytes)
        } else {
            sha256(&with_line_ends(b"\n", &bytes))
        };
        if with_lf != *stored
            && sha256(&bytes) != *stored
            && sha256(&with_line_ends(b"\r\n", &bytes)) != *stored
        {
            let message = format!(
                "{} is not the graph file that the folder's records are made with",
                path.display()
            );
            return Err(Problem::new(message)
                .help("put the original file back, or delete this one")
                .into());
        }
        *stored = with_lf;
    }
    Ok(())
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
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
