//! The command line, one file per command.

mod check;
mod completions;
mod console;
mod progress;
mod protocols;
mod replay;
mod report;
mod results;
mod run;
mod scenarios;
mod show;
mod signals;
mod stress;
mod verify;

use std::{path::PathBuf, process::ExitCode, sync::Arc};

use clap::{Args, Parser, Subcommand};

use crate::{
    Error, ErrorKind, Scenario,
    scenario::{BUILT_IN, Intent, KeyTable, Source},
    text::is_control,
};

const STOCK_NAME: &str = env!("CARGO_PKG_NAME");

/// An emulator of rumor spreading: Jumping-Push-Pull and its baselines on actix actors.
#[derive(Parser)]
#[command(
    version,
    after_help = "Start with `rumorlab run`, which compares JPP with its baselines, or `rumorlab show`, which plays a trial."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a scenario's trials and summarise them
    #[command(after_help = example("run failures --set nodes=1000 --out results"))]
    Run(run::Run),
    /// Write a page that plays one trial
    #[command(after_help = example("show --set protocol=eager-jpp --set nodes=200 --out eager.html"))]
    Show(show::Show),
    /// Check a scenario, and print it with every default as TOML
    #[command(after_help = example("check failures --set faults.loss=0.1"))]
    Check(ScenarioArgs),
    /// List the built-in scenarios, or print one
    #[command(after_help = example("scenarios failures > mine.toml"))]
    Scenarios {
        /// The scenario to print, ready to be saved and edited
        name: Option<String>,
    },
    /// List the protocols, or print one's keys and metrics
    #[command(after_help = example("protocols jpp"))]
    Protocols {
        /// The protocol to print, with its keys, defaults and metrics
        name: Option<String>,
    },
    /// Measure the paper's claims on real runs
    #[command(after_help = example("verify --set nodes=1024 --set trials=3"))]
    Verify(verify::Verify),
    /// Look for a run in which a protocol breaks its properties, or the engine its rules
    #[command(after_help = example("stress averaging --set faults.loss=0 --set nodes=16 --runs 5"))]
    Stress(stress::Stress),
    /// Run a recording again, in the recorded order
    #[command(after_help = example("run live --set nodes=100 --trial 0 --record race.rec\nreplay race.rec"))]
    Replay(replay::Replay),
    /// Merge result folders, and summarise them
    #[command(after_help = example("run jpp --set nodes=256 --out first\nreport first --details"))]
    Report(report::Report),
    /// Print a completion script for a shell
    #[command(after_help = example("completions bash > rumorlab.bash"))]
    Completions {
        /// The shell whose syntax to use
        shell: clap_complete::Shell,
    },
}

/// The end of a command's help, from lines of arguments.
fn example(lines: &str) -> String {
    let name = program_name();
    lines.lines().fold("Example:".into(), |text, arguments| format!("{text}\n  {name} {arguments}"))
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
    fn load(&self, keys: &Arc<KeyTable>) -> Result<Scenario, Error> {
        let default = || Ok(BUILT_IN[0].source());
        let source = self.scenario.as_deref().map_or_else(default, Source::at)?;
        let scenario = Scenario::read(keys, source, &self.overrides.as_slice(), Intent::Run)?;
        console::remark_on(&scenario);
        Ok(scenario)
    }
}

/// The whole program, with the protocols of `keys`.
pub(crate) fn run(keys: Result<Arc<KeyTable>, Error>) -> ExitCode {
    let command = Cli::parse().command;
    let status = keys.and_then(|keys| command.run(&keys)).map_or_else(report_failure, |()| 0);
    signals::end_if_received();
    status.into()
}

/// Prints the error, and gives its exit status.
fn report_failure(error: Error) -> u8 {
    let status = match error.kind() {
        ErrorKind::ClosedPipe => return 0,
        ErrorKind::Io | ErrorKind::Failed => 1,
        ErrorKind::Input => 2,
        ErrorKind::Inconclusive => 3,
        ErrorKind::Interrupted => signals::INTERRUPTED,
    };
    console::error(error);
    status
}

impl Command {
    fn run(self, keys: &Arc<KeyTable>) -> Result<(), Error> {
        let cancel = &signals::watch();
        match self {
            Self::Run(command) => command.run(keys, cancel),
            Self::Show(command) => command.run(keys, cancel),
            Self::Check(scenario) => check::run(&scenario.load(keys)?),
            Self::Scenarios { name } => scenarios::run(name),
            Self::Protocols { name } => protocols::run(keys, name),
            Self::Verify(command) => command.run(cancel),
            Self::Stress(command) => command.run(keys, cancel),
            Self::Replay(command) => command.run(keys, cancel),
            Self::Report(command) => command.run(keys, cancel),
            Self::Completions { shell } => completions::run(shell),
        }
    }
}

/// The program's name, by which it completes and is installed.
fn program_name() -> String {
    let path = PathBuf::from(std::env::args_os().next().unwrap_or_default());
    path.file_stem().map_or(STOCK_NAME.into(), |name| name.to_string_lossy().into())
}

/// How to start this program in a command that it suggests. A user's own may not be on the PATH.
fn program() -> String {
    let called = std::env::args_os().next().filter(|_| program_name() != STOCK_NAME);
    called.map_or(STOCK_NAME.into(), |path| path.to_string_lossy().into())
}

/// A command as the user can paste it into a shell, with any control character spelled out.
fn shell_command(program: &str, arguments: impl IntoIterator<Item = String>) -> String {
    let quoted = |word: String| match shlex::try_quote(&word) {
        Ok(quoted) if !word.contains(is_control) => quoted.into(),
        _ => format!("$'{}'", word.as_bytes().escape_ascii()),
    };
    Vec::from_iter([program.into()].into_iter().chain(arguments).map(quoted)).join(" ")
}
