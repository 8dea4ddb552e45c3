//! Tests a protocol's properties in one case, and makes a counterexample of a failure.

use std::{
    ops::ControlFlow,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use super::{
    CaseChecker, LoadedCase, Rule, Scope, Violation,
    checker::Failure,
    counterexample::{Counterexample, LastEntries},
    coverage::Occurrences,
    cut_off::CutOff,
    watchdog,
};
use crate::{
    engine::{Control, Journal},
    model::Round,
    trace::{Ending, Entry, Follower, Trace, Traced, Wording},
};

struct Keeper {
    last: LastEntries,
    cut_off: Option<CutOff>,
    /// The steps so far, for the watchdog.
    progress: Arc<AtomicU64>,
}

impl Follower for Keeper {
    fn follow(&mut self, entry: Entry) -> ControlFlow<()> {
        self.progress.store(entry.step, Ordering::Relaxed);
        let is_over = self.cut_off.as_mut().is_some_and(|cut_off| cut_off.is_reached_by(&entry));
        self.last.add(entry);
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl CaseChecker {
    /// Traces the case, a live one in the order of its `journal`. Gives the round in which it was cut off, if it was.
    pub(super) fn test_protocol(
        &self,
        loaded: &LoadedCase,
        journal: Option<Journal>,
        events: &mut Occurrences,
    ) -> Result<Option<Round>, Failure> {
        let point = &loaded.point;
        let properties = match loaded.scope {
            Scope::Engine => Vec::new(),
            Scope::Protocol { .. } => point.protocol.declaration.properties.clone(),
        };
        let (nodes, progress) = (point.conditions.nodes, Arc::<AtomicU64>::default());
        let keeper = Keeper {
            last: LastEntries::new(nodes),
            cut_off: loaded.is_cut_off.then(|| CutOff::new(&point.conditions)),
            progress: Arc::clone(&progress),
        };
        let trace = Trace { point: point.clone(), trial: LoadedCase::TRIAL, journal, properties };
        let cancel = self.control.cancel.child_token();
        let control = Control { cancel: cancel.clone(), ..Control::on(1) };
        let work = move || trace.run(&control, keeper);
        let Traced { follower, ending, steps, properties, open_calls } =
            match self.watchdog.watch(&cancel, || progress.load(Ordering::Relaxed), work)? {
                watchdog::Ending::Done(traced) => traced,
                watchdog::Ending::Failed(error) => return Err(Rule::Ending.broken(error).into()),
                watchdog::Ending::Hung => {
                    let step = progress.load(Ordering::Relaxed);
                    return Err(Rule::Ending
                        .broken(format_args!("the protocol or a property hangs after step {step}"))
                        .into());
                }
            };
        events.properties = properties;

        let (rule, property, detail, needed) = match ending {
            Ending::Stopped { stop, .. } => {
                events.stop = Some(stop);
                return Ok(None);
            }
            Ending::CutOff => return Ok(follower.cut_off.map(|cut_off| cut_off.highest)),
            Ending::Broken { property, message, nodes } => {
                (Rule::Property, Some(property), message, nodes)
            }
            Ending::Failed { error, node } => {
                (Rule::Ending, None, error.to_string(), Vec::from_iter(node))
            }
        };
        let involved = follower.last.involved(&detail, &needed);
        let mut lines = follower.last.lines(&involved, Wording::new(point)?, &open_calls);
        if let (Rule::Ending, [node]) = (rule, &needed[..]) {
            lines.push(format!("the next step is of #{node}, which fails in it"));
        }
        let counterexample = Some(Box::new(Counterexample { property, nodes, steps, lines }));
        Err(Violation { rule, detail, counterexample }.into())
    }
}
