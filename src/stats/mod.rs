//! Statistics over the trials of each point.

mod curve;
mod distribution;
mod estimate;
mod metric;
mod overlay;
mod paired;
mod record_values;
mod target;
mod time_curve;

pub(crate) use curve::{Curve, Sample};
use distribution::Distribution;
pub(crate) use estimate::{Mean, Share};
use indexmap::IndexMap;
pub(crate) use metric::{Metric, Unit};
pub(crate) use overlay::Overlay;
pub(crate) use paired::Difference;
use paired::TrialValues;
use record_values::per_node;
pub(crate) use target::Attainment;
use target::Passes;
use time_curve::TimeCurve;

use crate::{
    Record, Scenario, Stop,
    model::Round,
    run::{Outdated, Revision},
    scenario::Point,
    text::plain,
};

/// The most trials, over all points, that are kept one by one for paired differences: 7 MB.
const MAX_PAIRED: usize = 1 << 16;

/// What a scenario's records add up to. Its size is bounded, however many trials there are.
pub(crate) struct Summary {
    scenario: Scenario,
    revision: Revision,
    /// Why the first outdated trial is outdated, if there is one.
    pub outdated: Option<Outdated>,
    points: Vec<PointSummary>,
}

/// What the records of one point add up to. There may be none.
#[derive(Clone, Default)]
pub(crate) struct PointSummary {
    pub trials: u64,
    /// The number of the first trial that has a record.
    pub first_trial: Option<u64>,
    /// The trials that ended at `max_rounds`.
    pub round_limit: u64,
    /// The trials that ended because the rumor had nowhere left to go.
    pub unreachable: u64,
    /// The trials that ran out of `patience`.
    pub stalled: u64,
    /// The trials in which an attack on leaders took none.
    pub attacks_in_vain: u64,
    /// The trials in which the metric of the protocol's tolerance was above it.
    pub wrong_results: u64,
    /// The trials that broke any property, out of those in which the properties were tested.
    pub breaks: Share,
    /// Of the tested trials, those that `max_rounds` cut off before an `at_end` property was tested.
    pub untested_ends: u64,
    /// For each property that was broken, by its name, the trials that broke it.
    pub broken: IndexMap<String, u64>,
    /// Empty without a target.
    pub passes: Passes,
    /// Whether any record predates the field `messages` and has pointer messages. One that carried
    /// both the rumor and an address is then counted twice.
    pub may_count_messages_twice: bool,
    /// Whether any record predates `stream.drain`. It lacks one although its stream ran to its end.
    pub lacks_drain: bool,
    /// The rumors after each trial's first that informed all.
    pub further_rumors: Share,
    pub curve: Curve,
    pub time_curve: TimeCurve,
    /// The protocol's series by name, and the time at which their rounds ended.
    pub series: IndexMap<String, Curve>,
    pub series_times: Curve,
    pub by_trial: TrialValues,
    /// Over the trials that informed all.
    rounds_to_all: Distribution,
    time_to_all: Distribution,
    /// Empty unless the protocol has phases.
    pub phases: Vec<PhaseSummary>,
    /// [`crate::JppRecord::leader_loads`], summed over the trials.
    pub leader_loads: Vec<u64>,
    /// One for each of [`Metric::ALL`].
    means: Vec<Mean>,
    /// The protocol's own metrics by name.
    pub own_means: IndexMap<String, Mean>,
}

/// What the records of one point say of one phase.
#[derive(Clone, Default)]
pub(crate) struct PhaseSummary {
    pub name: String,
    /// The rounds that have passed at its start and its end, in the longest schedule of any trial.
    pub rounds: Option<[Round; 2]>,
    pub informed: Mean,
    costs: [Mean; PHASE_COSTS.len()],
}

/// The costs that are also given for each phase.
pub(crate) const PHASE_COSTS: [Metric; 4] =
    [Metric::Calls, Metric::RumorMessages, Metric::PointerMessages, Metric::Bits];

impl PhaseSummary {
    pub fn cost(&self, metric: Metric) -> Mean {
        self.costs[PHASE_COSTS.iter().position(|&cost| cost == metric).expect("it is a phase's")]
    }
}

impl Summary {
    /// An empty summary, for trials that were made by a program of this `revision`.
    pub fn new(scenario: &Scenario, revision: Revision) -> Self {
        let points = scenario.points().len();
        // A huge sweep keeps coarser curves, which would otherwise take most of the memory.
        let (curve_detail, quantile_detail) = if points <= 10_000 { (7, 14) } else { (4, 10) };
        let empty = PointSummary {
            curve: Curve::new(curve_detail),
            time_curve: TimeCurve::new(curve_detail),
            series_times: Curve::new(curve_detail),
            by_trial: TrialValues::new(if points > 1 { MAX_PAIRED / points } else { 0 }),
            rounds_to_all: Distribution::new(quantile_detail),
            time_to_all: Distribution::new(quantile_detail),
            means: vec![Mean::default(); Metric::ALL.len()],
            ..PointSummary::default()
        };
        Self { scenario: scenario.clone(), revision, outdated: None, points: vec![empty; points] }
    }

    /// An estimate of the memory that it takes with the scenario's trials.
    pub fn bytes(scenario: &Scenario) -> u64 {
        // The bytes of a point's curves and distributions. Those by time grow over the first few
        // trials.
        let of = |point: &Point| match point.conditions.timing.plain_round_time() {
            Some(_) => 3000,
            None => 4000 + 3000 * point.trials.min(4),
        };
        let fixed = (size_of::<PointSummary>() + size_of::<Mean>() * Metric::ALL.len()) as u64;
        let curves = |point: &Point| 1 + point.protocol.declaration.series.len() as u64;
        scenario.points().iter().map(|point| fixed + of(point) * curves(point)).sum()
    }

    /// Adds a record of the point with this index. Records come ordered by point, then trial.
    pub fn add(&mut self, point: usize, record: &Record) {
        let (summary, point) = (&mut self.points[point], &self.scenario.points()[point]);
        if self.outdated.is_none() {
            self.outdated = self.revision.outdated(point, record);
        }
        summary.add(record, point);
        summary.attacks_in_vain += u64::from(record.was_attacked_in_vain(&point.conditions));
        if let Some(tolerance) = &point.protocol.declaration.tolerance {
            let both = record.metric(&tolerance.metric).zip(point.tolerance);
            summary.wrong_results += u64::from(both.is_some_and(|(error, most)| error > most));
        }
        if let Some(target) = &self.scenario.target() {
            summary.passes.add(target, record, &point.protocol.declaration);
        }
    }

    /// One for each of [`Scenario::points`].
    pub fn points(&self) -> &[PointSummary] {
        &self.points
    }
}

impl PointSummary {
    pub fn mean(&self, metric: Metric) -> &Mean {
        &self.means[metric as usize]
    }

    /// The standard deviation, median, 95th percentile and maximum of the rounds to inform all, or
    /// of the time to inform all.
    pub fn variation(&self, metric: Metric) -> [Option<f64>; 4] {
        let all = if metric == Metric::TimeToAll { &self.time_to_all } else { &self.rounds_to_all };
        [self.mean(metric).deviation(), all.quantile(0.5), all.quantile(0.95), all.max()]
    }

    /// The trials whose first rumor reached every surviving node.
    pub fn all_informed(&self) -> Share {
        self.having(Metric::RoundsToAll)
    }

    /// The trials that have the figure.
    pub fn having(&self, metric: Metric) -> Share {
        Share { hits: self.mean(metric).count(), of: self.trials }
    }

    /// Whether the metric's mean leaves out some of the trials, or some of their rumors.
    pub fn is_partial(&self, metric: Metric) -> bool {
        let covers_rumors =
            matches!(metric, Metric::FurtherRoundsToAll | Metric::AmortisedRoundsToAll);
        self.mean(metric).count() < self.trials
            || covers_rumors && self.further_rumors.hits < self.further_rumors.of
    }

    fn add(&mut self, record: &Record, point: &Point) {
        self.trials += 1;
        self.first_trial.get_or_insert(record.trial);
        self.round_limit += u64::from(record.stop == Stop::RoundLimit);
        self.unreachable += u64::from(record.stop == Stop::Unreachable);
        self.stalled += u64::from(record.stop == Stop::Stalled);
        self.may_count_messages_twice |= record.messages.is_none() && record.pointer_messages > 0;
        self.lacks_drain |= record.stream.is_some_and(|stream| stream.drain.is_none())
            && ![Stop::RoundLimit, Stop::Stalled].contains(&record.stop);
        for (metric, mean) in Metric::ALL.iter().zip(&mut self.means) {
            // Real time is a result only of a race.
            if let Some(value) =
                metric.of(record).filter(|_| point.is_live() || *metric != Metric::Elapsed)
            {
                mean.add(value);
            }
        }
        let protocol = &point.protocol.declaration;
        if let Some(broken) =
            record.broken.as_ref().filter(|broken| protocol.can_break || !broken.is_empty())
        {
            self.untested_ends +=
                u64::from(record.stop == Stop::RoundLimit && !protocol.tested_at_end.is_empty());
            self.breaks.add(!broken.is_empty());
            broken.iter().for_each(|name| *self.broken.entry(plain(name)).or_default() += 1);
        }
        for rumor in record.rumors.iter().flatten().skip(1) {
            self.further_rumors.add(rumor.rounds_to_all.is_some());
        }
        self.by_trial.add(record, point.conditions.rounds.is_some());
        self.curve.add_shares(&record.informed, record.uninformed);
        for (name, values) in record.series.iter().flatten() {
            let curve =
                self.series.entry(name.clone()).or_insert_with(|| Curve::new(self.curve.detail));
            curve.add(values, |&value| value);
        }
        if let (Some(times), Some(_)) = (&record.times, &record.series) {
            self.series_times.add(times, |&time| Some(time));
        }
        record.reached_at.iter().for_each(|times| self.time_curve.add(times));
        record.rounds_to_all.iter().for_each(|&rounds| self.rounds_to_all.add(rounds as f64));
        record.time_to_all.iter().for_each(|&time| self.time_to_all.add(time));
        for (name, value) in record.own_metrics() {
            self.own_means.entry(name.into()).or_default().add(value);
        }
        self.add_phases(record);
        let loads = record.jpp.as_ref().map_or(&[][..], |jpp| &jpp.leader_loads);
        self.leader_loads.resize(self.leader_loads.len().max(loads.len()), 0);
        self.leader_loads.iter_mut().zip(loads).for_each(|(sum, count)| *sum += count);
    }

    fn add_phases(&mut self, record: &Record) {
        let phases = record.phases.as_deref().unwrap_or_default();
        self.phases.resize_with(self.phases.len().max(phases.len()), Default::default);
        let mut start = 0;
        for (index, (summary, phase)) in self.phases.iter_mut().zip(phases).enumerate() {
            if summary.name.is_empty() {
                summary.name = plain(&phase.name);
            }
            if let Some(end) = record.phase_end(index) {
                let end = summary.rounds.map_or(end, |[_, longest]| end.max(longest)).max(start);
                summary.rounds = Some([start, end]);
                start = end;
            }
            summary.informed.add(phase.informed as f64);
            let costs =
                [phase.calls, phase.rumor_messages, phase.pointer_messages, phase.bits.total];
            summary
                .costs
                .iter_mut()
                .zip(costs)
                .for_each(|(mean, cost)| mean.add(per_node(record, cost)));
        }
    }
}
