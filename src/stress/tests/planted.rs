//! Defective engines, which show that the audit can fail.
//!
//! Each runs the real engine. It either sets a weaker barrier than the audit expects, or changes
//! the engine's events on their way to the audit into those that the defect would cause.

use std::{
    any::Any,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    time::Duration,
};

use crate::{
    Error,
    engine::{Control, RunEvent, Watcher, Watching},
    model::{NodeId, Random},
    run::Trial,
    scenario::Point,
    stress::{CaseChecker, checker::on_actors},
};

const VICTIM: NodeId = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Planted {
    /// The engine is given one round more of slack than the audit.
    EarlyBarrier,
    /// Under a schedule, the victim never gets a reply.
    DroppedReply,
    /// Under a schedule, the victim gets a second reply to each call.
    DoubledDelivery,
    /// In live mode, a call may overtake its callee's plan.
    CallBeforeTick,
    /// In live mode, the victim gets no permit for its second round.
    LostPermit,
}

impl Planted {
    pub fn checker(self, control: Control) -> CaseChecker {
        let engine: fn(&Point, &Control) -> _ = match self {
            Self::EarlyBarrier => |point, control| Self::EarlyBarrier.run(point, control),
            Self::DroppedReply => |point, control| Self::DroppedReply.run(point, control),
            Self::DoubledDelivery => |point, control| Self::DoubledDelivery.run(point, control),
            Self::CallBeforeTick => |point, control| Self::CallBeforeTick.run(point, control),
            Self::LostPermit => |point, control| Self::LostPermit.run(point, control),
        };
        CaseChecker { engine, ..CaseChecker::new(control) }
    }

    fn run(self, point: &Point, control: &Control) -> Result<Trial, Error> {
        let (is_live, mut point) = (point.is_live(), point.clone());
        let (nodes, timing) = (point.conditions.nodes, &mut point.conditions.timing);
        let is_scheduled = !is_live && timing.plain_round_time().is_none();
        let changes_events = match self {
            Self::EarlyBarrier => {
                timing.slack = timing.slack.saturating_add(1);
                false
            }
            // So large a sample holds every node. A node then waits until all have finished their
            // round, as it should, but not until all have planned the next.
            Self::CallBeforeTick => {
                timing.sample = Some(20 * nodes);
                false
            }
            Self::DroppedReply | Self::DoubledDelivery => is_scheduled,
            Self::LostPermit => is_live,
        };
        if !changes_events {
            return on_actors(&point, control);
        }
        let forger = Forger { defect: self, real: control.clone(), is_stuck: false.into() };
        on_actors(&point, &Control { watching: Watching::by(Arc::new(forger)), ..control.clone() })
    }
}

/// Stands between the engine and the audit's watcher.
struct Forger {
    defect: Planted,
    real: Control,
    is_stuck: AtomicBool,
}

impl Watcher for Forger {
    fn see(&self, event: RunEvent, state: Option<&dyn Any>) {
        use RunEvent::{Ended, Entering, Planned, Replied};
        let show = |event| self.real.watching.show(|| event, state);
        match (self.defect, &event) {
            (Planted::DroppedReply, Replied { caller: VICTIM, .. }) => {}
            (Planted::DoubledDelivery, &Replied { caller: VICTIM, slot, callee, is_late, .. }) => {
                show(event);
                show(Replied { caller: VICTIM, slot, callee, heard: None, is_late });
            }
            (Planted::LostPermit, Planned { node: VICTIM, tick, .. }) if tick.round == 2 => {
                self.is_stuck.store(true, SeqCst);
            }
            (_, Entering { .. } | Ended { .. } | Planned { .. }) if !self.real.is_cancelled() => {
                show(event)
            }
            // The other nodes have planned round 2, and none can start it without the victim.
            _ if self.is_stuck.load(SeqCst) => {
                while !self.real.is_cancelled() {
                    std::thread::sleep(Duration::from_millis(1));
                }
            }
            _ => show(event),
        }
    }

    fn disorder(&self) -> Option<Random> {
        self.real.watching.disorder()
    }
}
