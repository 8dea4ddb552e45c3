//! The rules that a run is held to, and the ways to break them.
//!
//! Three things limit what the auditor can hold a run to:
//!
//! - With slack the end of a run cuts off calls that are under way, and live threads run on a
//!   little past it. Calls of the last `slack` + 1 rounds may then stay open, and the counts are
//!   checked against a range.
//! - The end of a round without a call cannot be seen, so such a round counts as finished once it
//!   has begun.
//! - Under the plain barrier a node gets its reply together with its next tick, so for the other
//!   nodes its round is finished once its call is answered.

use std::fmt;

use serde::Serialize;

use super::{counterexample::Counterexample, excerpt::shortened};
use crate::text::plain;

/// Each rule is displayed as what it demands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, thiserror::Error)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    #[error("the protocol's properties hold")]
    Property,
    /// On timers that happens when its latency is over, and otherwise before its caller's next round.
    #[error("every call is closed exactly once: it is answered, lost or met with silence")]
    Calls,
    #[error("the push and the answer that arrive were planned, and only a fault drops one")]
    Delivery,
    /// So the rounds of a caller and its callee differ by at most the slack. With `timing.sample`,
    /// a node waits for each node of its sample.
    #[error("no node starts a round that the slack forbids")]
    Slack,
    #[error("a node is informed, and sends the rumor, exactly when an informed node has told it")]
    Rumor,
    #[error("a crashed node neither calls nor answers, and no other node leaves the run")]
    Crashes,
    #[error("a node that is away neither calls nor answers")]
    Churn,
    #[error("a node that is down neither calls, answers nor hears, and restarts when it is up")]
    Restarts,
    #[error("a push is heard again exactly when its duplicate is due, unless its callee is silent")]
    Duplicates,
    #[error("after `faults.until` nothing is lost or duplicated, and no node is away or down")]
    Until,
    #[error("a random call goes to `fanout` distinct neighbours, or to all, with one push")]
    Fanout,
    #[error("a node serves up to `max_callers` calls per round, and refuses only the rest")]
    Callers,
    #[error("calls and rounds take the time that work, `periodic`, latency and regions give them")]
    Times,
    /// Nor is a run `finished` while a rumor is under way.
    #[error("a timer waits for nothing, and a reply after the next tick is late")]
    Timers,
    /// This holds for a protocol with a goal or `runs_for`. A node's first tick ends a round 0
    /// exactly if the node has heard a push before.
    #[error("on Poisson clocks, an exchange takes effect in both nodes at once")]
    Exchange,
    #[error("rumors are published when due, sent only by nodes that have them, and recorded")]
    Stream,
    #[error("a node uses only its neighbours, its own address and addresses that it was sent")]
    Addresses,
    /// The first rumor's `uninformed`, `rounds_to_all`, `last_heard_round` and `stop` are checked
    /// exactly at slack 0, and otherwise against a range.
    #[error("the record counts what the nodes did")]
    Counts,
    /// Where nodes can drift apart, the engine's observer chooses when to measure, and the auditor
    /// checks that moment against the nodes' rounds. In a live run with slack, the series are only
    /// compared with the replay.
    #[error("series and goals follow from the nodes' states at the ends of rounds")]
    Series,
    #[error("a seeded run has one result, whatever the engine, threads and order of hearing")]
    Engines,
    #[error("a live run has the same record and spreading tree as its replay")]
    Replay,
    #[error("with slack 0 and no `timing.sample`, the counts are those of the plain barrier")]
    Barrier,
    #[error("the run ends without an error, and never stands still for ten seconds")]
    Ending,
    #[error("no actor or thread is left")]
    Leftovers,
}

#[derive(Clone, Debug, thiserror::Error)]
pub(crate) struct Violation {
    pub rule: Rule,
    pub detail: String,
    pub is_hang: bool,
    /// Present if the protocol is at fault: it has broken a property, or panicked.
    pub counterexample: Option<Box<Counterexample>>,
}

impl Violation {
    pub(super) fn hang(detail: impl fmt::Display) -> Self {
        Self { is_hang: true, ..Rule::Ending.broken(detail) }
    }

    pub fn property(&self) -> Option<&str> {
        Some(&self.counterexample.as_ref()?.property.as_ref()?.name)
    }

    /// Whether this is the same failure as `other`, so that shrinking may take its case instead.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        // Two panics are told apart by their messages, in which only numbers may differ.
        let panic = |violation: &Self| {
            let is_panic = violation.rule == Rule::Ending && violation.counterexample.is_some();
            is_panic.then(|| violation.detail.replace(|letter: char| letter.is_ascii_digit(), ""))
        };
        (self.rule, self.property(), panic(self)) == (other.rule, other.property(), panic(other))
    }
}

#[cfg(test)]
impl PartialEq for Violation {
    fn eq(&self, other: &Self) -> bool {
        (self.rule, &self.detail) == (other.rule, &other.detail)
    }
}

impl Rule {
    pub(super) fn broken(self, detail: impl fmt::Display) -> Violation {
        Violation { rule: self, detail: detail.to_string(), is_hang: false, counterexample: None }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let detail = plain(&self.detail);
        match (&self.counterexample, self.property()) {
            (Some(run), Some(name)) => {
                let headline = format!("\"{}\" does not hold: {detail}", plain(name));
                write!(f, "{}\n{run}", wrapped(&headline))
            }
            (Some(run), None) => write!(f, "{}\n{run}", wrapped(&detail)),
            (None, _) => write!(f, "{detail}\n  rule: {}", self.rule),
        }
    }
}

/// The text on at most three lines, of which the first has room for `error: ` before it.
fn wrapped(text: &str) -> String {
    const WIDTH: usize = 113;
    let (mut lines, mut rest) = (Vec::new(), text);
    while lines.len() < 2
        && let Some((end, _)) = rest.char_indices().nth(WIDTH)
    {
        let (line, after) = rest.split_at(rest[..end].rfind(' ').unwrap_or(end));
        lines.push(line.to_owned());
        rest = after.trim_start();
    }
    lines.push(shortened(rest));
    lines.join("\n  ")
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
