//! What a scenario aims at. It changes no trial, only what is reported.

use serde::Deserialize;

use super::PointBuilder;
use crate::{model::Z, network::TimingMode, scenario::problem::Problem};

/// The shares of the nodes, or of a stream's deliveries, whose times a record has.
pub(crate) const REACHES: [f64; 5] = [0.5, 0.9, 0.99, 0.999, 1.0];

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub(crate) struct Target {
    /// One of [`REACHES`].
    pub reach: f64,
    pub within: Option<f64>,
    /// The share of the trials that have to pass.
    pub reliability: f64,
    pub least: Cost,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Cost {
    Bits,
    Calls,
    Messages,
    Time,
}

impl PointBuilder<'_> {
    pub(super) fn target(&mut self, mode: TimingMode) -> Result<Option<Target>, Problem> {
        let settings = self.settings;
        if !settings.iter().any(|setting| setting.key.is_of_target()) {
            return Ok(None);
        }
        let target: Target = settings.table("target");
        if !REACHES.contains(&target.reach) {
            let message = "`target.reach` must be 0.5, 0.9, 0.99, 0.999 or 1";
            return Err(self.problem(&["target.reach"], message));
        } else if !mode.has_time() && (target.within.is_some() || target.least == Cost::Time) {
            let message = format!("the target has a time, and {} mode has none", mode.name());
            return Err(self.problem(&["target.within", "target.least", "timing.mode"], message));
        }
        // Wilson's interval of n passes in n trials begins at n / (n + Z²).
        let Target { reliability, .. } = target;
        let (needed, trials) =
            ((Z * Z * reliability / (1.0 - reliability)).ceil(), settings.get::<u64>("trials"));
        if (trials as f64) < needed {
            let message = format!(
                "a reliability of {reliability} takes {needed} trials to show, and `trials` is {trials}"
            );
            let problem = self.problem(&["trials", "target.reliability"], message);
            self.warn(problem.help("no point can meet the target: raise `trials`"));
        }
        Ok(Some(target))
    }
}
