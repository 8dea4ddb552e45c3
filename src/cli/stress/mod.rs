//! `rumorlab stress`

mod summary;

use std::{
    panic,
    path::{Path, PathBuf},
    sync::{Arc, Once},
    time::{Duration, Instant},
};

use clap::{Args, value_parser};
use indexmap::IndexSet;
use tokio_util::sync::CancellationToken;

use super::{console, program, progress, protocols::find};
use crate::{
    Error, Scenario, TimingMode,
    engine::{Control, cores},
    scenario::{KeyTable, Point},
    stress::{Campaign, CaseChecker, Cases, Drawing, Finding, Variations},
};

#[derive(Args)]
pub(super) struct Stress {
    /// Test the protocol's properties within this TOML file or built-in scenario [default: audit the engine on any]
    #[arg(conflicts_with_all = ["protocol", "case"])]
    scenario: Option<PathBuf>,
    /// Set a key of the scenario, as for `run`
    #[arg(long = "set", value_name = "KEY=VALUE", requires = "scenario")]
    assignments: Vec<String>,
    /// Stop after K runs
    #[arg(long, value_name = "K", conflicts_with = "seconds")]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    runs: Option<u64>,
    /// Start no further run after S seconds
    #[arg(long, value_name = "S", default_value = "5", value_parser = seconds)]
    seconds: Duration,
    /// The seed from which the cases are drawn
    #[arg(long, value_name = "S", default_value_t = 1)]
    seed: u64,
    /// Draw only this protocol
    #[arg(long, value_name = "NAME", conflicts_with = "case")]
    protocol: Option<String>,
    /// Run a saved case again and again, in place of drawing cases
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
        let folder = std::env::current_dir().unwrap_or_default();
        self.run_under(keys, Control { cancel: cancel.clone(), ..Control::on(cores()) }, &folder)
    }

    /// Runs with a core for each of the control's threads, and saves a failing case in `folder`.
    fn run_under(
        &self,
        keys: &Arc<KeyTable>,
        control: Control,
        folder: &Path,
    ) -> Result<(), Error> {
        let mut notes = Vec::new();
        let cases = self.cases(keys, &mut notes)?;
        let mut campaign = Campaign::new(CaseChecker::new(control.clone()), cases, folder);
        let outcome = self.drive(&mut campaign, &control);
        // Whatever has ended the runs, those that were made are worth their report.
        let finding = outcome.as_ref().ok().and_then(Option::as_ref);
        let printed = console::print(&match self.json {
            true => summary::json_lines(&campaign, finding),
            false => summary::table(&campaign, finding, &self.source()),
        });
        if let Some(finding) = outcome? {
            // A closed pipe must not hide a violation.
            return Err(failure(&finding));
        }
        notes.iter().filter(|_| !self.json).for_each(console::note);
        printed
    }

    /// Also adds `notes` on what these cases leave untested.
    fn cases(&self, keys: &Arc<KeyTable>, notes: &mut Vec<String>) -> Result<Cases, Error> {
        if let Some(file) = &self.case {
            notes.push(
                "a case repeats one seed; without `--case`, the same file is tried on many".into(),
            );
            return Cases::load(keys, file);
        }
        let Some(file_or_name) = &self.scenario else {
            let only = self.protocol.as_deref().map(|name| find(keys, name)).transpose()?;
            let only = only.map(|protocol| protocol.name.clone());
            let drawn = keys
                .registry
                .declarations()
                .filter(|protocol| only.as_ref().is_none_or(|only| *only == protocol.name));
            let untested = Vec::from_iter(
                drawn
                    .filter(|protocol| !protocol.properties.is_empty())
                    .map(|protocol| protocol.name.as_str()),
            );
            if !untested.is_empty() {
                notes.push(format!(
                    "the properties of {} were not tested, since these runs have faults that a protocol may not allow for; `{} stress SCENARIO` tests them",
                    untested.join(", "),
                    program()
                ));
            }
            return Ok(Cases::Drawn(Drawing { keys: Arc::clone(keys), seed: self.seed, only }));
        };
        let overrides = Vec::from_iter(self.assignments.iter().map(String::as_str));
        let scenario = Scenario::load_with(keys, file_or_name, &overrides)?;
        console::remark_on(&scenario);
        notes.extend(IndexSet::<_>::from_iter(scenario.points().iter().flat_map(untested_at)));
        Ok(Cases::Varied(Box::new(Variations::new(scenario, self.seed)?)))
    }

    fn source(&self) -> String {
        match (&self.case, &self.scenario) {
            (Some(file), _) => format!("of {}", file.display()),
            (_, Some(scenario)) => format!("of {} from seed {}", scenario.display(), self.seed),
            _ => format!("from seed {}", self.seed),
        }
    }

    fn drive(&self, campaign: &mut Campaign, control: &Control) -> Result<Option<Finding>, Error> {
        let bar = match self.runs {
            Some(runs) => progress::bar(runs, "runs", &control.rounds),
            None => progress::bar(self.seconds.as_secs().max(1), "seconds", &control.rounds),
        };
        let start = Instant::now();
        loop {
            let finding = campaign.run_next()?;
            let (position, is_over) = match self.runs {
                Some(runs) => (campaign.runs, campaign.runs == runs),
                None => (start.elapsed().as_secs(), start.elapsed() >= self.seconds),
            };
            if is_over || finding.is_some() {
                return Ok(finding);
            }
            bar.set_position(position);
        }
    }
}

fn untested_at(point: &Point) -> impl Iterator<Item = String> {
    let (protocol, timing) = (&point.protocol.declaration, &point.conditions.timing);
    let properties = protocol.properties.is_empty().then(|| {
        format!("{} has no property, so only panics and the engine were tested", protocol.name)
    });
    let orders = match timing.mode {
        TimingMode::Steps if timing.may_drift() => None,
        TimingMode::Steps => Some(
            "at slack 0 the nodes stay in lockstep; to let them drift, add `--set timing.slack=4`",
        ),
        _ if !protocol.modes.contains(&TimingMode::Steps) => None,
        _ if timing.mode.has_barrier() && timing.may_drift() => {
            Some("to try every order that the slack allows, add `--set timing.mode=steps`")
        }
        _ => Some(
            "to try every order of steps, add `--set timing.mode=steps --set timing.slack=4`, or more slack",
        ),
    };
    properties.into_iter().chain(orders.map(String::from))
}

/// Shrinking runs into a protocol's panic hundreds of times.
fn print_only_the_first_panic() {
    let (print, first) = (panic::take_hook(), Once::new());
    panic::set_hook(Box::new(move |panic| first.call_once(|| print(panic))));
}

fn failure(finding: &Finding) -> Error {
    let caveat = match finding.may_shrink_further {
        true => "\n  shrinking ran out of time, so a smaller case may fail too",
        false => "",
    };
    let sequel = match &finding.file {
        Ok(_) => format!("to repeat it: {}", finding.command(&program()).unwrap_or_default()),
        Err(error) => error.to_string(),
    };
    Error::failed(format!("{}{caveat}\n  {sequel}", finding.violation))
}

#[cfg(test)]
mod tests {
    use clap::Parser;
    use tempfile::TempDir;

    use super::*;
    use crate::{
        ErrorKind,
        cli::{Cli, Command},
        engine::planted::Planted,
    };

    fn run(command: &str, planted: Option<Planted>, folder: &Path) -> Result<(), Error> {
        let Command::Stress(stress) = Cli::parse_from(shlex::split(command).unwrap()).command
        else {
            panic!("`{command}` is another command")
        };
        stress.run_under(KeyTable::built_in(), Control { planted, ..Control::on(2) }, folder)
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
        for part in ["cannot write", "# stress = { format = 1", "nodes = "] {
            assert!(message.to_string().contains(part), "{message}");
        }
    }
}
