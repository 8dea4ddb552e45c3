//! A *journal* records the order of a live run's steps, so that the run can be replayed.

use crate::model::{CallId, NodeId};

/// The four kinds of step in a node's round. They compare in the order in which they are taken.
// The numbers are part of the recording format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Step {
    /// The node ends its last round, and fixes its calls and its standing answer for the next.
    Plan = 0,
    /// The node places its calls, which then wait at their callees.
    Start = 1,
    /// A call arrives: the callee hears its push, and gives the standing answer of that moment.
    Answer = 2,
    /// A reply is heard, and the last of them finishes the round. A round without a call has one too.
    Finish = 3,
}

/// The steps in order. Each is stored in LEB128 as four times its [`CallId::index`] plus the step's
/// number. A step that belongs to no call uses the index of the node's first call.
///
/// A journal holds no messages and no results, since a replay gets those by running the protocol again.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Journal(pub Vec<u8>);

impl Journal {
    pub fn push(&mut self, step: Step, call: CallId, fanout: u8) {
        let mut code = (call.index(fanout) as u64) << 2 | step as u64;
        while code >= 0x80 {
            self.0.push(code as u8 | 0x80);
            code >>= 7;
        }
        self.0.push(code as u8);
    }

    /// Decodes the steps, with `None` for bytes that are not a valid step.
    pub(super) fn steps(&self, fanout: u8) -> impl Iterator<Item = Option<(Step, CallId)>> {
        self.0.split_inclusive(|&byte| byte < 0x80).map(move |bytes| {
            let is_whole = bytes.len() <= 6 && bytes.last().is_some_and(|&byte| byte < 0x80);
            let code =
                bytes.iter().rev().fold(0u64, |code, byte| code << 7 | u64::from(byte & 0x7f));
            let step = [Step::Plan, Step::Start, Step::Answer, Step::Finish][code as usize & 3];
            let (index, fanout) = (code >> 2, u64::from(fanout));
            let caller = NodeId::try_from(index / fanout).ok().filter(|_| is_whole)?;
            Some((step, CallId { caller, slot: (index % fanout) as u8 }))
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::MAX_CALLS;

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn steps_are_read_as_they_were_written(calls: Vec<(NodeId, u8)>, fanout in 1..=MAX_CALLS) {
            let kinds = [Step::Plan, Step::Start, Step::Answer, Step::Finish];
            let calls = calls.into_iter().map(|(caller, slot)| CallId { caller, slot: slot % fanout });
            let steps: Vec<_> = kinds.into_iter().cycle().zip(calls).collect();
            let mut journal = Journal::default();
            steps.iter().for_each(|&(step, call)| journal.push(step, call, fanout));
            prop_assert_eq!(journal.steps(fanout).collect::<Option<Vec<_>>>(), Some(steps));
        }
    }

    #[test]
    fn a_step_that_is_cut_or_too_long_is_no_step() {
        for bytes in [vec![0x80], vec![0xff; 12], vec![0xff, 0xff, 0xff, 0xff, 0x7f]] {
            assert_eq!(Journal(bytes).steps(1).collect::<Vec<_>>(), [None]);
        }
    }
}
