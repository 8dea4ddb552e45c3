//! `rumorlab completions`

use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, console, program_name};
use crate::Error;

#[derive(Args)]
pub(super) struct Completions {
    /// The shell whose syntax to use
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<(), Error> {
        // The generator panics if a write fails, so it does not get to write to a pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), program_name(), &mut script);
        console::print(&String::from_utf8_lossy(&script))
    }
}
