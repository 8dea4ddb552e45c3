//! The rules that a run is held to, and the ways to break them.

use std::fmt;

use serde::Serialize;

use super::counterexample::Counterexample;
use crate::text::plain;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    Property,
    Calls,
    Delivery,
    Slack,
    Rumor,
    Crashes,
    Churn,
    Fanout,
    Callers,
    Times,
    Timers,
    Exchange,
    Stream,
    Addresses,
    Counts,
    Series,
    Engines,
    Replay,
    Barrier,
    Ending,
    Leftovers,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Violation {
    pub rule: Rule,
    pub detail: String,
    /// Present if the protocol is at fault: it has broken a property, or panicked.
    pub counterexample: Option<Box<Counterexample>>,
}

impl Violation {
    pub fn property(&self) -> Option<&str> {
        self.counterexample.as_ref()?.property.as_deref()
    }

    /// Whether it may stand for `other` in a smaller case.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        // Two panics are told apart by their messages, in which only numbers may differ.
        let panic = |violation: &Self| {
            let is_panic = violation.rule == Rule::Ending && violation.counterexample.is_some();
            is_panic.then(|| violation.detail.replace(|letter: char| letter.is_ascii_digit(), ""))
        };
        (self.rule, self.property(), panic(self)) == (other.rule, other.property(), panic(other))
    }
}

impl Rule {
    pub(super) fn broken(self, detail: impl fmt::Display) -> Violation {
        Violation { rule: self, detail: detail.to_string(), counterexample: None }
    }

    fn statement(self) -> &'static str {
        match self {
            Self::Property => "the protocol's properties hold",
            Self::Calls => {
                "every call is closed exactly once: on timers when it is due, and otherwise before its caller's next round"
            }
            Self::Delivery => "what arrives is what was sent, less what the faults take",
            Self::Slack => "no node starts a round that the slack forbids",
            Self::Rumor => "a node is informed exactly when an informed one has told it",
            Self::Crashes => "a node is silent once it has crashed, and not down before",
            Self::Churn => "a node that is away neither calls nor answers",
            Self::Fanout => "a random call goes to `fanout` distinct neighbours, with one push",
            Self::Callers => "a node serves `max_callers` calls, and refuses only the rest",
            Self::Times => {
                "calls and rounds take the time that work, latency and regions give them"
            }
            Self::Timers => "a timer waits for nothing, and a reply after the next tick is late",
            Self::Exchange => "on Poisson clocks, an exchange renews both answers at once",
            Self::Stream => {
                "a node sends only rumors that it has, and the record counts their deliveries"
            }
            Self::Addresses => "a node uses only its neighbours and addresses that it was sent",
            Self::Counts => "the record counts what the nodes did",
            Self::Series => "series and goals follow from the nodes' states at the ends of rounds",
            Self::Engines => {
                "a seeded run has one result, whatever the engine, the threads and the order in which nodes hear"
            }
            Self::Replay => "a live run equals its replay",
            Self::Barrier => "with slack 0 the counts are the plain barrier's",
            Self::Ending => "the run ends, and without an error",
            Self::Leftovers => "no actor or thread is left",
        }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let detail = plain(&self.detail);
        match (&self.counterexample, self.property()) {
            (Some(run), Some(name)) => {
                write!(f, "\"{}\" does not hold: {detail}\n{run}", plain(name))
            }
            (Some(run), None) => write!(f, "{detail}\n{run}"),
            (None, _) => write!(f, "{detail}\n  rule: {}", self.rule.statement()),
        }
    }
}

/// Returns a violation of the rule, with a formatted detail, unless the condition holds.
macro_rules! require {
    ($condition:expr, $rule:ident, $($detail:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::stress::Rule::$rule.broken(format_args!($($detail)+)));
        }
    };
}
pub(super) use require;
