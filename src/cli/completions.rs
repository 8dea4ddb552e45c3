//! `rumorlab completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, console, program_name};
use crate::Error;

pub(super) fn run(shell: Shell) -> Result<(), Error> {
    // The generator panics if a write fails, so it does not get to write to a pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), program_name(), &mut script);
    console::print(&String::from_utf8_lossy(&script))
}
