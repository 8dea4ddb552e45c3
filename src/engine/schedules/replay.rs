//! Runs a live trial again, in the order of its journal.

use super::{AnyNodes, Journal, steps::Steps};
use crate::{
    engine::{Control, EngineError, Outcome},
    network::Network,
};

/// Runs the trial in the journal's order, refusing any step that the model does not allow.
pub(crate) fn replay(
    network: &Network,
    mut nodes: Box<AnyNodes>,
    journal: &Journal,
    control: &Control,
) -> Result<Outcome, EngineError> {
    let mut steps = Steps::new(network, &mut *nodes, control);
    for (index, entry) in (1..).zip(journal.steps(network.conditions.fanout)) {
        // The race went on past a tentative verdict, to see whether it was right.
        if steps.tracker.is_over() && !control.confirmed.is_empty() {
            break;
        }
        let (_, call) = entry
            .filter(|(_, call)| call.caller < network.nodes() && !steps.tracker.is_over())
            .filter(|&(step, call)| steps.enabled(call) == Some(step))
            .ok_or(EngineError::ImpossibleStep(index))?;
        steps.take(call);
    }
    let spread = steps.into_spread().ok_or(EngineError::UnfinishedJournal)?;
    Ok(Outcome::new(vec![spread], vec![nodes.retire()]))
}
