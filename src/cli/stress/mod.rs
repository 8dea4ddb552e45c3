//! `rumorlab stress`

mod summary;
mod untested;

use std::{
    panic,
    path::{Path, PathBuf},
    sync::{Arc, Once},
    time::{Duration, Instant},
};

use clap::{Args, value_parser};
use tokio_util::sync::CancellationToken;

use super::{console, program, progress, protocols::find, shell_command};
use crate::{
    Error, ErrorKind, Scenario,
    engine::{Control, cores},
    scenario::{Intent, KeyTable, Source},
    store::path_argument,
    stress::{
        Campaign, CaseChecker, Cases, DEFAULT_TIME, Drawing, Finding, Limits, SavedCase, Variations,
    },
};

/// Up to this size, a run with its properties takes seconds at most.
const QUICK_NODES: u32 = 1024;

#[derive(Args)]
pub(super) struct Stress {
    /// Test the protocol's properties within this TOML file or built-in scenario [default: audit the engine on any]
    #[arg(conflicts_with_all = ["protocol", "case"])]
    scenario: Option<PathBuf>,
    /// Set a key of the scenario or the case, as for `run`
    #[arg(long = "set", value_name = "KEY=VALUE")]
    assignments: Vec<String>,
    /// Stop after K runs
    #[arg(long, value_name = "K")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    runs: Option<u64>,
    /// Stop after S seconds, and give up what is under way [default: 5, or as long as it takes to try every point]
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<Duration>,
    /// The seed from which the cases are drawn [default: the scenario's, or 1]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,
    /// How many runs are made side by side, which changes no result [default: all cores]
    #[arg(long, value_name = "T")]
    threads: Option<usize>,
    /// Draw only this protocol
    #[arg(long, value_name = "NAME", conflicts_with = "case")]
    protocol: Option<String>,
    /// Repeat a saved case, in place of drawing cases
    #[arg(long, value_name = "FILE", conflicts_with = "seed")]
    case: Option<PathBuf>,
    /// Print JSON lines in place of the table
    #[arg(long)]
    json: bool,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a number of seconds above 0")
}

impl Stress {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        print_only_the_first_panic();
        let control = Control { cancel: cancel.clone(), ..Control::on(cores()) };
        self.run_under(keys, &CaseChecker::new(control), Path::new(""))
    }

    /// Runs with a core for each of the checker's threads, and saves a failing case in `folder`.
    fn run_under(
        &self,
        keys: &Arc<KeyTable>,
        checker: &CaseChecker,
        folder: &Path,
    ) -> Result<(), Error> {
        let cases = self.cases(keys)?;
        let mut campaign = Campaign::new(checker.clone(), cases);
        let outcome = self.drive(&mut campaign, &checker.control);
        if campaign.coverage.runs == 0
            && outcome.as_ref().is_err_and(|error| error.kind() == ErrorKind::Input)
        {
            return outcome.map(drop);
        }
        // Whatever has ended the runs, those that were made are worth their report.
        let finding = outcome.as_ref().ok().and_then(Option::as_ref);
        let verdict = campaign.verdict(finding);
        let failure = finding.map(|finding| self.failure(finding, &campaign.cases, folder));
        let printed = console::print(&match self.json {
            true => summary::json_lines(&campaign, failure.as_ref(), &verdict),
            false => summary::table(&campaign, &verdict, &self.source(&campaign.cases)),
        });
        if let Some(Failure { finding, saved }) = failure {
            // A closed pipe must not hide a violation.
            return Err(Error::failed(match saved {
                Ok((_, command)) => format!("{finding}\n  to repeat it: {command}"),
                Err(error) => format!("{finding}\n  {error}"),
            }));
        }
        outcome?;
        if !self.json {
            untested::notes(&campaign, |more| self.load(keys, more).is_ok())
                .iter()
                .for_each(console::note);
        }
        verdict.unless_inconclusive().and(printed)
    }

    fn cases(&self, keys: &Arc<KeyTable>) -> Result<Cases, Error> {
        if let Some(file) = &self.case {
            let saved = SavedCase::read(keys, Source::file(file)?, &self.overrides(&[]))?;
            saved.warnings.iter().for_each(console::warning);
            return Ok(Cases::Saved(Box::new(saved)));
        } else if let Some(scenario) = self.load(keys, &[])? {
            console::remark_on(&scenario);
            let is_slow =
                scenario.points().iter().any(|point| point.conditions.nodes > QUICK_NODES);
            if is_slow && scenario.sets(0, "nodes") && !self.json {
                console::note(
                    "a run on so many nodes may take long; a lower `nodes`, or none, gives more runs",
                );
            }
            return Ok(Cases::Varied(Box::new(Variations::new(scenario, self.seed)?)));
        } else if !self.assignments.is_empty() {
            return Err(Error::input("`--set` needs a scenario or a `--case` to change"));
        }
        let only = self.protocol.as_deref().map(|name| find(keys, name)).transpose()?;
        let only = only.map(|protocol| protocol.name.clone());
        Ok(Cases::Drawn(Drawing { keys: Arc::clone(keys), seed: self.seed.unwrap_or(1), only }))
    }

    /// The scenario, if one is given, with `more` overrides after the user's.
    fn load(&self, keys: &Arc<KeyTable>, more: &[&str]) -> Result<Option<Scenario>, Error> {
        let load = |path: &PathBuf| {
            Scenario::read(keys, Source::at(path)?, &self.overrides(more), Intent::Run)
        };
        self.scenario.as_ref().map(load).transpose()
    }

    fn overrides<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        self.assignments.iter().map(String::as_str).chain(more.iter().copied()).collect()
    }

    fn source(&self, cases: &Cases) -> String {
        let file = self.case.as_ref().or(self.scenario.as_ref());
        let of_file = file.map(|file| format!("of {}", file.display()));
        let from_seed = cases.seed().map(|seed| format!("from seed {seed}"));
        Vec::from_iter(of_file.into_iter().chain(from_seed)).join(" ")
    }

    fn drive(&self, campaign: &mut Campaign, control: &Control) -> Result<Option<Finding>, Error> {
        let seconds = self.seconds.unwrap_or(DEFAULT_TIME).as_secs().max(1);
        let bar = match self.runs {
            Some(runs) => progress::bar(runs, "runs", &control.rounds),
            None => progress::bar(seconds, "seconds", &control.rounds),
        };
        let start = Instant::now();
        let position = |runs| if self.runs.is_some() { runs } else { start.elapsed().as_secs() };
        let limits = Limits { runs: self.runs, time: self.seconds, threads: self.threads };
        campaign.run(limits, &|runs| bar.set_position(position(runs)))
    }

    /// Saves the finding's case, unless it is the one that was given.
    fn file_of(&self, finding: &Finding, cases: &Cases, folder: &Path) -> Result<PathBuf, Error> {
        let Some((case, seed)) = finding.case.as_ref().zip(cases.seed()) else {
            return Ok(self.case.clone().unwrap_or_default());
        };
        case.save(folder, &format!("stress-{seed}-{}", finding.run)).map_err(|error| {
            let text = case.compact_text().unwrap_or_else(|_| case.text());
            Error::failed(format!("{error}; the case is:\n{}", text.trim_end()))
        })
    }

    fn failure<'a>(&self, finding: &'a Finding, cases: &Cases, folder: &Path) -> Failure<'a> {
        let saved = self.file_of(finding, cases, folder).map(|file| {
            let mut arguments = vec!["stress".into(), "--case".into(), path_argument(&file)];
            // A case that was saved just now has the overrides in it.
            let overrides = self.assignments.iter().filter(|_| finding.case.is_none());
            arguments.extend(overrides.flat_map(|assignment| ["--set".into(), assignment.clone()]));
            (file, shell_command(&program(), arguments))
        });
        Failure { finding, saved }
    }
}

/// A finding, with the way to repeat it.
struct Failure<'a> {
    finding: &'a Finding,
    /// The case's file, and the shell command that runs it again. If the file could not be written,
    /// the error holds the case's text.
    saved: Result<(PathBuf, String), Error>,
}

/// Shrinking runs into a protocol's panic hundreds of times.
fn print_only_the_first_panic() {
    let (print, first) = (panic::take_hook(), Once::new());
    panic::set_hook(Box::new(move |panic| first.call_once(|| print(panic))));
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use tempfile::TempDir;

    use super::*;
    use crate::{
        cli::{Cli, Command},
        stress::tests::planted::Planted,
    };

    fn run(command: &str, planted: Option<Planted>, folder: &Path) -> Result<(), Error> {
        let Command::Stress(stress) = Cli::parse_from(shlex::split(command).unwrap()).command
        else {
            panic!("`{command}` is another command")
        };
        let checker = match planted {
            Some(defect) => defect.checker(Control::on(2)),
            None => CaseChecker::new(Control::on(2)),
        };
        stress.run_under(KeyTable::built_in(), &checker, folder)
    }

    #[test]
    fn a_violation_fails_the_command_and_names_one_that_repeats_it() {
        let folder = TempDir::with_prefix("it's a $folder ").unwrap();
        let defect = Some(Planted::DoubledDelivery);
        let error = run("rumorlab stress --runs 50 --json", defect, folder.path()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Failed);

        let message = error.to_string();
        let (_, repeat) = message.split_once("to repeat it: ").unwrap();
        let again = run(&format!("{repeat} --json"), defect, folder.path()).unwrap_err();
        assert!(again.to_string().contains("closed exactly once"), "{again}");
        run(&format!("{repeat} --runs 3 --json"), None, folder.path()).unwrap();
    }

    #[test]
    fn a_case_that_cannot_be_saved_is_printed() {
        let folder = TempDir::new().unwrap();
        let (defect, missing) = (Some(Planted::DoubledDelivery), folder.path().join("missing"));
        let message = run("rumorlab stress --runs 50 --json", defect, &missing).unwrap_err();
        for part in ["cannot write", "# stress = { format = 3", "nodes = "] {
            assert!(message.to_string().contains(part), "{message}");
        }
    }
}
