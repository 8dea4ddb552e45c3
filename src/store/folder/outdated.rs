//! Keeps new trials out of a folder that has [outdated](Outdated) ones.

use std::{path::Path, sync::Arc};

use tokio_util::sync::CancellationToken;

use super::{Merge, manifest::Manifest};
use crate::{
    Error,
    run::{Outdated, Revision},
    scenario::{KeyTable, Problem},
};

/// Refuses a folder with an outdated trial, or with a graph that may not be that of its trials.
pub(crate) fn check_extensible(
    keys: &Arc<KeyTable>,
    folder: &Path,
    cancel: &CancellationToken,
) -> Result<(), Error> {
    // Whatever keeps the manifest from being read is reported when the folder is locked.
    let manifest = Manifest::read(folder).ok().flatten();
    if manifest.is_none_or(|manifest| {
        manifest.revision == Revision::CURRENT && !manifest.has_users_files()
    }) {
        return Ok(());
    }
    let Some(Outdated { cause, .. }) = Merge::read(keys, &[folder.into()], None, cancel)?.outdated
    else {
        return Ok(());
    };
    let problem = Problem::new(format!("no trial can be added to {}: {cause}", folder.display()));
    Err(problem.help("`rumorlab report` still opens it; choose another folder for `--out`").into())
}
