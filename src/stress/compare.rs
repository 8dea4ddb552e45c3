//! The other ways to run a case, which have to come to the same result.

use serde_json::Value;

use super::{Occurrence, Rule, Violation};
use crate::{
    Record,
    engine::{Driver, Engine, Journal},
    network::timing::{Timing, TimingMode},
    run::Trial,
    scenario::Point,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reference {
    Direct,
    /// Actors without a watcher, so that idle ones get no ticks.
    Unwatched,
    Replay,
    /// The direct engine with no durations and no racing.
    PlainBarrier,
}

impl Reference {
    /// Those that a run of `point` on the actor engine has to agree with.
    pub fn all_for(point: &Point) -> impl Iterator<Item = Self> {
        let timing = &point.conditions.timing;
        let is_strict = timing.mode != TimingMode::Poisson && !timing.may_drift();
        let barrier = is_strict && timing.plain_round_time().is_none();
        (timing.plain_round_time().map(|_| Self::Unwatched).into_iter())
            .chain([if point.is_live() { Self::Replay } else { Self::Direct }])
            .chain(barrier.then_some(Self::PlainBarrier))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "the direct engine",
            Self::Unwatched => "a run whose idle nodes get no ticks",
            Self::Replay => "the replay",
            Self::PlainBarrier => "the plain barrier",
        }
    }

    pub fn rule(self) -> Rule {
        match self {
            Self::Direct | Self::Unwatched => Rule::Engines,
            Self::Replay => Rule::Replay,
            Self::PlainBarrier => Rule::Barrier,
        }
    }

    pub fn event(self) -> Occurrence {
        match self {
            Self::Direct => Occurrence::ComparedWithDirect,
            Self::Unwatched => Occurrence::ComparedWithIdling,
            Self::Replay => Occurrence::ComparedWithReplay,
            Self::PlainBarrier => Occurrence::ComparedWithBarrier,
        }
    }

    pub fn point(self, original: &Point) -> Point {
        let mut point = original.clone();
        if self == Self::PlainBarrier {
            point.conditions.timing = Timing::PLAIN;
        }
        point
    }

    pub fn driver(self, journal: &Journal) -> Driver<'_> {
        match self {
            Self::Replay => Driver::Replay(journal),
            Self::Unwatched => Driver::Engine(Engine::Actors),
            Self::Direct | Self::PlainBarrier => Driver::Engine(Engine::Direct),
        }
    }

    pub fn compare(self, actors: &Trial, reference: &Trial) -> Result<(), Violation> {
        // Under another timing the times differ, and so does which of a round's tellers came first.
        let is_timed_alike = self != Self::PlainBarrier;
        let [ours, theirs] = [actors, reference].map(|trial| fields(&trial.record, is_timed_alike));
        let name = self.name();
        if let Some(((field, ours), (_, theirs))) = ours.zip(theirs).find(|(a, b)| a != b) {
            let detail = format!("`{field}` is {ours} on the actors, and {theirs} by {name}");
            return Err(self.rule().broken(detail));
        }
        if is_timed_alike && actors.tree != reference.tree {
            return Err(self.rule().broken(format_args!("{name} gives another spreading tree")));
        }
        Ok(())
    }
}

/// The fields that do not depend on the machine.
fn fields(record: &Record, with_times: bool) -> impl Iterator<Item = (String, Value)> + use<> {
    let record = if with_times { record } else { &record.without_times() };
    let Ok(Value::Object(fields)) = serde_json::to_value(record) else {
        unreachable!("a record is a JSON object")
    };
    fields.into_iter().filter(|(name, _)| name != "run")
}
