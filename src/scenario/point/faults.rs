//! A point's faults.

use super::Builder;
use crate::{
    model::{log_of, paper_probability},
    network::faults::FaultModel,
};

impl Builder<'_> {
    pub(super) fn faults(&self, nodes: u32) -> FaultModel {
        FaultModel {
            crash: self
                .settings
                .value("faults.crash")
                .as_f64()
                .unwrap_or_else(|| paper_probability(log_of(nodes))),
            crash_until: self.settings.get("faults.crash_until"),
            loss: self.settings.get("faults.loss"),
            partitions: self.settings.get("faults.partitions"),
        }
    }
}
