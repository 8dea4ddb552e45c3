//! A point's faults.

use std::sync::Arc;

use super::PointBuilder;
use crate::{
    model::{Round, log_of, paper_probability},
    network::{
        churn::Churn,
        faults::FaultModel,
        partitions::{Partition, Partitions},
        timing::TimingMode,
    },
    scenario::problem::Problem,
};

impl PointBuilder<'_> {
    pub(super) fn faults(&mut self, nodes: u32, mode: TimingMode) -> Result<FaultModel, Problem> {
        const CHURN: [&str; 2] = ["faults.churn.up", "faults.churn.down"];
        let crash = self.settings.value("faults.crash").as_f64();
        let has_churn = self.has_all_or_none(&CHURN, &CHURN)?;
        Ok(FaultModel {
            crash: crash.unwrap_or_else(|| paper_probability(log_of(nodes))),
            crash_until: self.settings.get("faults.crash_until"),
            loss: self.settings.get("faults.loss"),
            partitions: self.partitions(mode),
            churn: has_churn.then(|| self.settings.table::<Churn>("faults.churn")),
        })
    }

    fn partitions(&mut self, mode: TimingMode) -> Arc<Partitions> {
        const KEY: &str = "faults.partitions";
        let settings = self.settings;
        let partitions = self.shared(KEY, || Partitions::new(settings.get(KEY)));
        let [max_rounds, rumors] =
            ["max_rounds", "rumor.count"].map(|it| self.settings.get::<Round>(it));
        // A Poisson clock can tick more often than time passes.
        let is_late =
            |cut: &&Partition| cut.from > max_rounds * rumors && mode != TimingMode::Poisson;
        if let Some(Partition { from, .. }) = partitions.iter().find(is_late) {
            let message = format!(
                "a partition starts in round {from}, after `max_rounds` = {max_rounds} has ended the run"
            );
            let problem = self.problem(&[KEY, "max_rounds"], message);
            self.warn(problem.help("lower its `from`, or raise `max_rounds`"));
        }
        partitions
    }
}
