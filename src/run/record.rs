//! The record of one trial, as `--json` prints it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::{
    engine::{Engine, Stop},
    network::Conditions,
    protocol::jpp::JppRecord,
};

/// The version of the record's layout.
pub(crate) const FORMAT: u32 = 1;

/// What one trial came to.
///
/// All but [`Record::run`] is a function of the scenario and the trial's number, except in live
/// mode with slack. With several rumors, `rounds`, `time` and the costs are totals, and the spread
/// is the first rumor's. With `runs_for`, the optional figures of spread are `None`. A stored record
/// has `None` in the fields that its version lacked.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The version of this layout.
    pub format: u32,
    /// The point's swept values by dotted key.
    pub point: Map<String, Value>,
    /// The protocol's name.
    pub protocol: String,
    /// The number of nodes.
    pub nodes: u64,
    /// The scenario's seed.
    pub seed: u64,
    /// The trial's number, from 0.
    pub trial: u64,
    /// Why the run ended.
    pub stop: Stop,
    /// The highest round that any node started.
    pub rounds: u64,
    /// The round in which the last node that survives was informed, if all were.
    pub rounds_to_all: Option<u64>,
    /// The virtual time at the end. Live mode and steps mode have none.
    pub time: Option<f64>,
    /// The virtual time at which the last node that survives was informed.
    pub time_to_all: Option<f64>,
    /// The round in which the rumor last reached a node that survives, whether or not it missed others.
    pub last_heard_round: Option<u64>,
    /// The virtual time of that.
    pub last_heard_time: Option<f64>,
    /// The round at whose end the protocol's goal first held, if it has one and it did.
    pub rounds_to_goal: Option<u64>,
    /// The virtual time of that.
    pub time_to_goal: Option<f64>,
    /// `"ms"` if the scenario's durations have units. All times are then in milliseconds.
    pub time_unit: Option<String>,
    /// When half, 90%, 99% and 99.9% of the nodes that survive were informed. Live mode and steps mode have none.
    pub time_to: Option<TimeTo>,
    /// The most rounds by which a node was ahead of the slowest. Poisson mode has none.
    pub max_lead: Option<u64>,
    /// The nodes that have crashed at the end.
    pub crashed: u64,
    /// The nodes that `faults.attack` chose, if there is one. The run may have ended before it.
    pub attacked: Option<u64>,
    /// The surviving nodes without the rumor.
    pub uninformed: u64,
    /// The channels opened, answered or not.
    pub calls: u64,
    /// The calls that loss or a partition hit, on the way there or back.
    pub lost_calls: u64,
    /// How often a node has restarted.
    #[serde(default)]
    pub restarts: u64,
    /// The copies of pushes that were heard.
    #[serde(default)]
    pub duplicates: u64,
    /// The calls that `max_callers` shut out.
    #[serde(default)]
    pub refused_calls: u64,
    /// The questions that nodes asked of their samples, under `timing.sample`.
    #[serde(default)]
    pub barrier_polls: u64,
    /// The pushes and answers that carried anything but tags, each counted once.
    pub messages: Option<u64>,
    /// On timers, the answers among those that were back only after their caller's next tick.
    pub late_replies: Option<u64>,
    /// The pushes and answers that carried the rumor, delivered or not.
    pub rumor_messages: u64,
    /// The messages that carried any addresses.
    pub pointer_messages: u64,
    /// The bits sent.
    pub bits: Bits,
    /// The nodes that have got the rumor by the end of round 0, 1, and so on.
    pub informed: Vec<u64>,
    /// The virtual time of each entry of `informed`.
    pub times: Option<Vec<f64>>,
    /// As [`Record::time_to`], for 1%, 2% and so on to 100%. The plain barrier needs none.
    pub reached_at: Option<Vec<Option<f64>>>,
    /// Each of the protocol's series, with a value for each entry of `informed` unless it was not finite.
    pub series: Option<BTreeMap<String, Vec<Option<f64>>>>,
    /// The overlay, for JPP.
    pub jpp: Option<JppRecord>,
    /// The protocol's own figures by name, if it declares any. JPP's are in [`Record::jpp`].
    pub metrics: Option<Map<String, Value>>,
    /// What each phase did and cost, for a protocol that has phases.
    pub phases: Option<Vec<PhaseRecord>>,
    /// Each rumor on its own, if there are several.
    pub rumors: Option<Vec<RumorRecord>>,
    /// What came of a stream, if `rumor.every` is set.
    pub stream: Option<StreamRecord>,
    /// The names of the properties that the trial broke, if `run --properties` has tested them.
    pub broken: Option<Vec<String>>,
    /// What depends on the machine.
    pub run: RunRecord,
}

/// The virtual times by which the rumor had reached a share of the nodes that survive, if it did.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TimeTo {
    /// Half of them.
    pub p50: Option<f64>,
    /// 90% of them.
    pub p90: Option<f64>,
    /// 99% of them.
    pub p99: Option<f64>,
    /// 99.9% of them.
    pub p999: Option<f64>,
}

/// A stream of rumors. A *delivery* is a pair of a rumor and a node that survives, other than its publisher.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StreamRecord {
    /// How many rumors it has.
    pub rumors: u64,
    /// The share of the deliveries that took place.
    pub delivered_share: f64,
    /// The share of the rumors that reached every node that survives.
    pub complete_share: f64,
    /// Each rumor in each message sent.
    pub copies: u64,
    /// How long the deliveries took.
    pub delay: Delay,
    /// The time from the last publication until no surviving node was busy any more. It is `None` if
    /// one still was at the end, if a rumor was never published, and in records of version 0.2.0.
    pub drain: Option<f64>,
}

/// The time from publication within which a share of all deliveries took place, if it did, to within 0.5%.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Delay {
    /// Half of them.
    pub p50: Option<f64>,
    /// 90% of them.
    pub p90: Option<f64>,
    /// 99% of them.
    pub p99: Option<f64>,
    /// 99.9% of them.
    pub p999: Option<f64>,
    /// All of them.
    pub all: Option<f64>,
}

/// Bits by what they were spent on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Bits {
    /// An address for each call.
    pub channels: u64,
    /// An address and a flag for each address in a message.
    pub pointers: u64,
    /// The rumor's size for each rumor in a message.
    pub rumor: u64,
    /// Counter states and feedback.
    pub tags: u64,
    /// The data that messages declare.
    #[serde(default)]
    pub data: u64,
    /// The sum of the five.
    pub total: u64,
}

/// One phase. A call and both its messages are charged to the caller's phase.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PhaseRecord {
    /// The phase's name.
    pub name: String,
    /// The round in which it ends, if the protocol declares that. JPP's are in [`Record::jpp`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub last_round: Option<u64>,
    /// The nodes that first heard the rumor while they were in this phase.
    pub informed: u64,
    /// As [`Record::calls`].
    pub calls: u64,
    /// As [`Record::rumor_messages`].
    pub rumor_messages: u64,
    /// As [`Record::pointer_messages`].
    pub pointer_messages: u64,
    /// As [`Record::bits`].
    pub bits: Bits,
}

/// One of several rumors, counted from its own start.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RumorRecord {
    /// As [`Record::rounds`].
    pub rounds: u64,
    /// As [`Record::rounds_to_all`].
    pub rounds_to_all: Option<u64>,
    /// As [`Record::last_heard_round`].
    pub last_heard_round: Option<u64>,
    /// The nodes that had crashed when its run ended.
    pub crashed: Option<u64>,
    /// The nodes that got it, even if they crashed later.
    pub informed: Option<u64>,
    /// As [`Record::uninformed`].
    pub uninformed: u64,
    /// As [`Record::bits`].
    pub bits: Bits,
}

/// How the trial was run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunRecord {
    /// The engine.
    pub engine: Engine,
    /// The threads over which the nodes were spread.
    pub threads: usize,
    /// The real time that it took.
    pub wall_seconds: f64,
}

impl Record {
    /// One of the protocol's own figures by its name in `summary.csv`, JPP's included.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.own_metrics().find(|&(other, _)| other == name).map(|(_, value)| value)
    }

    /// The protocol's own figures that are defined for this trial.
    pub(crate) fn own_metrics(&self) -> impl Iterator<Item = (&str, f64)> {
        let declared = self.metrics.iter().flatten();
        let declared = declared.filter_map(|(name, value)| Some((name.as_str(), value.as_f64()?)));
        declared.chain(self.jpp.iter().flat_map(|jpp| jpp.metrics(self.nodes)))
    }

    /// The round in which the phase of this index ends, if the protocol has said.
    pub(crate) fn phase_end(&self, phase: usize) -> Option<u64> {
        match &self.jpp {
            Some(jpp) => jpp.phase_ends.get(phase).copied(),
            None => self.phases.as_ref()?.get(phase)?.last_round,
        }
    }

    /// Whether the trial was meant to lose nodes to an attack, which found none, or came only
    /// after the run had ended or its only rumor had reached all who survive.
    pub(crate) fn was_attacked_in_vain(&self, conditions: &Conditions) -> bool {
        let attack = conditions.faults.attack.filter(|attack| attack.share > 0.0);
        let is_of_one_rumor = self.rumors.is_none() && self.stream.is_none();
        let over = self.rounds_to_all.filter(|_| is_of_one_rumor).unwrap_or(self.rounds);
        attack.is_some_and(|attack| self.attacked == Some(0) || over < attack.round.into())
    }

    /// The record as a line of JSON, with its line end.
    pub(crate) fn to_json_line(&self) -> String {
        serde_json::to_string(self).expect("a record's keys are strings") + "\n"
    }
}
