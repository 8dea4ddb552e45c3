//! Reference runs: other ways to run a case, which have to give the same result as the audited run.

use serde_json::Value;

use super::{Occurrence, Rule, Violation};
use crate::{
    Record,
    engine::{Driver, Engine, Journal},
    network::{Timing, TimingMode},
    run::Trial,
    scenario::Point,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Reference {
    pub name: &'static str,
    /// The rule that is broken if the results differ.
    pub rule: Rule,
    pub event: Occurrence,
}

impl Reference {
    pub const DIRECT: Self = Self {
        name: "the direct engine",
        rule: Rule::Engines,
        event: Occurrence::ComparedWithDirect,
    };
    /// The actor engine without a watcher. Only then does it skip the ticks of idle nodes.
    const UNWATCHED: Self = Self {
        name: "a run whose idle nodes get no ticks",
        rule: Rule::Engines,
        event: Occurrence::ComparedWithIdling,
    };
    pub const REPLAY: Self =
        Self { name: "the replay", rule: Rule::Replay, event: Occurrence::ComparedWithReplay };
    /// The direct engine under the plain barrier, in place of the case's timing.
    pub const PLAIN_BARRIER: Self = Self {
        name: "the plain barrier",
        rule: Rule::Barrier,
        event: Occurrence::ComparedWithBarrier,
    };

    /// The references that an audited run of `point` has to agree with.
    pub fn all_for(point: &Point, has_idle_nodes: bool) -> impl Iterator<Item = Self> + use<> {
        let timing = &point.conditions.timing;
        let is_strict = timing.mode != TimingMode::Poisson && !timing.may_drift();
        let barrier = is_strict && timing.plain_round_time().is_none();
        let skips_ticks = has_idle_nodes && timing.plain_round_time().is_some();
        (skips_ticks.then_some(Self::UNWATCHED).into_iter())
            .chain([if point.is_live() { Self::REPLAY } else { Self::DIRECT }])
            .chain(barrier.then_some(Self::PLAIN_BARRIER))
    }

    pub fn point(self, original: &Point) -> Point {
        let mut point = original.clone();
        if self == Self::PLAIN_BARRIER {
            // The unit of time is kept, since it is a field of the records that are compared.
            let is_in_ms = original.conditions.timing.is_in_ms;
            point.conditions.timing = Timing { is_in_ms, ..Timing::PLAIN };
        }
        point
    }

    pub fn driver(self, journal: &Journal) -> Driver<'_> {
        match self {
            Self::REPLAY => Driver::Replay(journal),
            Self::UNWATCHED => Driver::Engine(Engine::Actors),
            _ => Driver::Engine(Engine::Direct),
        }
    }

    pub fn compare(self, actors: &Trial, reference: &Trial) -> Result<(), Violation> {
        // Under another timing the times differ. So does the spreading tree, since a node that is
        // told twice in one round may hear the other sender first.
        let is_timed_alike = self != Self::PLAIN_BARRIER;
        let [ours, theirs] = [actors, reference].map(|trial| fields(&trial.record, is_timed_alike));
        let name = self.name;
        if let Some((field, ours, theirs)) = first_difference("", &ours, &theirs) {
            let detail = format!("`{field}` is {ours} on the actors, and {theirs} by {name}");
            return Err(self.rule.broken(detail));
        }
        if is_timed_alike && actors.tree != reference.tree {
            let [ours, theirs] =
                [actors, reference].map(|trial| trial.tree.iter().flat_map(|tree| &tree.branches));
            let differing = ours.zip(theirs).find(|(ours, theirs)| ours != theirs);
            let place = differing.map_or_else(String::new, |((round, news), _)| {
                format!(
                    ": on the actors, node {} tells node {} in round {round}",
                    news.teller, news.node
                )
            });
            return Err(self
                .rule
                .broken(format_args!("{name} gives another spreading tree{place}")));
        }
        Ok(())
    }
}

/// The fields that do not depend on the machine.
fn fields(record: &Record, with_times: bool) -> Value {
    let record = if with_times { record } else { &record.without_times() };
    let mut fields = serde_json::to_value(record).expect("a record is a JSON object");
    fields["run"].take();
    fields
}

/// Finds the first difference between two values, and gives its path below `path` with what each
/// value has there.
fn first_difference<'v>(
    path: &str,
    ours: &'v Value,
    theirs: &'v Value,
) -> Option<(String, &'v Value, &'v Value)> {
    let inner = match (ours, theirs) {
        _ if ours == theirs => return None,
        (Value::Object(fields), Value::Object(_)) => fields.iter().find_map(|(name, ours)| {
            first_difference(format!("{path}.{name}").trim_start_matches('.'), ours, &theirs[name])
        }),
        (Value::Array(first), Value::Array(second)) => (0..first.len().max(second.len()))
            .find_map(|at| first_difference(&format!("{path}[{at}]"), &ours[at], &theirs[at])),
        _ => None,
    };
    inner.or(Some((path.into(), ours, theirs)))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_difference_is_named_down_to_one_value() {
        let [ours, theirs] =
            [2, 3].map(|last| json!({ "calls": 4, "series": { "error": [1, last] } }));
        assert_eq!(
            first_difference("", &ours, &theirs),
            Some(("series.error[1]".into(), &json!(2), &json!(3)))
        );
        assert_eq!(first_difference("", &ours, &ours), None);
    }
}
