//! The scenario that is verified, and the quantities that the paper's bounds are written in.

use super::tolerance;
use crate::{
    Error, Scenario, TimingMode,
    model::{Round, paper_probability},
    network::{Partner, Topology},
    protocol::jpp::{Jpp, Length, Schedule},
    scenario::{Intent, KeyTable, Point, Problem, Source},
};

const BASE: &str = "nodes = 65536\ntrials = 10\nfaults.crash = \"paper\"\n";

/// Every trial's measurements are kept until the end.
const MAX_TRIALS: u64 = 10_000;

/// A scenario that lies within the paper's model.
pub(crate) struct VerifiedScenario {
    pub scenario: Scenario,
    pub(super) jpp: Jpp,
    /// The schedule from which the bounds on rounds and bits are computed. A phase whose length is
    /// given in rounds has no constant, so it gets the default one.
    pub(super) nominal: Schedule,
}

/// When the nodes of a run fail.
#[derive(Clone, Copy)]
pub(super) enum Failures {
    Never,
    Before,
    During,
}

impl VerifiedScenario {
    /// Applies `overrides`, each a `KEY=VALUE`, to the base scenario.
    pub fn new(overrides: &[&str]) -> Result<Self, Error> {
        let (scenario, jpp) = read(overrides)?;
        refuse_what_is_not_covered(&scenario.points()[0], &jpp)?;
        let (given, default) = (jpp.schedule, read(&[])?.1.schedule);
        let constant = |given, default| match given {
            Length::Constant(_) => given,
            Length::Rounds(_) => default,
        };
        let nominal = Schedule {
            seeding: constant(given.seeding, default.seeding),
            jumping: constant(given.jumping, default.jumping),
            overlay: constant(given.overlay, default.overlay),
            counter: constant(given.counter, default.counter),
            ..given
        };
        Ok(Self { scenario, jpp, nominal })
    }

    pub fn point(&self) -> &Point {
        &self.scenario.points()[0]
    }

    /// How many of the trials may break a claim that is made with high probability.
    pub fn excused(&self) -> usize {
        tolerance::excused(self.point().trials as usize, self.n())
    }

    /// The point of one of a trial's three runs.
    pub(super) fn with(&self, failures: Failures) -> Point {
        let mut point = self.point().clone();
        let faults = &mut point.conditions.faults;
        (faults.crash, faults.crash_until) = match failures {
            Failures::Never => (0.0, 0),
            Failures::Before => (faults.crash, 0),
            Failures::During if faults.crash_until > 0 => (faults.crash, faults.crash_until),
            // A schedule fits in `max_rounds`, which fits in 32 bits.
            Failures::During => (faults.crash, self.jpp.schedule.longest() as u32),
        };
        point
    }

    pub(super) fn n(&self) -> f64 {
        self.point().conditions.nodes.into()
    }

    pub(super) fn log_n(&self) -> f64 {
        self.jpp.schedule.log_n
    }

    /// 2^√(log n): the nodes for each leader.
    pub(super) fn group(&self) -> f64 {
        paper_probability(self.log_n()).recip()
    }

    /// The round in which each of seeding, jumping, overlay and counter ends.
    pub(super) fn phase_ends(&self) -> [Round; 4] {
        self.jpp.schedule.phase_ends(self.log_n())
    }
}

fn read(overrides: &[&str]) -> Result<(Scenario, Jpp), Error> {
    // With the mode chosen, a slack gets the refusal of `verify`, and not the advice to make rounds uneven.
    let overrides = [&["timing.mode=rounds"], overrides].concat();
    let source = Source::text("verify", BASE);
    let scenario = Scenario::read(KeyTable::built_in(), source, &overrides, Intent::Run)?;
    let point = &scenario.points()[0];
    if !point.swept.is_empty() {
        let problem = Problem::new("`verify` measures one point, and takes no sweep");
        return Err(problem.help("run it once for each value").into());
    }
    let jpp =
        point.protocol.rules::<Jpp>().copied().ok_or_else(|| not_covered("protocol", "JPP"))?;
    Ok((scenario, jpp))
}

fn refuse_what_is_not_covered(point: &Point, jpp: &Jpp) -> Result<(), Problem> {
    let conditions = &point.conditions;
    let rules = [
        (matches!(conditions.topology, Topology::Complete), "topology.kind", "the complete graph"),
        (conditions.partner == Partner::Uniform, "partner", "uniformly random partners"),
        (conditions.rumors == 1, "rumor.count", "one rumor"),
        (conditions.sources == 1, "rumor.sources", "one source"),
        (conditions.faults.attack.is_none(), "faults.attack", "random failures"),
        (conditions.faults.loss == 0.0, "faults.loss", "failures of nodes only"),
        (conditions.faults.reply_loss == 0.0, "faults.reply_loss", "failures of nodes only"),
        (conditions.faults.duplication.is_none(), "faults.duplicate", "failures of nodes only"),
        (conditions.faults.restart.is_none(), "faults.restart", "nodes that fail for good"),
        (conditions.faults.partitions.is_empty(), "faults.partitions", "failures of nodes only"),
        (conditions.faults.churn.is_none(), "faults.churn", "nodes that fail for good"),
        (conditions.max_callers.is_none(), "max_callers", "nodes that serve every caller"),
        (conditions.timing.mode != TimingMode::Timers, "timing.mode", "synchronous rounds"),
        (conditions.timing.sample.is_none(), "timing.sample", "synchronous rounds"),
        (conditions.timing.slack == 0, "timing.slack", "synchronous rounds"),
        (jpp.schedule.estimate_spread == 1.0, "jpp.estimate_spread", "nodes that know n exactly"),
        (jpp.schedule.padding.is_none(), "jpp.padding", "the schedule without padding"),
    ];
    if let Some((_, key, subject)) = rules.into_iter().find(|(is_met, ..)| !is_met) {
        return Err(not_covered(key, subject));
    }
    if point.trials > MAX_TRIALS {
        return Err(Problem::new(format!("`verify` takes at most {MAX_TRIALS} `trials`")));
    }
    Ok(())
}

fn not_covered(key: &str, subject: &str) -> Problem {
    Problem::new(format!("`verify` cannot change `{key}`: the paper's lemmas are about {subject}"))
        .help(format!("leave `{key}` out, or measure its effect with `rumorlab run jpp`"))
}
