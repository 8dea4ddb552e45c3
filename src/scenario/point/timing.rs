//! A point's timing.

use std::sync::Arc;

use super::{PointBuilder, regions};
use crate::{
    key::{time, within},
    model::Round,
    network::{
        Stream,
        timing::{Duration, Scheduler, Timing, TimingMode},
    },
    scenario::problem::Problem,
    text::one_of,
};

impl PointBuilder<'_> {
    pub(super) fn timing(&mut self, nodes: u32) -> Result<Timing, Problem> {
        let slack = self.settings.value("timing.slack").as_u64();
        let sample = self.settings.value("timing.sample").as_u64().map(|size| size as u32);
        let mode = self.settings.get("timing.mode");
        self.require(self.check_units(mode))?;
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
            round_time: self.duration("timing.round_time")?,
            latency: self.duration("timing.latency")?,
            stragglers: self.settings.table("timing.stragglers"),
            is_in_ms: self.with_unit.is_some(),
        };
        self.require(self.check_keys_fit_mode(&timing))?;
        if timing.periodic && slack.is_none() {
            let message = "`timing.periodic` without a barrier is slower than a real cluster: a node \
                           plans its first round at time 0, and waits for its replies";
            let help = "in place of both keys, set `timing.mode = \"timers\"`";
            self.warn(self.problem(&["timing.periodic", "timing.slack"], message).help(help));
        }
        if mode == TimingMode::Steps && timing.scheduler.is_adversary() {
            self.require(self.check_adversary(&timing, sample.is_some()))?;
        }
        Ok(timing)
    }

    fn check_keys_fit_mode(&self, timing: &Timing) -> Result<(), Problem> {
        let (mode, barrier) = (timing.mode, "the mode \"rounds\", \"steps\" or \"live\"");
        let refusal = |name: &str, keys: &[&str], needs: &str| {
            let message =
                format!("`{name}` has no meaning with `timing.mode = \"{}\"`", mode.name());
            let problem = self.problem(&[keys, &["timing.mode"]].concat(), message);
            Err(problem.help(format!("it needs {needs}")))
        };
        if self.settings.value("timing.sample").is_u64() && !mode.has_barrier() {
            refusal("timing.sample", &["timing.sample"], barrier)
        } else if self.settings.value("timing.slack") != 0 && mode == TimingMode::Timers {
            refusal("timing.slack", &["timing.slack"], barrier)
        } else if timing.periodic && mode != TimingMode::Rounds {
            refusal("timing.periodic", &["timing.periodic"], "the mode \"rounds\"")
        } else if timing.regions.is_some() && !mode.has_durations() {
            refusal("timing.regions", &regions::KEYS, "the mode \"rounds\" or \"timers\"")
        } else {
            Ok(())
        }
    }

    /// An adversary can hold a node back until all others have to wait for it.
    fn check_adversary(&self, timing: &Timing, has_sample: bool) -> Result<(), Problem> {
        let (key, message, help) = if has_sample {
            ("timing.sample", "under a `timing.sample`", "set `timing.sample = \"all\"`")
        } else if timing.slack >= self.settings.get::<Round>("max_rounds") {
            ("timing.slack", "with a slack of `max_rounds` or more", "set a lower `timing.slack`")
        } else {
            return Ok(());
        };
        let message = format!("an adversary might never let some nodes move {message}");
        Err(self.problem(&["timing.scheduler", key, "max_rounds"], message).help(help))
    }

    /// The stream, if `rumor.every` is set. Without it, several rumors need the strict barrier.
    pub(super) fn stream(&mut self, timing: &Timing) -> Result<Option<Stream>, Problem> {
        const EVERY: &str = "rumor.every";
        let (rumors, is_on_timers) =
            (self.settings.get("rumor.count"), timing.mode == TimingMode::Timers);
        let Some(every) = self.settings.iter().find(|setting| setting.is_in(EVERY)) else {
            if rumors > 1 && is_on_timers {
                let message = "`rumor.count` above 1 needs `rumor.every` on timers, for a stream of rumors that overlap";
                let help =
                    "for one rumor to end before the next starts, it takes the strict barrier";
                self.refuse(self.problem(&["rumor.count", "timing.mode"], message).help(help))?;
            } else if rumors > 1 {
                let message = "`rumor.count` above 1 needs the strict barrier, so that one rumor ends before the next";
                self.require_strict_barrier(timing, "rumor.count", message)?;
            }
            return Ok(None);
        };
        if !is_on_timers {
            let message = "`rumor.every` needs `timing.mode = \"timers\"`";
            self.refuse(self.problem(&["timing.mode"], message).on(&every.place))?;
        }
        let every = self.duration(EVERY)?;
        if every.mean() * f64::from(rumors - 1)
            > timing.round_time.mean() * self.settings.get::<f64>("max_rounds")
        {
            let message =
                "`max_rounds` will end the run before the stream's last rumors are published";
            let problem = self.problem(&["max_rounds", "rumor.count", EVERY], message);
            self.warn_if_chosen("max_rounds", problem.help("raise `max_rounds`"))?;
        }
        Ok(Some(Stream { rumors, every }))
    }

    /// Refuses `key` with this `message`, unless the barrier is strict.
    pub(super) fn require_strict_barrier(
        &self,
        timing: &Timing,
        key: &str,
        message: &str,
    ) -> Result<(), Problem> {
        if timing.is_strict() {
            return Ok(());
        }
        let problem = self.problem(&[key, "timing.mode", "timing.slack", "timing.sample"], message);
        self.refuse(problem.help(
            "keep `timing.mode = \"rounds\"`, `timing.slack = 0` and `timing.sample = \"all\"`",
        ))
    }

    fn duration(&self, key: &str) -> Result<Duration, Problem> {
        let fields = || {
            self.settings
                .iter()
                .filter_map(|setting| Some((within(key, &setting.key.name)?, setting)))
        };
        if let (Some(time), None) = (time::number_of(self.settings.value(key)), fields().next()) {
            return Ok(Duration::Constant(time));
        }
        let problem = |message: String| {
            let first = fields().map(|(_, setting)| setting).chain(self.settings.given(key)).next();
            Problem::new(message).at(first.map(|setting| &setting.place))
        };
        let value = |field: &str| self.settings.value(&format!("{key}.{field}"));
        let Some(kind) = value("kind").as_str() else {
            return Err(problem(format!(
                "`{key}` needs a `kind`: exponential, uniform, log-normal or pareto"
            )));
        };

        let mut used = Vec::new();
        let mut parameter = |field, default: Option<f64>| {
            used.push(field);
            time::number_of(value(field))
                .or(default.filter(|_| self.with_unit.is_none()))
                .ok_or_else(|| problem(format!("`{key}` of kind {kind} needs `{field}`")))
        };
        let duration = match kind {
            "exponential" => Duration::Exponential { mean: parameter("mean", Some(1.0))? },
            "uniform" => {
                Duration::Uniform { min: parameter("min", None)?, max: parameter("max", None)? }
            }
            "log-normal" => Duration::LogNormal {
                median: parameter("median", None)?,
                sigma: parameter("sigma", None)?,
            },
            _ => {
                Duration::Pareto { min: parameter("min", None)?, shape: parameter("shape", None)? }
            }
        };
        if let Some((_, stray)) =
            fields().find(|(field, _)| *field != "kind" && !used.contains(field))
        {
            let problem =
                Problem::new(format!("`{}` is no parameter of the kind {kind}", stray.key.name));
            return Err(problem.on(&stray.place).help(format!("that kind takes {}", one_of(used))));
        }
        match duration {
            Duration::Uniform { min, max } if min > max => {
                Err(problem(format!("`{key}.min` is above `{key}.max`")))
            }
            Duration::Pareto { min: 0.0, .. } => {
                Err(problem(format!("`{key}.min` must be above 0 for the kind pareto")))
            }
            _ => Ok(duration),
        }
    }
}
