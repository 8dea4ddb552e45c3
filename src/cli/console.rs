//! Results go to standard output and everything else to standard error, in colour only on a terminal.

use std::{collections::BTreeSet, fmt::Display, io::Write};

use anstyle::AnsiColor;

use crate::{Error, Scenario, text::plain};

/// Prints text that may hold ANSI styles.
pub(super) fn print_styled(text: &str) -> Result<(), Error> {
    write(anstream::stdout(), text)
}

/// Prints text exactly as it is.
pub(super) fn print(text: &str) -> Result<(), Error> {
    if cfg!(test) {
        // The test harness captures only what goes through this macro.
        print!("{text}");
        return Ok(());
    }
    write(std::io::stdout(), text)
}

fn write(mut stream: impl Write, text: &str) -> Result<(), Error> {
    let written = stream.write_all(text.as_bytes()).and_then(|()| stream.flush());
    written.map_err(|error| Error::io("write to standard output", &error))
}

pub(super) fn error(message: impl Display) {
    remark("error", AnsiColor::Red, message);
}

pub(super) fn warning(message: impl Display) {
    remark("warning", AnsiColor::Yellow, message);
}

pub(super) fn note(message: impl Display) {
    remark("note", AnsiColor::Cyan, message);
}

/// Prints a scenario's warnings, and how its graph files were read.
pub(super) fn remark_on(scenario: &Scenario) {
    scenario.graph_notes(true).into_iter().for_each(note);
    scenario.problems().iter().for_each(warning);
}

/// Says why stored records are printed in place of their summary.
pub(super) fn warn_of_bare_records(cause: &Error) {
    warning(format_args!(
        "these are the stored records without a summary, since their scenario cannot be read: {cause}"
    ));
}

/// Warns if the trials of a result folder come from more than one version of the program.
pub(super) fn remark_on_versions(versions: &BTreeSet<String>) {
    if versions.len() > 1 {
        let versions = Vec::from_iter(versions.iter().cloned()).join(", ");
        warning(format_args!(
            "several versions of rumorlab have written these results: {versions}"
        ));
    }
}

fn remark(label: &str, colour: AnsiColor, message: impl Display) {
    let style = colour.on_default().bold();
    // A message may quote a name, a label or a path.
    let message = Vec::from_iter(message.to_string().split('\n').map(plain)).join("\n");
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}: {message}");
}
