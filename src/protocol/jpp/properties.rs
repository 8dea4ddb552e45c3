//! What JPP's proofs rest on, and what holds in every run, whatever the order of its steps.

use super::{Answer, Jpp};
use crate::protocol::{Definition, GlobalState};

pub(super) fn declare(definition: Definition<Jpp>) -> Definition<Jpp> {
    definition
        .always("an address that is flagged as a leader's is one", flags_are_true)
        .always("a leader keeps no address, and a connector no leader twice", few_are_kept)
        .sometimes("a connector has found two leaders", |_, now| {
            now.iter().any(|node| node.state.found_two_leaders())
        })
}

fn flags_are_true(_: &Jpp, now: GlobalState<Jpp>) -> Result<(), String> {
    let kept = now.iter().flat_map(|node| node.state.known_leaders()).flatten();
    let sent = now.answers().filter_map(|answer| match *answer {
        Answer::Pointer { address, is_leader } => is_leader.then_some(address),
        _ => None,
    });
    match kept.chain(sent).find(|&address| !now.get(address).state.has_led()) {
        Some(address) => Err(format!("{address:?} is taken for a leader, and never was one")),
        None => Ok(()),
    }
}

fn few_are_kept(_: &Jpp, now: GlobalState<Jpp>) -> Result<(), String> {
    for node in now.iter() {
        let kept = node.state.known_leaders();
        let is_repeat = |at: usize| kept[at].is_some() && kept[..at].contains(&kept[at]);
        if (1..kept.len()).any(is_repeat) || node.state.is_leader() && kept[0].is_some() {
            return Err(format!("{:?} keeps {kept:?}", node.address));
        }
    }
    Ok(())
}
