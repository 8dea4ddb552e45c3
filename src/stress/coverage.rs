//! Counts how often each kind of fault and race took place, and how often each property held. A run
//! that passes says nothing about what never happened in it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use serde::Serialize;

use crate::{Stop, protocol::PropertyKind, trace::Tested};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Occurrence {
    CrashAtStart,
    CrashMidRun,
    Attacked,
    CallToCrashed,
    CallLost,
    CallCutOff,
    AnswerCutOff,
    ReplyLost,
    CopyHeard,
    NodeAway,
    Restart,
    CallRefused,
    EarlierAnswer,
    LaterAnswer,
    LeadAtSlack,
    LeadBeyondSlack,
    CallToSilent,
    CallToSelf,
    SeveralCallers,
    SeveralCalls,
    SeveralAddresses,
    CrossedCalls,
    Overtaking,
    OpenAtEnd,
    FurtherRumor,
    LateReply,
    Publication,
    SeveralRumors,
    GoalMet,
    NodeIdle,
    SeveralWindows,
    Yield,
    Pause,
    Shuffle,
    MoreThreadsThanCores,
    ComparedWithIdling,
    ComparedWithDirect,
    ComparedWithReplay,
    ComparedWithBarrier,
}

/// Every event under its heading, with a description.
pub(crate) const OCCURRENCES: [(&str, &[(Occurrence, &str)]); 4] = [
    (
        "faults",
        &[
            (Occurrence::CrashAtStart, "a node crashed before round 1"),
            (Occurrence::CrashMidRun, "a node crashed during the run"),
            (Occurrence::Attacked, "an attack crashed a leader or a hub"),
            (Occurrence::CallToCrashed, "a call hit a crashed node"),
            (Occurrence::CallLost, "a call was lost"),
            (Occurrence::CallCutOff, "a partition stopped a call"),
            (Occurrence::AnswerCutOff, "a one-way partition dropped an answer"),
            (Occurrence::ReplyLost, "a reply was lost"),
            (Occurrence::CopyHeard, "a push was heard a second time"),
            (Occurrence::NodeAway, "a node was away for a round"),
            (Occurrence::Restart, "a node restarted"),
            (Occurrence::CallRefused, "a node had more callers than it may serve"),
        ],
    ),
    (
        "races",
        &[
            (Occurrence::EarlierAnswer, "a call met the answer of an earlier round"),
            (Occurrence::LaterAnswer, "a call met the answer of a later round"),
            (Occurrence::LeadAtSlack, "a node's lead reached a slack above 0"),
            (Occurrence::LeadBeyondSlack, "a sample let a node lead by more than the slack"),
            (Occurrence::CallToSilent, "a call hit a surviving node that was silent"),
            (Occurrence::CallToSelf, "a node called itself"),
            (Occurrence::SeveralCallers, "a node had several callers in one round"),
            (Occurrence::SeveralCalls, "a node made several calls in one round"),
            (Occurrence::SeveralAddresses, "a message had several addresses"),
            (Occurrence::CrossedCalls, "two nodes were calling each other"),
            (Occurrence::Overtaking, "a call overtook another to the same node"),
            (Occurrence::OpenAtEnd, "a run with slack ended with a reply under way"),
            (Occurrence::FurtherRumor, "a further rumor began"),
            (Occurrence::LateReply, "an answer came back after its caller's next tick"),
            (Occurrence::Publication, "a further rumor of a stream was published"),
            (Occurrence::SeveralRumors, "a message had several rumors"),
            (Occurrence::GoalMet, "a protocol met its goal"),
            (Occurrence::NodeIdle, "a node promised to be idle"),
            (Occurrence::SeveralWindows, "a thread delivered mail in several windows"),
        ],
    ),
    (
        "disturbances",
        &[
            (Occurrence::Yield, "a thread yielded"),
            (Occurrence::Pause, "a thread paused"),
            (Occurrence::Shuffle, "a batch of deliveries was reordered"),
            (Occurrence::MoreThreadsThanCores, "a run had more threads than cores"),
        ],
    ),
    (
        "comparisons",
        &[
            (Occurrence::ComparedWithIdling, "a run with one whose idle nodes get no ticks"),
            (Occurrence::ComparedWithDirect, "a seeded run with the direct engine"),
            (Occurrence::ComparedWithReplay, "a live run with its replay"),
            (Occurrence::ComparedWithBarrier, "a run of slack 0 with the plain barrier"),
        ],
    ),
];

/// The events of one run.
#[derive(Debug, Default)]
pub(super) struct Occurrences {
    protocol: String,
    /// Whether the run was audited on the actor engine. `counts` is empty otherwise.
    pub is_audited: bool,
    pub counts: BTreeMap<Occurrence, u64>,
    pub properties: Vec<Tested>,
    /// Why the run ended. It is `None` if stress cut the run off, or did not trace it.
    pub stop: Option<Stop>,
}

impl Occurrences {
    pub fn of(protocol: &str) -> Self {
        Self { protocol: protocol.into(), ..Self::default() }
    }

    pub fn note(&mut self, event: Occurrence) {
        *self.counts.entry(event).or_default() += 1;
    }

    pub fn has(&self, event: Occurrence) -> bool {
        self.counts.contains_key(&event)
    }

    pub fn note_if(&mut self, has_happened: bool, event: Occurrence) {
        if has_happened {
            self.note(event);
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Frequency {
    pub times: u64,
    /// The runs in which it happened at least once.
    pub runs: u64,
}

/// The events of many runs.
#[derive(Debug, Default)]
pub(crate) struct Coverage {
    /// The runs that were completed, and those of them that were audited.
    pub runs: u64,
    pub audited: u64,
    /// The number of a run that had stopped making progress when the time was up.
    pub(super) stuck_run: Option<u64>,
    events: BTreeMap<Occurrence, Frequency>,
    /// How often each property has held, by its kind and name.
    pub properties: IndexMap<(PropertyKind, String), Frequency>,
    /// How many runs ended by themselves, so that their `at_end` properties were tested.
    pub ended: u64,
    /// What each protocol has reached, by its name. A protocol without a completed run has no
    /// entry.
    pub(super) protocols: BTreeMap<String, Reached>,
}

/// What one protocol has reached in at least one run.
#[derive(Debug, Default)]
pub(super) struct Reached {
    /// The names of the properties that have held.
    pub properties: BTreeSet<String>,
    pub goal: bool,
}

impl Frequency {
    fn add_run(&mut self, times: u64) {
        self.times += times;
        self.runs += u64::from(times > 0);
    }
}

impl Coverage {
    pub(super) fn add(&mut self, run: Occurrences) {
        self.runs += 1;
        self.audited += u64::from(run.is_audited);
        let reached = self.protocols.entry(run.protocol).or_default();
        reached.goal |= run.stop == Some(Stop::Goal);
        for (event, times) in run.counts {
            self.events.entry(event).or_default().add_run(times);
        }
        for Tested { property, held: times, .. } in run.properties {
            reached.properties.extend((times > 0).then(|| property.name.clone()));
            self.properties.entry((property.kind, property.name)).or_default().add_run(times);
        }
        self.ended += u64::from(run.stop.is_some_and(|stop| stop != Stop::RoundLimit));
    }

    pub fn of(&self, event: Occurrence) -> Frequency {
        self.events.get(&event).copied().unwrap_or_default()
    }

    #[cfg(test)]
    pub(super) fn reached(&self) -> Vec<Occurrence> {
        self.events.keys().copied().collect()
    }
}
