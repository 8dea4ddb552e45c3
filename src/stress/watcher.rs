//! The watcher inside the actors: it passes each event to the audit, and disturbs the schedule.

use std::{
    any::Any,
    sync::{Mutex, MutexGuard},
    thread,
    time::Duration,
};

use tokio_util::sync::CancellationToken;

use super::{LoadedCase, Occurrence, Violation, audit::Audit};
use crate::{
    engine::{RunEvent, Watcher, locked},
    model::{Purpose, Random, Seeds},
};

const LONGEST_PAUSE_MICROS: u32 = 400;

pub(super) struct StressWatcher {
    /// The chances of a yield and of a pause at the first event, and of a shuffle for each batch.
    yields: f64,
    pauses: f64,
    shuffles: f64,
    /// Ends the run at its first violation.
    cancel: CancellationToken,
    notes: Mutex<Notes>,
}

pub(super) struct Notes {
    pub audit: Audit,
    /// The first violation. Later events are not audited, since the auditor's state is then
    /// unreliable.
    pub violation: Option<Violation>,
    pub run_events: u64,
    random: Random,
}

impl StressWatcher {
    pub fn new(loaded: &LoadedCase, cancel: CancellationToken) -> Self {
        let mut random = Seeds::new(loaded.case.header.disturbance, 0, Purpose::Stress).rng();
        let mut eagerness = |levels: [f64; 3]| levels[random.below(3) as usize];
        // Yields and pauses can provoke a race only if there are several threads.
        let races = f64::from(loaded.races());
        Self {
            yields: races * eagerness([0.0, 0.05, 0.3]),
            pauses: races * eagerness([0.0, 0.03, 0.15]),
            shuffles: eagerness([0.0, 0.3, 1.0]),
            cancel,
            notes: Mutex::new(Notes {
                audit: Audit::new(&loaded.point, LoadedCase::TRIAL),
                violation: None,
                run_events: 0,
                random,
            }),
        }
    }

    pub fn notes(&self) -> MutexGuard<'_, Notes> {
        locked(&self.notes)
    }
}

impl Watcher for StressWatcher {
    fn see(&self, event: RunEvent, state: Option<&dyn Any>) {
        let mut notes = self.notes();
        if let Some(state) = state {
            notes.audit.see_state(&event, state);
        }
        if matches!(
            event,
            RunEvent::Born { .. } | RunEvent::Entering { .. } | RunEvent::Ended { .. }
        ) {
            return;
        }
        notes.run_events += 1;
        if notes.violation.is_some() {
            return;
        }
        if let Err(violation) = notes.audit.see(event) {
            notes.violation = Some(violation);
            return self.cancel.cancel();
        }
        // Yields and pauses get rarer as the run goes on, so that a short run gets some and a long
        // run is not slowed down too much.
        let density = (notes.run_events as f64).sqrt().recip();
        // The lock is released before a pause or a yield, or the other threads would be held up
        // too.
        if notes.random.chance(self.pauses * density) {
            let micros = 1 + notes.random.below(LONGEST_PAUSE_MICROS);
            notes.audit.events.note(Occurrence::Pause);
            drop(notes);
            thread::sleep(Duration::from_micros(micros.into()));
        } else if notes.random.chance(self.yields * density) {
            notes.audit.events.note(Occurrence::Yield);
            drop(notes);
            thread::yield_now();
        }
    }

    fn disorder(&self) -> Option<Random> {
        let mut notes = self.notes();
        notes.random.chance(self.shuffles).then(|| {
            notes.audit.events.note(Occurrence::Shuffle);
            Seeds::new(notes.random.below(u32::MAX).into(), 0, Purpose::Stress).rng()
        })
    }
}
