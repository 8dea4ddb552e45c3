//! The ways in which a trial can fail.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use crate::error::Error;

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
    fn to_error(self) -> Error {
        Error::failed(format!("the protocol breaks the model: {self}"))
    }

    /// Unwinds to the nearest [`guarded`], which spares the hot loops a `Result`.
    #[cold]
    #[inline(never)]
    pub(super) fn end_trial(self) -> ! {
        // `resume_unwind` prints nothing, so a program that aborts would die without a reason.
        if cfg!(panic = "abort") {
            panic!("{}", self.to_error());
        }
        resume_unwind(Box::new(self))
    }
}

/// Turns a panic in a protocol, or a rule that it breaks, into the trial's error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, Error> {
    guarded_as("the protocol", work)
}

/// As [`guarded`], for other code of a user's, which the error calls `subject`.
pub(crate) fn guarded_as<T>(subject: &str, work: impl FnOnce() -> T) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        if let Some(rule) = payload.downcast_ref::<BrokenRule>() {
            return rule.to_error();
        }
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref().copied()).unwrap_or("no message");
        Error::failed(format!("{subject} panicked: {text}"))
    })
}
