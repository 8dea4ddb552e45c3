//! A point's timing.

use super::Builder;
use crate::{
    key::within,
    model::Round,
    network::timing::{Duration, Timing, TimingMode},
    scenario::problem::Problem,
    text::one_of,
};

impl Builder<'_> {
    pub(super) fn timing(&self) -> Result<Timing, Problem> {
        let timing = Timing {
            mode: self.settings.get("timing.mode"),
            slack: self.settings.value("timing.slack").as_u64().unwrap_or(Round::MAX),
            round_time: self.duration("timing.round_time")?,
            latency: self.duration("timing.latency")?,
            stragglers: self.settings.table("timing.stragglers"),
        };
        if self.settings.get::<u32>("rumor.count") > 1
            && (timing.mode != TimingMode::Rounds || timing.slack > 0)
        {
            let message = "`rumor.count` above 1 needs the strict barrier, so that one rumor ends before the next";
            let problem = self.problem(&["rumor.count", "timing.mode", "timing.slack"], message);
            return Err(problem.help("keep `timing.mode = \"rounds\"` and `timing.slack = 0`"));
        }
        Ok(timing)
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
            return Err(problem.on(&stray.place).help(format!("did you mean {}?", one_of(used))));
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
