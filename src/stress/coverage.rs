//! Counts how often each kind of fault and race took place, and how often each property held. A run
//! that passes says nothing about what never happened in it.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use serde::Serialize;

use crate::{Stop, protocol::PropertyKind, trace::Tested};

/// Declares the enum and its table together, so that no event can be missing from the table.
macro_rules! occurrences {
    ($($heading:literal { $($name:ident: $words:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
        #[serde(rename_all = "kebab-case")]
        pub(crate) enum Occurrence { $($($name,)*)* }

        /// Every event under its heading, with a description.
        pub(crate) const OCCURRENCES: &[(&str, &[(Occurrence, &str)])] =
            &[$(($heading, &[$((Occurrence::$name, $words)),*])),*];
    };
}

occurrences! {
    "faults" {
        CrashAtStart: "a node crashed before round 1",
        CrashMidRun: "a node crashed during the run",
        Attacked: "an attack crashed a leader or a hub",
        CallToCrashed: "a call hit a crashed node",
        CallLost: "a call was lost",
        CallCutOff: "a partition stopped a call",
        AnswerCutOff: "a one-way partition dropped an answer",
        ReplyLost: "a reply was lost",
        CopyHeard: "a push was heard a second time",
        NodeAway: "a node was away for a round",
        Restart: "a node restarted",
        CallRefused: "a node had more callers than it may serve",
    }
    "races" {
        EarlierAnswer: "a call met the answer of an earlier round",
        LaterAnswer: "a call met the answer of a later round",
        LeadAtSlack: "a node's lead reached a slack above 0",
        LeadBeyondSlack: "a sample let a node lead by more than the slack",
        CallToSilent: "a call hit a surviving node that was silent",
        CallToSelf: "a node called itself",
        SeveralCallers: "a node had several callers in one round",
        SeveralCalls: "a node made several calls in one round",
        SeveralAddresses: "a message had several addresses",
        CrossedCalls: "two nodes were calling each other",
        Overtaking: "a call overtook another to the same node",
        OpenAtEnd: "a run with slack ended with a reply under way",
        FurtherRumor: "a further rumor began",
        LateReply: "an answer came back after its caller's next tick",
        Publication: "a further rumor of a stream was published",
        SeveralRumors: "a message had several rumors",
        GoalMet: "a protocol met its goal",
        NodeIdle: "a node promised to be idle",
        SeveralWindows: "a thread delivered mail in several windows",
    }
    "disturbances" {
        Yield: "a thread yielded",
        Pause: "a thread paused",
        Shuffle: "a batch of deliveries was reordered",
        MoreThreadsThanCores: "a run had more threads than cores",
    }
    "comparisons" {
        ComparedWithIdling: "a run with one whose idle nodes get no ticks",
        ComparedWithDirect: "a seeded run with the direct engine",
        ComparedWithReplay: "a live run with its replay",
        ComparedWithBarrier: "a run of slack 0 with the plain barrier",
    }
}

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
