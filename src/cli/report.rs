//! `rumorlab report`

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    sync::Arc,
};

use clap::Args;
use indicatif::HumanCount;
use tokio_util::sync::CancellationToken;

use super::{
    console, program,
    results::{Form, Results},
    shell_command,
};
use crate::{
    Error,
    memory::Room,
    scenario::{KeyTable, Problem},
    store::{Merge, resolved, unopenable},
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
        let merge = match Merge::read(keys, &self.folders, out, cancel) {
            Ok(merge) => merge,
            Err(error) => return self.print_bare_records(keys).unwrap_or(Err(error)),
        };
        let (all, free) = (&merge.log.study.all, Room::now(0).free);
        let needed = self.form.bytes(all, out.is_some());
        if needed > free {
            return Err(Problem::too_large_for_memory(all.points().len(), needed, free).into());
        }
        if let Some(out) = out {
            self.form.write_report(merge.write(out)?)?;
        }
        console::remark_on_versions(&merge.versions());
        console::remark_on(all);
        let outdated = merge.outdated.as_ref().map(|outdated| outdated.cause.clone());
        match outdated.or_else(|| all.refusal().map(Problem::to_sentence)) {
            Some(cause) => {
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

    /// The last resort for one folder whose scenario cannot be opened. It is `None` for any other.
    fn print_bare_records(&self, keys: &Arc<KeyTable>) -> Option<Result<(), Error>> {
        let [folder] = &self.folders[..] else { return None };
        self.out.as_ref().is_none_or(|out| resolved(out) == resolved(folder)).then_some(())?;
        let (cause, records) = unopenable(keys, folder)?;
        console::warn_of_bare_records(&cause);
        console::note(format_args!("{} is left as it is, with its report", folder.display()));
        let unreadable = Error::cannot("read", &records);
        Some(File::open(&records).map_err(unreadable).and_then(|file| {
            let mut lines = BufReader::new(file).lines();
            lines.try_for_each(|line| console::print(&(line.map_err(unreadable)? + "\n")))
        }))
    }
}

fn warn_of_missing(merge: &Merge, out: Option<&Path>) {
    let Some(first) = merge.missing().next() else { return };
    let asked = merge.log.study.asked();
    let total: u64 = asked.points().iter().map(|point| point.trials).sum();
    let missing = total - merge.log.jobs_of(asked).count() as u64;
    let lacking = asked.points().iter().find(|point| !point.protocol.has_rules());
    // Only the program that has the protocol can make its trials.
    let program =
        lacking.map_or_else(program, |point| format!("PROGRAM-WITH-{}", point.protocol.name()));
    let commands = merge.resume_commands(out).into_iter();
    let commands = commands.map(|arguments| format!("\n  {}", shell_command(&program, arguments)));
    console::warning(format_args!(
        "{} of {} trials are missing, starting with {}; to make them, run{}",
        HumanCount(missing),
        HumanCount(total),
        first.describe(asked),
        String::from_iter(commands)
    ));
}
