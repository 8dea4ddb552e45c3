//! The commands that make the trials which a merge lacks.

use std::{collections::BTreeSet, path::Path};

use super::{Merge, SCENARIO, existing::ExistingFolder, merge::most_trials};
use crate::store::shard::{Shard, ShardAssignment};

/// The most shards that are worth a command each.
const MAX_SHARDS_TO_LIST: usize = 10;

/// What follows the program's name in a command.
type Arguments = Vec<String>;

impl Merge {
    /// Commands that run the missing trials, and add them to a folder of this merge.
    pub fn resume_commands(&self, out: Option<&Path>) -> Vec<Arguments> {
        let first = &self.folders[0];
        match (out, self.incomplete_shards()) {
            (Some(out), _) => vec![run_command(out, out)],
            _ if self.folders.len() == 1 => vec![self.resume_command(first, None)],
            (None, Some(shards)) => {
                let folder_of = |shard| {
                    let own =
                        self.folders.iter().find(|folder| folder.manifest.shard == Some(shard));
                    own.unwrap_or(first)
                };
                shards
                    .into_iter()
                    .map(|shard| self.resume_command(folder_of(shard), Some(shard)))
                    .collect()
            }
            (None, None) => {
                let paths = self.folders.iter().map(|folder| argument(&folder.path));
                let tail = ["--out".into(), argument(&first.path)];
                let gather = ["report".into()].into_iter().chain(paths).chain(tail).collect();
                vec![gather, run_command(&first.path, &first.path)]
            }
        }
    }

    fn resume_command(&self, into: &ExistingFolder, shard: Option<Shard>) -> Arguments {
        let (first, trials) = (&self.folders[0], most_trials(&self.folders));
        let mut command = run_command(&first.path, &into.path);
        if first.shown_trials.is_some_and(|shown| shown < trials) {
            command.extend(["--set".into(), format!("trials={trials}")]);
        }
        command.extend(shard.into_iter().flat_map(|shard| ["--shard".into(), shard.to_string()]));
        command
    }

    /// The shards that lack a trial, if the folders are of one split and those shards are few.
    fn incomplete_shards(&self) -> Option<Vec<Shard>> {
        // Without a protocol's rules there is no telling what its trials cost.
        self.scenario.points().iter().all(|point| point.protocol.has_rules()).then_some(())?;
        let mut counts = self.folders.iter().map(|folder| Some(folder.manifest.shard?.count));
        let count =
            counts.next().flatten().filter(|&count| counts.all(|other| other == Some(count)))?;
        let assignment = ShardAssignment::new(&self.scenario, None, count);
        let mut numbers = BTreeSet::new();
        for job in self.missing() {
            numbers.extend(assignment.owner(job));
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

fn run_command(scenario_from: &Path, out: &Path) -> Arguments {
    vec!["run".into(), argument(&scenario_from.join(SCENARIO)), "--out".into(), argument(out)]
}

/// A path that cannot be taken for an option.
fn argument(path: &Path) -> String {
    let text = path.display().to_string();
    if text.starts_with('-') { format!("./{text}") } else { text }
}
