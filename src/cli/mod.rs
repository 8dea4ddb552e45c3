//! The command line, one file a command.

mod check;
mod completions;
mod console;
mod outputs;
mod progress;
mod replay;
mod report;
mod results;
mod run;
mod scenarios;
mod stress;
mod verify;

use std::{path::PathBuf, process::ExitCode, time::Duration};

use clap::{Args, Parser, Subcommand};
use tokio_util::sync::CancellationToken;

use crate::{Error, ErrorKind, Scenario};

const INTERRUPTED: u8 = 130;

/// How long work gets to wind up after Ctrl-C before the process ends anyway.
const GRACE: Duration = Duration::from_secs(2);

/// An emulator of rumor spreading: Jumping-Push-Pull and its baselines on actix actors.
#[derive(Parser)]
#[command(
    version,
    after_help = "Start with `rumorlab run`, which compares JPP with its baselines."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario's trials and summarise them
    Run(run::Run),
    /// Check a scenario, and print it with every default as TOML
    Check(check::Check),
    /// List the built-in scenarios, or print one
    Scenarios(scenarios::Scenarios),
    /// Measure the paper's claims on real runs
    Verify(verify::Verify),
    /// Run random scenarios under a disturbed schedule, and check the model's invariants
    Stress(stress::Stress),
    /// Run a recording again, in the recorded order
    Replay(replay::Replay),
    /// Merge result folders, and summarise them
    Report(report::Report),
    /// Print a completion script for a shell
    Completions(completions::Completions),
}

/// Changes to a scenario from the command line.
#[derive(Args)]
struct Overrides {
    /// Set a dotted key to a TOML value or a bare word; on a swept key, pin it
    #[arg(long = "set", value_name = "KEY=VALUE")]
    assignments: Vec<String>,
}

impl Overrides {
    fn as_slice(&self) -> Vec<&str> {
        self.assignments.iter().map(String::as_str).collect()
    }
}

#[derive(Args)]
struct ScenarioArgs {
    /// A TOML file, or the name of a built-in scenario [default: the comparison `default`]
    scenario: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

impl ScenarioArgs {
    /// Reads the scenario, and prints its warnings.
    fn load(&self) -> Result<Scenario, Error> {
        let overrides = self.overrides.as_slice();
        let scenario = match &self.scenario {
            Some(file_or_name) => Scenario::load(file_or_name, &overrides)?,
            None => Scenario::built_in(&crate::scenario::BUILT_IN[0], &overrides)?,
        };
        console::remark_on(&scenario);
        Ok(scenario)
    }
}

/// The whole program.
pub fn main() -> ExitCode {
    let command = Cli::parse().command;
    let cancel = &cancel_on_interrupt();
    let result = match command {
        Command::Run(command) => command.run(cancel),
        Command::Check(command) => command.run(),
        Command::Scenarios(command) => command.run(),
        Command::Verify(command) => command.run(cancel),
        Command::Stress(command) => command.run(cancel),
        Command::Replay(command) => command.run(cancel),
        Command::Report(command) => command.run(cancel),
        Command::Completions(command) => command.run(),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    let status = match error.kind() {
        ErrorKind::ClosedPipe => return ExitCode::SUCCESS,
        ErrorKind::Io | ErrorKind::Failed => 1,
        ErrorKind::Input => 2,
        ErrorKind::Interrupted => INTERRUPTED,
    };
    console::error(error);
    status.into()
}

fn cancel_on_interrupt() -> CancellationToken {
    let cancel = CancellationToken::new();
    let handler = cancel.clone();
    // Without a handler Ctrl-C still ends the program, only less tidily.
    let _ = ctrlc::set_handler(move || {
        handler.cancel();
        std::thread::sleep(GRACE);
        std::process::exit(INTERRUPTED.into());
    });
    cancel
}
