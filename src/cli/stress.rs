//! `rumorlab stress`

use std::sync::Arc;
use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use clap::{Args, value_parser};
use serde_json::json;
use tokio_util::sync::CancellationToken;

use super::{console, program, progress, protocols::find};
use crate::{
    Error,
    engine::Control,
    engine::cores,
    scenario::KeyTable,
    stress::{Campaign, CaseChecker, Cases, Drawing, Finding, OCCURRENCES},
};

#[derive(Args)]
pub(super) struct Stress {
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
        let only = self.protocol.as_deref().map(|name| find(keys, name)).transpose()?;
        let only = only.map(|protocol| protocol.name.clone());
        let cases = match &self.case {
            Some(file) => Cases::load(keys, file)?,
            None => Cases::Drawn(Drawing { keys: Arc::clone(keys), seed: self.seed, only }),
        };
        let mut campaign = Campaign::new(CaseChecker::new(control.clone()), cases, folder);
        let outcome = self.drive(&mut campaign, &control);
        // Whatever has ended the runs, those that were made are worth their report.
        let finding = outcome.as_ref().ok().and_then(Option::as_ref);
        let report =
            if self.json { json_lines(&campaign, finding) } else { self.table(&campaign, finding) };
        let printed = console::print(&report);
        // A closed pipe must not hide a violation.
        outcome?.map_or(printed, |finding| Err(failure(&finding)))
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

    fn table(&self, campaign: &Campaign, finding: Option<&Finding>) -> String {
        let mut lines = Vec::new();
        let mut missed = 0;
        for (heading, events) in OCCURRENCES {
            lines.push(format!("{heading:<48} {:>11} {:>8}", "times", "in runs"));
            for &(event, description) in events {
                let frequency = campaign.coverage.of(event);
                missed += usize::from(frequency.times == 0);
                lines.push(match frequency.times {
                    0 => format!("  {description:<46} {:>11}", "never"),
                    times => format!("  {description:<46} {times:>11} {:>8}", frequency.runs),
                });
            }
            lines.push(String::new());
        }
        if missed > 0 {
            lines.push(format!("{missed} of these never happened, and so went untested."));
        }
        let runs = if campaign.runs == 1 { "run" } else { "runs" };
        let source = match &self.case {
            Some(file) => format!("of {}", file.display()),
            None => format!("from seed {}", self.seed),
        };
        let verdict = if finding.is_some() { "a violation in the last" } else { "no violation" };
        lines.push(format!("{} {runs} {source}: {verdict}.\n", campaign.runs));
        lines.join("\n")
    }
}

fn json_lines(campaign: &Campaign, finding: Option<&Finding>) -> String {
    let events = OCCURRENCES.iter().flat_map(|(group, events)| {
        events.iter().map(move |&(event, _)| {
            let frequency = campaign.coverage.of(event);
            json!({ "event": event, "group": group, "times": frequency.times, "in_runs": frequency.runs })
        })
    });
    let violation = finding.map(|finding| {
        let case = finding.file.as_ref().ok().map(|file| file.to_string_lossy());
        let violation = &finding.violation;
        json!({ "rule": violation.rule, "detail": violation.detail, "case": case, "repeat": finding.command(&program()) })
    });
    let total = json!({ "runs": campaign.runs, "violations": u8::from(finding.is_some()) });
    events.chain(violation).chain([total]).map(|line| format!("{line}\n")).collect()
}

fn failure(finding: &Finding) -> Error {
    let sequel = match &finding.file {
        Ok(_) => format!("to repeat it: {}", finding.command(&program()).unwrap_or_default()),
        Err(error) => error.to_string(),
    };
    Error::failed(format!("{}\n  {sequel}", finding.violation))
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
