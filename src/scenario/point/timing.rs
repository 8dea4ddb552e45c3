//! A point's timing.

use std::sync::Arc;

use super::{PointBuilder, regions};
use crate::{
    key::within,
    model::Round,
    network::timing::{Duration, Timing, TimingMode},
    scenario::problem::Problem,
    text::one_of,
};

impl PointBuilder<'_> {
    pub(super) fn timing(&mut self, nodes: u32) -> Result<Timing, Problem> {
        let slack = self.settings.value("timing.slack").as_u64();
        let sample = self.settings.value("timing.sample").as_u64().map(|size| size as u32);
        let timing = Timing {
            mode: self.settings.get("timing.mode"),
            slack: slack.unwrap_or(Round::MAX),
            sample: slack.and(sample),
            periodic: self.settings.get("timing.periodic"),
            regions: self.regions(nodes)?.map(Arc::new),
            round_time: self.duration("timing.round_time")?,
            latency: self.duration("timing.latency")?,
            stragglers: self.settings.table("timing.stragglers"),
        };
        let refusal = |name: &str, keys: &[&str], needs: &str| {
            let message =
                format!("`{name}` has no meaning with `timing.mode = \"{}\"`", timing.mode.name());
            Err(self
                .problem(&[keys, &["timing.mode"]].concat(), message)
                .help(format!("it needs {needs}")))
        };
        let (has_time, virtual_time) = (timing.mode == TimingMode::Rounds, "the mode \"rounds\"");
        if sample.is_some() && timing.mode == TimingMode::Poisson {
            return refusal("timing.sample", &["timing.sample"], "the mode \"rounds\" or \"live\"");
        } else if timing.periodic && !has_time {
            return refusal("timing.periodic", &["timing.periodic"], virtual_time);
        } else if timing.regions.is_some() && !has_time {
            return refusal("timing.regions", &regions::KEYS, virtual_time);
        }
        if self.settings.get::<u32>("rumor.count") > 1 {
            self.require_strict_barrier(
                &timing,
                "rumor.count",
                " above 1",
                "one rumor ends before the next",
            )?;
        }
        Ok(timing)
    }

    /// Refuses any other timing for `key`, with the value that `when` describes.
    pub(super) fn require_strict_barrier(
        &self,
        timing: &Timing,
        key: &str,
        when: &str,
        so_that: &str,
    ) -> Result<(), Problem> {
        if timing.is_strict() {
            return Ok(());
        }
        let message = format!("`{key}`{when} needs the strict barrier, so that {so_that}");
        let problem = self.problem(&[key, "timing.mode", "timing.slack", "timing.sample"], message);
        Err(problem.help(
            "keep `timing.mode = \"rounds\"`, `timing.slack = 0` and `timing.sample = \"all\"`",
        ))
    }

    fn duration(&self, key: &str) -> Result<Duration, Problem> {
        let fields = || {
            self.settings
                .iter()
                .filter_map(|setting| Some((within(key, &setting.key.name)?, setting)))
        };
        if let (Some(time), None) = (self.settings.value(key).as_f64(), fields().next()) {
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
            value(field)
                .as_f64()
                .or(default)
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
