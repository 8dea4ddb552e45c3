//! The commands that make the trials which a merge lacks.

use std::{collections::BTreeSet, path::Path};

use super::{Merge, SCENARIO, existing::ExistingFolder};
use crate::{
    scenario::ScenarioIdentity,
    store::{
        output::path_argument,
        shard::{Selection, Shard},
    },
};

/// If more shards than this lack trials, one command is given for all of them.
const MAX_SHARDS_TO_LIST: usize = 10;

/// What follows the program's name in a command.
type Arguments = Vec<String>;

impl Merge {
    /// Commands that run the missing trials, and add them to a folder of this merge.
    pub fn resume_commands(&self, out: Option<&Path>) -> Vec<Arguments> {
        let first = &self.folders[0];
        match (out, self.folder_with_the_scenario(), self.incomplete_shards()) {
            (Some(out), ..) => vec![run_command(out, out)],
            (None, Some(source), _) if self.folders.len() == 1 => vec![run_command(source, source)],
            (None, Some(source), Some(shards)) => {
                let command = |shard: Shard| {
                    let own = self.folders.iter().find(|folder| shard_of(folder) == Some(shard));
                    let run = run_command(source, own.map_or(source, |folder| &folder.path));
                    [run, vec!["--shard".into(), shard.to_string()]].concat()
                };
                shards.into_iter().map(command).collect()
            }
            _ => {
                let paths = self.folders.iter().map(|folder| path_argument(&folder.path));
                let tail = ["--out".into(), path_argument(&first.path)];
                let gather = ["report".into()].into_iter().chain(paths).chain(tail).collect();
                vec![gather, run_command(&first.path, &first.path)]
            }
        }
    }

    /// A folder whose `scenario.toml` has the merge's trials and its points in their order, and is
    /// therefore split into the same shards.
    fn folder_with_the_scenario(&self) -> Option<&Path> {
        let scenario = self.log.study.asked();
        let asked = ScenarioIdentity::of(scenario, scenario.keys()).ok()?;
        let has_it = |folder: &&ExistingFolder| {
            let copy = folder.copy.as_ref().map(|copy| &copy.identity);
            copy.is_some_and(|copy| copy.sweeps_like(&asked) && copy.covers(&asked))
        };
        Some(&self.folders.iter().find(has_it)?.path)
    }

    /// The shards that lack a trial, if the folders are of one split and those shards are few.
    fn incomplete_shards(&self) -> Option<Vec<Shard>> {
        let scenario = self.log.study.asked();
        // Shards go by cost, which is unknown for a protocol that this program cannot run.
        scenario.points().iter().all(|point| point.protocol.has_rules()).then_some(())?;
        let mut counts = self.folders.iter().map(|folder| Some(shard_of(folder)?.count));
        let count =
            counts.next().flatten().filter(|&count| counts.all(|other| other == Some(count)))?;
        let split = Selection::new(scenario, None, Some(Shard { number: 1, count }));
        let mut numbers = BTreeSet::new();
        for job in self.missing() {
            numbers.extend(split.owner(job));
            if numbers.len() > MAX_SHARDS_TO_LIST {
                return None;
            }
            if numbers.len() == count as usize {
                break;
            }
        }
        Some(numbers.into_iter().map(|number| Shard { number, count }).collect())
    }
}

fn shard_of(folder: &ExistingFolder) -> Option<Shard> {
    folder.manifest.shard.as_ref()?.parse().ok()
}

fn run_command(scenario_from: &Path, out: &Path) -> Arguments {
    vec![
        "run".into(),
        path_argument(&scenario_from.join(SCENARIO)),
        "--out".into(),
        path_argument(out),
    ]
}
