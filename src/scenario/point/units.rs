//! A scenario's times are all in milliseconds, or all in a unit that it does not name.

use super::PointBuilder;
use crate::{
    network::TimingMode,
    scenario::{problem::Problem, settings::Setting},
};

const ROUND_TIME: &str = "timing.round_time";

impl PointBuilder<'_> {
    /// Refuses a time that could be in another unit than the others.
    pub(super) fn check_units(&self, mode: TimingMode) -> Result<(), Problem> {
        let Some(with_unit) = self.with_unit else { return Ok(()) };
        let cause = format!("`{}` makes this scenario's times milliseconds", with_unit.key.name);
        let is_bare = |setting: &&Setting| {
            setting.is_time() && setting.value.as_f64().is_some_and(|time| time != 0.0)
        };
        let problem = if mode == TimingMode::Poisson {
            self.problem(
                &["timing.mode"],
                format!("{cause}, and a Poisson clock has a unit of its own"),
            )
        } else if let Some(bare) = self.settings.iter().find(is_bare) {
            Problem::new(format!("`{}` needs a unit, since {cause}", bare.key.name))
                .on(&bare.place)
                .help("write it as a string with `us`, `ms`, `s` or `min`, such as \"200ms\"")
        } else if mode.has_durations() && self.settings.first_in(ROUND_TIME).is_none() {
            Problem::new(format!("`{ROUND_TIME}` must be set, since {cause}"))
                .help(format!("for instance `{ROUND_TIME} = \"200ms\"`"))
        } else {
            return Ok(());
        };
        Err(problem.on(&with_unit.place))
    }
}
