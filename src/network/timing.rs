//! How far nodes may drift apart, and how long work and messages take.

use std::sync::Arc;

use rand_distr::{Exp1, StandardNormal};
use serde::Deserialize;

use super::{Network, Stream, regions::Regions};
use crate::model::{CallId, NodeId, Purpose, Random, Round, Seeds, StreamRumor};

#[derive(Clone, Debug)]
pub(crate) struct Timing {
    pub mode: TimingMode,
    /// `Round::MAX` stands for no barrier at all.
    pub slack: Round,
    /// How many random neighbours a node waits for at the barrier. It is `None` if a node waits for
    /// all nodes, or if there is no barrier.
    pub sample: Option<u32>,
    /// What picks each step in steps mode.
    pub scheduler: Scheduler,
    /// Whether a node calls when its round begins, and not after its work.
    pub periodic: bool,
    pub regions: Option<Arc<Regions>>,
    pub round_time: Duration,
    pub latency: Duration,
    pub stragglers: Stragglers,
    /// Whether times are in milliseconds, and not in units of the scenario's own.
    pub is_in_ms: bool,
}

/// What decides when a node acts: the scenario key `timing.mode`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TimingMode {
    /// Rounds in seeded virtual time, under a barrier that may have slack.
    Rounds,
    /// Each node acts at the ticks of its own Poisson clock.
    Poisson,
    /// Rounds on threads that race.
    Live,
    /// Each node acts at the ticks of its own timer, in seeded virtual time, and waits for nothing.
    Timers,
    /// Rounds without time, whose steps a seeded scheduler takes in an order that the slack allows.
    Steps,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scheduler {
    /// With the mean number of steps that a node takes in a row, if it can.
    Random { burst: f64 },
    /// The general adversary, which works against the rumor.
    Adversary,
    /// The adversary that the protocol declares.
    Tailored,
}

impl Scheduler {
    pub fn is_adversary(self) -> bool {
        matches!(self, Self::Adversary | Self::Tailored)
    }
}

impl TimingMode {
    /// The highest round that any node can reach in a run of so many `rounds`.
    pub(crate) fn last_round(self, rounds: Round) -> Round {
        match self {
            // Every tick starts a round, and the run's own rounds are units of time.
            Self::Poisson => Round::MAX,
            _ => rounds,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rounds => "rounds",
            Self::Poisson => "poisson",
            Self::Live => "live",
            Self::Timers => "timers",
            Self::Steps => "steps",
        }
    }

    pub(crate) fn has_time(self) -> bool {
        !matches!(self, Self::Live | Self::Steps)
    }

    /// Whether `slack` and `sample` hold nodes back.
    pub(crate) fn has_barrier(self) -> bool {
        matches!(self, Self::Rounds | Self::Live | Self::Steps)
    }

    /// Whether work and messages take the time that the scenario gives them.
    pub(crate) fn has_durations(self) -> bool {
        matches!(self, Self::Rounds | Self::Timers)
    }
}

/// The distribution of a span of virtual time.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum Duration {
    Constant(f64),
    Exponential { mean: f64 },
    Uniform { min: f64, max: f64 },
    LogNormal { median: f64, sigma: f64 },
    Pareto { min: f64, shape: f64 },
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) struct Stragglers {
    pub fraction: f64,
    pub factor: f64,
}

impl Duration {
    /// The one value that every draw has, if there is one.
    pub fn constant(self) -> Option<f64> {
        let [least, most] = self.bounds();
        (least == most).then_some(least)
    }

    /// The least and the most that a draw can be.
    fn bounds(self) -> [f64; 2] {
        match self {
            Self::Constant(time) | Self::LogNormal { median: time, sigma: 0.0 } => [time; 2],
            Self::Uniform { min, max } => [min, max],
            Self::Pareto { min, .. } => [min, f64::INFINITY],
            _ => [0.0, f64::INFINITY],
        }
    }

    /// The mean, which is infinite for a Pareto distribution of shape 1 or less.
    pub fn mean(self) -> f64 {
        match self {
            Self::Constant(mean) | Self::Exponential { mean } => mean,
            Self::Uniform { min, max } => min.midpoint(max),
            Self::LogNormal { median, sigma } => median * libm::exp(sigma * sigma / 2.0),
            Self::Pareto { min, shape } => min * shape / (shape - 1.0).max(0.0),
        }
    }

    #[inline(always)]
    fn draw(self, random: &mut Random) -> f64 {
        match self {
            Self::Constant(time) => time,
            Self::Exponential { mean } => mean * random.sample::<f64>(Exp1),
            Self::Uniform { min, max } => min + (max - min) * random.unit(),
            Self::LogNormal { median, sigma } => {
                median * libm::exp(sigma * random.sample::<f64>(StandardNormal))
            }
            Self::Pareto { min, shape } => min * libm::pow(1.0 - random.unit(), -1.0 / shape),
        }
    }
}

impl Timing {
    /// The paper's model, in which all nodes take their rounds in lockstep.
    pub const PLAIN: Self = Self {
        mode: TimingMode::Rounds,
        slack: 0,
        sample: None,
        scheduler: Scheduler::Random { burst: 1.0 },
        periodic: false,
        regions: None,
        round_time: Duration::Constant(1.0),
        latency: Duration::Constant(0.0),
        stragglers: Stragglers { fraction: 0.0, factor: 1.0 },
        is_in_ms: false,
    };

    /// Whether messages take no time.
    pub fn is_instant(&self) -> bool {
        self.regions.is_none() && self.latency.constant() == Some(0.0)
    }

    /// Whether a reply can be back only after its caller's next tick.
    pub fn replies_can_be_late(&self) -> bool {
        let between_regions =
            self.regions.iter().flat_map(|regions| regions.map.latency.iter().flatten());
        let longest_way = self.latency.bounds()[1] + between_regions.copied().fold(0.0, f64::max);
        let Stragglers { fraction, factor } = self.stragglers;
        let speed_up = if fraction > 0.0 { factor.min(1.0) } else { 1.0 };
        self.mode == TimingMode::Timers
            && 2.0 * longest_way > self.round_time.bounds()[0] * speed_up
    }

    pub fn has_stragglers(&self) -> bool {
        self.mode.has_durations() && self.stragglers.fraction > 0.0 && self.stragglers.factor != 1.0
    }

    /// Whether the barrier lets two nodes be in different rounds.
    pub fn may_drift(&self) -> bool {
        self.slack > 0 || self.sample.is_some()
    }

    /// Whether it is the strict barrier in virtual time, with any durations.
    pub fn is_strict(&self) -> bool {
        self.mode == TimingMode::Rounds && !self.may_drift()
    }

    /// How long a node works in a round, if that is the same for all nodes and rounds.
    pub fn common_work_time(&self) -> Option<f64> {
        let Stragglers { fraction, factor } = self.stragglers;
        let time = self.round_time.constant()?;
        if fraction == 0.0 {
            Some(time)
        } else {
            (fraction == 1.0 || factor == 1.0).then_some(time * factor)
        }
    }

    /// The length of a round if the run is the plain barrier, which needs no event queue.
    pub fn plain_round_time(&self) -> Option<f64> {
        let is_plain = self.is_strict() && !self.periodic && self.is_instant();
        self.common_work_time().filter(|_| is_plain)
    }
}

/// The durations of one trial.
pub(crate) struct Durations {
    timing: Timing,
    work: Seeds,
    latency: Seeds,
    stragglers: Seeds,
    first_rounds: Seeds,
}

impl Durations {
    pub fn of(network: &Network) -> Self {
        Self {
            timing: network.conditions.timing.clone(),
            first_rounds: network.seeds(Purpose::FirstRound),
            work: network.seeds(Purpose::Work),
            latency: network.seeds(Purpose::Latency),
            stragglers: network.seeds(Purpose::Straggler),
        }
    }

    /// How long `node` works in its `round`.
    #[inline(always)]
    pub fn work(&self, node: NodeId, round: Round) -> f64 {
        let Stragglers { fraction, factor } = self.timing.stragglers;
        let time = self.timing.round_time.draw(&mut self.work.at(round).at(node).rng());
        let straggles = fraction > 0.0 && self.stragglers.at(node).rng().chance(fraction);
        if straggles { time * factor } else { time }
    }

    /// The time from when `node` plans its `round` until that round begins. It is 0, except that a
    /// periodic node waits a random part of its first round, which puts the nodes out of step.
    #[inline]
    pub fn delay(&self, node: NodeId, round: Round) -> f64 {
        if self.timing.periodic && round == 1 {
            self.first_rounds.at(node).rng().unit() * self.work(node, round)
        } else {
            0.0
        }
    }

    /// When the timer of `node` first ticks. Its round k then lasts as long as its work in round k.
    pub fn first_tick(&self, node: NodeId) -> f64 {
        self.first_rounds.at(node).rng().unit() * self.work(node, 0)
    }

    /// How long a call of the caller's `round` takes to get there, and its reply to get back.
    #[inline(always)]
    pub fn legs(&self, call: CallId, callee: NodeId, round: Round) -> [f64; 2] {
        let [there, back] = self.latencies(call, round);
        match &self.timing.regions {
            None => [there, back],
            Some(regions) => [
                there + regions.latency(call.caller, callee),
                back + regions.latency(callee, call.caller),
            ],
        }
    }

    /// The draws of `timing.latency` for a call and its reply.
    #[inline]
    pub fn latencies(&self, call: CallId, round: Round) -> [f64; 2] {
        if let Duration::Constant(time) = self.timing.latency {
            return [time; 2];
        }
        let mut random = self.latency.at(round).at(call).rng();
        [(); 2].map(|()| self.timing.latency.draw(&mut random))
    }
}

/// When the rumors of a stream are published, after the first.
pub(crate) struct Publications {
    stream: Option<Stream>,
    random: Random,
    /// The next rumor, and its time.
    next: (f64, u32),
}

impl Publications {
    pub fn of(network: &Network) -> Self {
        let (stream, random) =
            (network.conditions.stream, network.seeds(Purpose::Publication).rng());
        let mut publications = Self { stream, random, next: (0.0, 0) };
        publications.next_by(0.0);
        publications
    }

    /// The next rumor with its time, if it is published by `time`.
    #[inline(always)]
    pub fn next_by(&mut self, time: f64) -> Option<(f64, StreamRumor)> {
        let (due, rumor) = self.next;
        let stream = self.stream.filter(|stream| due <= time && rumor < stream.rumors)?;
        self.next = (due + stream.every.draw(&mut self.random), rumor + 1);
        Some((due, StreamRumor(rumor)))
    }
}

/// The rate-1 Poisson clocks of all nodes, merged into one of rate n.
pub(crate) struct PoissonClocks {
    nodes: u32,
    now: f64,
    random: Random,
}

impl PoissonClocks {
    pub fn of(network: &Network) -> Self {
        Self { nodes: network.nodes(), now: 0.0, random: network.seeds(Purpose::Clock).rng() }
    }

    /// The time of the next tick, and whose it is.
    #[inline]
    pub fn tick(&mut self) -> (f64, NodeId) {
        self.now +=
            Duration::Exponential { mean: 1.0 / f64::from(self.nodes) }.draw(&mut self.random);
        (self.now, self.random.below(self.nodes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_distribution_has_its_textbook_mean() {
        for (duration, mean) in [
            (Duration::Exponential { mean: 2.0 }, 2.0),
            (Duration::Uniform { min: 1.0, max: 4.0 }, 2.5),
            (Duration::LogNormal { median: 2.0, sigma: 0.5 }, 2.0 * 0.125f64.exp()),
            (Duration::Pareto { min: 3.0, shape: 4.0 }, 4.0),
        ] {
            assert!((duration.mean() - mean).abs() < 1e-12);
            let mut random = Seeds::new(1, 0, Purpose::Work).rng();
            let measured = (0..40_000).map(|_| duration.draw(&mut random)).sum::<f64>() / 40_000.0;
            assert!((measured - mean).abs() < 0.04, "{duration:?}: {measured}");
        }
    }
}
