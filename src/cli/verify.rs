//! `rumorlab verify`

use clap::{Args, value_parser};
use tokio_util::sync::CancellationToken;

use super::{Overrides, console, progress, run::engine_parser};
use crate::{
    Engine, Error,
    engine::{Control, MAX_THREADS, cores},
    report,
    verify::{self, Judgement, VerifiedScenario},
};

#[derive(Args)]
#[command(after_help = "Without `--set`, it runs 10 trials of JPP on 65,536 nodes. \
    The exit status is 1 if any claim fails.")]
pub(super) struct Verify {
    #[command(flatten)]
    overrides: Overrides,
    /// What runs the nodes; the results are the same on both
    #[arg(long, default_value = "direct", value_parser = engine_parser())]
    engine: Engine,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(1..=MAX_THREADS as u64))]
    threads: Option<u64>,
    /// Print a line of JSON for each claim in place of the table
    #[arg(long)]
    json: bool,
}

impl Verify {
    pub fn run(self, cancel: &CancellationToken) -> Result<(), Error> {
        let setting = VerifiedScenario::new(&self.overrides.as_slice())?;
        console::remark_on(&setting.scenario);
        let threads = self.threads.map_or_else(cores, |threads| threads as usize);
        let control = Control { cancel: cancel.clone(), ..Control::on(threads) };
        let bar = progress::bar(setting.point().trials, "trials", &control.rounds);
        let claims = verify::claims(&setting, self.engine, control, &mut |_, _| {
            bar.inc(1);
            Ok(())
        })?;
        bar.finish_and_clear();
        let printed = if self.json {
            let line = |claim| serde_json::to_string(claim).expect("its keys are strings") + "\n";
            console::print(&claims.iter().map(line).collect::<String>())
        } else {
            console::print_styled(&report::claims::terminal(&setting, &claims))
        };
        // A closed pipe must not hide a failed claim.
        let failed = claims.iter().filter(|claim| claim.check.verdict == Judgement::Fails);
        match Vec::from_iter(failed.map(|claim| claim.claim)).as_slice() {
            [] => printed,
            names => Err(Error::failed(format!("not every claim holds: {}", names.join(", ")))),
        }
    }
}
