//! Tests a protocol's properties in one case.

use std::{
    any::Any,
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use super::{
    CaseChecker, LoadedCase, Rule, Violation,
    checker::Failure,
    counterexample::{Counterexample, Size, involved},
    coverage::Occurrences,
    cut_off::CutOff,
    watchdog,
};
use crate::{
    Stop,
    engine::{Control, Journal},
    model::{NodeId, Round},
    trace::{Ending, Entry, Follower, Trace, Traced},
};

/// Follows a run, and keeps only its size and who called whom last. Nearly all runs pass, so the
/// steps are not stored, and a failing run is repeated to get them.
struct Keeper {
    size: Size,
    /// The size at which the run is given up.
    limit: Option<Size>,
    cut_off: Option<CutOff>,
    last_node: NodeId,
    /// For each node, the last other one that it has called or been called by.
    last_peers: Vec<Option<NodeId>>,
    /// The entries so far, which the watchdog reads too.
    entries: Arc<AtomicU64>,
}

impl Follower for Keeper {
    fn follow(&mut self, entry: &Entry, _: &dyn Any) -> ControlFlow<()> {
        self.entries.store(self.entries.load(Ordering::Relaxed) + 1, Ordering::Relaxed);
        self.last_node = entry.node;
        if let Some(peer) = entry.action.peer().filter(|&peer| peer != entry.node) {
            self.last_peers[entry.node as usize] = Some(peer);
            self.last_peers[peer as usize] = Some(entry.node);
        }
        self.size.faults += u64::from(entry.is_fault());
        if !entry.ends_step() {
            return ControlFlow::Continue(());
        }
        self.size.steps = entry.step;
        let is_over = self.limit.is_some_and(|limit| self.size >= limit)
            || self.cut_off.as_mut().is_some_and(|cut_off| cut_off.is_reached_by(entry));
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl CaseChecker {
    /// Traces the case and tests its properties. A live case is replayed from its `journal`. The
    /// run is given up once its size reaches `limit`. If stress cuts the run off, this returns the
    /// highest round that any node had planned.
    pub(super) fn test_protocol(
        &self,
        loaded: &LoadedCase,
        journal: Option<Journal>,
        limit: Option<Size>,
        events: &mut Occurrences,
    ) -> Result<Option<Round>, Failure> {
        let point = &loaded.point;
        let properties = if loaded.case.header.tests_properties() {
            point.protocol.declaration.properties.clone()
        } else {
            Vec::new()
        };
        let (nodes, entries) = (point.conditions.nodes, Arc::<AtomicU64>::default());
        let keeper = Keeper {
            size: Size { nodes, faults: 0, steps: 0 },
            limit,
            cut_off: loaded.cut_off.map(|factor| CutOff::new(&point.conditions, factor)),
            last_node: 0,
            last_peers: vec![None; nodes as usize],
            entries: Arc::clone(&entries),
        };
        let trace = Trace { point: point.clone(), trial: LoadedCase::TRIAL, journal, properties };
        let (cancel, rounds) = (self.control.cancel.child_token(), self.control.rounds.clone());
        let control = Control { cancel: cancel.clone(), rounds, ..Control::on(1) };
        let work = move || Ok((trace.run(&control, keeper)?, trace));
        let (Traced { follower, ending, steps, properties, open_calls }, trace) =
            match self.watchdog.watch(&cancel, || entries.load(Ordering::Relaxed), work)? {
                watchdog::Ending::Done(traced) => traced,
                watchdog::Ending::Failed(error) => return Err(Rule::Ending.broken(error).into()),
                watchdog::Ending::Hung => {
                    return Err(Violation::hang("the protocol or a property hangs").into());
                }
            };
        events.properties = properties;

        let (rule, property, detail, stop, needed) = match ending {
            Ending::Stopped { stop, .. } => {
                events.stop = Some(stop);
                return Ok(None);
            }
            Ending::CutOff => {
                return Ok(follower.cut_off.and_then(|it| it.rounds.into_iter().max()));
            }
            Ending::Broken { property, message, stop, nodes } => {
                (Rule::Property, Some(property), message, stop, nodes)
            }
            Ending::Failed { error, node } => {
                (Rule::Ending, None, error.to_string(), None, Vec::from_iter(node))
            }
        };
        // At the end of a run, the node that happened to move last has no special part.
        let last_node = stop.is_none().then_some(follower.last_node);
        let counterexample = Counterexample {
            size: Size { steps, ..follower.size },
            involved: involved(&detail, &needed, last_node, &follower.last_peers),
            failing_node: needed.first().copied().filter(|_| property.is_none()),
            property,
            stop,
            is_cut_off: stop == Some(Stop::RoundLimit) && loaded.cut_off.is_some(),
            trace,
            entries: entries.load(Ordering::Relaxed),
            tested: events.properties.clone(),
            open_calls,
            lines: Vec::new(),
        };
        let counterexample = Some(Box::new(counterexample));
        Err(Violation { counterexample, ..rule.broken(detail) }.into())
    }
}
