//! Keeps new trials out of a folder that has [outdated](Outdated) ones.

use std::{path::Path, sync::Arc};

use super::{Study, TRIALS, existing::ExistingFolder, lines::RecordReader};
use crate::{
    Error, Scenario,
    run::{Outdated, Revision},
    scenario::{KeyTable, Problem},
};

/// Refuses a folder with an outdated trial. If the folder's scenario cannot be loaded, as when a
/// graph file is lost, `scenario` is used instead. Other faults are reported when the folder is
/// locked.
pub(crate) fn check_extensible(
    keys: &Arc<KeyTable>,
    folder: &Path,
    scenario: Option<&Scenario>,
) -> Result<(), Error> {
    let Some(Outdated { cause, .. }) = first_outdated(keys, folder, scenario) else {
        return Ok(());
    };
    let problem = Problem::new(format!("no trial can be added to {}: {cause}", folder.display()));
    Err(problem.help("`rumorlab report` still opens it; choose another folder for `--out`").into())
}

fn first_outdated(
    keys: &Arc<KeyTable>,
    folder: &Path,
    stand_in: Option<&Scenario>,
) -> Option<Outdated> {
    let existing = ExistingFolder::read(keys, folder).ok()??;
    let revision =
        Some(existing.manifest.revision).filter(|&revision| revision < Revision::CURRENT)?;
    let stored = existing.scenarios.iter().map(|stored| stored.load(&existing.keys).ok());
    let study = Study::new(match stored.collect() {
        Some(scenarios) => scenarios,
        None => vec![stand_in?.read_with(revision.graph_reader()).ok()?],
    });
    let mut first = None;
    let _ = RecordReader(&study).read(&folder.join(TRIALS), |line| {
        let point = &study.all.points()[line.job.point];
        first = first.take().or_else(|| revision.outdated(point, line.record));
        Ok(())
    });
    first
}
