//! `rumorlab report`

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use indicatif::HumanCount;
use tokio_util::sync::CancellationToken;

use super::{
    console, program,
    results::{Form, Results},
};
use crate::{
    Error,
    memory::Room,
    run::Outdated,
    scenario::{KeyTable, Problem},
    store::folder::Merge,
    text::is_control,
};

#[derive(Args)]
pub(super) struct Report {
    /// Result folders of one experiment, in any order
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Write the merged result folder here; it may be new, or hold trials of the same experiment
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    form: Form,
}

impl Report {
    pub fn run(self, keys: &Arc<KeyTable>, cancel: &CancellationToken) -> Result<(), Error> {
        let out = self.out.as_deref();
        let merge = Merge::read(keys, &self.folders, out, cancel)?;
        let (all, free) = (&merge.study.all, Room::now(0).free);
        let needed = self.form.bytes(all, out.is_some());
        if needed > free {
            return Err(Problem::too_large_for_memory(all.points().len(), needed, free).into());
        }
        if let Some(out) = out {
            self.form.write_report(merge.write(out)?)?;
        }
        console::remark_on_versions(&merge.versions());
        if merge.have_other_targets {
            console::note(
                "the folders have different targets, and the summary names the one that it uses",
            );
        }
        match &merge.outdated {
            Some(Outdated { cause, .. }) => {
                console::warning(format_args!("no trial can be added to these results: {cause}"))
            }
            None => warn_of_missing(&merge, out),
        }
        let mut results = Results::new(all, merge.revision, self.form);
        for job in merge.log.jobs() {
            results.add(job.point, &merge.log.record(job)?)?;
        }
        results.finish()?;
        out.into_iter().for_each(|out| self.form.remark_on_report(Some(out)));
        Ok(())
    }
}

fn warn_of_missing(merge: &Merge, out: Option<&Path>) {
    let Some(first) = merge.missing().next() else { return };
    let points = merge.study.all.points();
    let total: u64 = points.iter().map(|point| point.trials).sum();
    let stored = merge.log.jobs().filter(|job| job.trial < points[job.point].trials);
    let missing = total - stored.count() as u64;
    let lacking = merge.study.asked().points().iter().find(|point| !point.protocol.has_rules());
    // Only the program that has the protocol can make its trials.
    let program =
        lacking.map_or_else(program, |point| format!("PROGRAM-WITH-{}", point.protocol.name()));
    let commands = merge.resume_commands(out).into_iter().map(|arguments| {
        let words = [&program].into_iter().chain(&arguments).map(|word| quoted(word));
        format!("\n  {}", Vec::from_iter(words).join(" "))
    });
    console::warning(format_args!(
        "{} of {} trials are missing, starting with {}; to make them, run{}",
        HumanCount(missing),
        HumanCount(total),
        first.describe(merge.study.asked()),
        String::from_iter(commands)
    ));
}

/// A word as a shell needs it, with any control character spelled out.
pub(super) fn quoted(word: &str) -> String {
    match shlex::try_quote(word) {
        Ok(quoted) if !word.contains(is_control) => quoted.into(),
        _ => format!("$'{}'", word.as_bytes().escape_ascii()),
    }
}
