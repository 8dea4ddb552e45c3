//! The ways in which a trial can fail.

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
};

use crate::error::Error;

#[derive(Debug, thiserror::Error)]
pub(crate) enum EngineError {
    #[error("the protocol panicked: {0}")]
    Panic(String),
    #[error("the protocol breaks the model: {0}")]
    BrokenRule(BrokenRule),
    #[error("cannot start a thread: {0}")]
    Thread(#[source] std::io::Error),
    #[error("the trial was cancelled")]
    Cancelled,
    #[error("step {0} of the recorded order cannot happen in this scenario")]
    ImpossibleStep(u64),
    #[error("the recorded order ends before the run does")]
    UnfinishedJournal,
}

/// A rule of the model that the types cannot enforce.
///
/// The error names no node and no round, so that it does not depend on the order in which nodes run.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub(crate) enum BrokenRule {
    #[error(
        "only an informed node may send the rumor, and an uninformed one has sent a `Rumor` that \
         it kept from an earlier rumor or run; send `turn.rumor`"
    )]
    RumorNotHeard,
    #[error(
        "a node may use only the addresses of its own run, and one has called or sent an \
         `Address` from a larger run or from `testing`"
    )]
    ForeignAddress,
    #[error("a node makes at most one call per round, and one has used `Plan::call` twice")]
    SecondCall,
    #[error("a protocol with `PLANS_CALLS` calls only in `plan_calls`, and a `Plan` has a call")]
    CallInPlan,
    #[error("a node has made calls beyond `Calls::room`, or to more neighbours than it has")]
    TooManyCalls,
    #[error(
        "a node may send only rumors that it has heard, and one has sent another `StreamRumor`"
    )]
    StreamRumorNotHeard,
    #[error("`phase` must be an index into `PHASES`, and a node's is beyond them")]
    UnknownPhase,
}

impl BrokenRule {
    /// Unwinds to the nearest [`guarded`], which spares the hot loops a `Result`.
    #[cold]
    #[inline(never)]
    pub(super) fn end_trial(self) -> ! {
        // `resume_unwind` prints nothing, so a program that aborts would die without a reason.
        if cfg!(panic = "abort") {
            panic!("{}", EngineError::BrokenRule(self));
        }
        resume_unwind(Box::new(self))
    }
}

impl EngineError {
    /// The error's text for a panic in code other than a node's, such as a property.
    pub fn cause(&self) -> String {
        if let Self::Panic(message) = self {
            format!("it panicked: {message}")
        } else {
            self.to_string()
        }
    }
}

impl From<EngineError> for Error {
    fn from(error: EngineError) -> Self {
        use EngineError::*;
        match error {
            ImpossibleStep(_) | UnfinishedJournal => Self::input(error),
            Panic(_) | BrokenRule(_) | Thread(_) => Self::failed(error),
            Cancelled => Self::interrupted(),
        }
    }
}

/// Turns a panic in a protocol, or a rule that it breaks, into the trial's error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, EngineError> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| from_payload(&*payload))
}

fn from_payload(payload: &(dyn Any + Send)) -> EngineError {
    if let Some(&rule) = payload.downcast_ref() {
        return EngineError::BrokenRule(rule);
    }
    let text = payload.downcast_ref::<String>().map(String::as_str);
    EngineError::Panic(text.or(payload.downcast_ref().copied()).unwrap_or("no message").into())
}
