//! Keeps trials on a graph that version 0.1.0 misread apart from those on the right graph.

use std::path::Path;

use super::{TRIALS, existing::ExistingFolder, manifest::Manifest};
use crate::{
    Error, Scenario,
    graph_file::{self, Options, Reader},
    scenario::{GRAPH_FOLDER, Problem},
};

/// Why no trial can be added to `folder`, if its graph was misread. The `scenarios` stand in for
/// any copy of a graph file that it has lost.
pub(crate) fn refusal_to_extend(folder: &Path, scenarios: &[Scenario]) -> Option<Error> {
    let manifest = Manifest::read(folder).ok()??;
    if manifest.graph_reader == Reader::Current || !folder.join(TRIALS).exists() {
        return None;
    }
    let originals = scenarios.iter().flat_map(Scenario::graph_files);
    let originals = Vec::from_iter(originals.map(|(name, file)| (name, &*file.path)));
    let (name, cause) = manifest.graphs.keys().find_map(|name| {
        let copy = folder.join(GRAPH_FOLDER).join(name);
        // A file that is not swept may have been renamed.
        let original = originals.iter().find(|(other, _)| other == name).or(originals.first());
        let path = if copy.exists() { &copy } else { original?.1 };
        let file = graph_file::load(path, &Options::default(), Reader::First).ok()?;
        Some((name, file.reading.misread?))
    })?;
    let problem =
        Problem::new(format!("no trial can be added to {}: {name}: {cause}", folder.display()));
    let help = "`rumorlab report` still opens it; choose another folder for `--out`";
    Some(problem.help(help).into())
}

/// Refuses to merge the `folders`, which have these `scenarios`, unless one reader made all their graphs.
pub(super) fn check_merge(folders: &[ExistingFolder], scenarios: &[Scenario]) -> Result<(), Error> {
    let later = folders.iter().find(|folder| folder.manifest.graph_reader == Reader::Current);
    later.zip(scenarios.iter().find_map(Scenario::misreading)).map_or(Ok(()), |(later, cause)| {
        let problem = Problem::new(format!(
            "{} cannot be merged with results on a misread graph: {cause}",
            later.path.display()
        ));
        Err(problem.help("report them apart").into())
    })
}
