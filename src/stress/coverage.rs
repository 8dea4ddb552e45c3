//! How often each thing that the stress test aims at has really happened.

use std::collections::BTreeMap;

use serde::Serialize;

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
    NodeAway,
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
            (Occurrence::NodeAway, "a node was away for a round"),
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
pub(super) struct Occurrences(BTreeMap<Occurrence, u64>);

impl Occurrences {
    pub fn note(&mut self, event: Occurrence) {
        *self.0.entry(event).or_default() += 1;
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
pub(crate) struct Coverage(BTreeMap<Occurrence, Frequency>);

impl Coverage {
    pub(super) fn add(&mut self, run: Occurrences) {
        for (event, times) in run.0 {
            let frequency = self.0.entry(event).or_default();
            frequency.times += times;
            frequency.runs += 1;
        }
    }

    pub fn of(&self, event: Occurrence) -> Frequency {
        self.0.get(&event).copied().unwrap_or_default()
    }

    #[cfg(test)]
    pub(super) fn reached(&self) -> Vec<Occurrence> {
        self.0.keys().copied().collect()
    }
}
