//! A point's timing, and the unit of its times.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Map, json};

use super::PointBuilder;
use crate::{
    key::{time, within},
    model::Round,
    network::{Duration, Scheduler, Stream, Timing, TimingMode},
    scenario::{problem::Problem, settings::Setting},
};

const ROUND_TIME: &str = "timing.round_time";

impl PointBuilder<'_> {
    pub(super) fn timing(&mut self, nodes: u32) -> Result<Timing, Problem> {
        let slack = self.settings.value("timing.slack").as_u64();
        let sample = self.settings.value("timing.sample").as_u64().map(|size| size as u32);
        let mode = self.settings.get("timing.mode");
        let timing = Timing {
            mode,
            slack: slack.filter(|_| mode != TimingMode::Timers).unwrap_or(Round::MAX),
            sample: slack.and(sample),
            scheduler: match self.settings.value("timing.scheduler").as_str() {
                Some("adversary") => Scheduler::Adversary,
                Some("tailored") => Scheduler::Tailored,
                _ => Scheduler::Random { burst: self.settings.get("timing.burst") },
            },
            periodic: self.settings.get("timing.periodic"),
            regions: self.regions(nodes)?.map(Arc::new),
            round_time: self.duration(ROUND_TIME)?,
            latency: self.duration("timing.latency")?,
            stragglers: self.settings.table("timing.stragglers"),
            is_in_ms: self.with_unit.is_some(),
        };
        if timing.periodic && slack.is_none() {
            let message = "`timing.periodic` without a barrier is slower than a real cluster: a node \
                           plans its first round at time 0, and waits for its replies";
            let help = "in place of both keys, set `timing.mode = \"timers\"`";
            self.warn(self.problem(&["timing.periodic", "timing.slack"], message).help(help));
        }
        Ok(timing)
    }

    /// The stream, if `rumor.every` is set.
    pub(super) fn stream(&self) -> Result<Option<Stream>, Problem> {
        let every = self.settings.first_in("rumor.every").map(|_| self.duration("rumor.every"));
        let rumors = self.settings.get("rumor.count");
        Ok(every.transpose()?.map(|every| Stream { rumors, every }))
    }

    fn duration(&self, key: &str) -> Result<Duration, Problem> {
        let field = |setting: &Setting| {
            Some((within(key, &setting.key.name)?.to_owned(), setting.without_unit()))
        };
        let mut fields = Map::from_iter(self.settings.iter().filter_map(field));
        if let Some(time) = time::number_of(self.settings.value(key)).filter(|_| fields.is_empty())
        {
            return Ok(Duration::Constant(time));
        }
        let problem = |cause: &str| Err(self.problem(&[key], format!("`{key}` {cause}")));
        let Some(kind) = fields.remove("kind") else {
            return problem("needs a `kind`: exponential, uniform, log-normal or pareto");
        };
        if kind == "exponential" && self.with_unit.is_none() {
            fields.entry("mean").or_insert(1.0.into());
        }
        match Duration::deserialize(json!({ kind.as_str().unwrap_or_default(): fields })) {
            Err(cause) => problem(&format!("does not fit the kind {kind}: {cause}")),
            Ok(Duration::Uniform { min, max }) if min > max => problem("has `min` above `max`"),
            Ok(Duration::Pareto { min: 0.0, .. }) => problem("needs `min` above 0 for pareto"),
            Ok(duration) => Ok(duration),
        }
    }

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
