//! How often each thing that the stress test aims at has really happened.

use std::collections::BTreeMap;

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Event {
    CrashAtStart,
    CrashMidRun,
    CallToCrashed,
    CallLost,
    CallCutOff,
    AnswerCutOff,
    EarlierAnswer,
    LaterAnswer,
    LeadAtSlack,
    CallToSilent,
    CallToSelf,
    SeveralCallers,
    CrossedCalls,
    Overtaking,
    OpenAtEnd,
    FurtherRumor,
    Yield,
    Pause,
    Shuffle,
    MoreThreadsThanCores,
    ComparedWithDirect,
    ComparedWithReplay,
    ComparedWithBarrier,
}

/// Every event under its heading, with a description.
pub(crate) const EVENTS: [(&str, &[(Event, &str)]); 4] = [
    (
        "faults",
        &[
            (Event::CrashAtStart, "a node crashed before round 1"),
            (Event::CrashMidRun, "a node crashed during the run"),
            (Event::CallToCrashed, "a call hit a crashed node"),
            (Event::CallLost, "a call was lost"),
            (Event::CallCutOff, "a partition stopped a call"),
            (Event::AnswerCutOff, "a one-way partition dropped an answer"),
        ],
    ),
    (
        "races",
        &[
            (Event::EarlierAnswer, "a call met the answer of an earlier round"),
            (Event::LaterAnswer, "a call met the answer of a later round"),
            (Event::LeadAtSlack, "a node's lead reached a slack above 0"),
            (Event::CallToSilent, "a call hit a live node that was silent"),
            (Event::CallToSelf, "a node called itself"),
            (Event::SeveralCallers, "a node had several callers in one round"),
            (Event::CrossedCalls, "two nodes were calling each other"),
            (Event::Overtaking, "a call overtook another to the same node"),
            (Event::OpenAtEnd, "a run with slack ended with a reply under way"),
            (Event::FurtherRumor, "a further rumor began"),
        ],
    ),
    (
        "disturbances",
        &[
            (Event::Yield, "a thread yielded"),
            (Event::Pause, "a thread paused"),
            (Event::Shuffle, "a batch of deliveries was reordered"),
            (Event::MoreThreadsThanCores, "a run had more threads than cores"),
        ],
    ),
    (
        "comparisons",
        &[
            (Event::ComparedWithDirect, "a seeded run with the direct engine"),
            (Event::ComparedWithReplay, "a live run with its replay"),
            (Event::ComparedWithBarrier, "a run of slack 0 with the plain barrier"),
        ],
    ),
];

/// The events of one run.
#[derive(Debug, Default)]
pub(super) struct Events(BTreeMap<Event, u64>);

impl Events {
    pub fn note(&mut self, event: Event) {
        *self.0.entry(event).or_default() += 1;
    }

    pub fn note_if(&mut self, has_happened: bool, event: Event) {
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
pub(crate) struct Coverage(BTreeMap<Event, Frequency>);

impl Coverage {
    pub(super) fn add(&mut self, run: Events) {
        for (event, times) in run.0 {
            let frequency = self.0.entry(event).or_default();
            frequency.times += times;
            frequency.runs += 1;
        }
    }

    pub fn of(&self, event: Event) -> Frequency {
        self.0.get(&event).copied().unwrap_or_default()
    }

    #[cfg(test)]
    pub(super) fn reached(&self) -> Vec<Event> {
        self.0.keys().copied().collect()
    }
}
