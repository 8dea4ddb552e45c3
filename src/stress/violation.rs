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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Rule {
    Property,
    /// Every call is answered, lost or met with silence exactly once. On timers that happens when
    /// its latency is over, and in other modes before its caller's next round.
    Calls,
    /// A callee hears the push that the caller planned, and the caller hears the answer that the
    /// callee planned, unless a fault drops the message.
    Delivery,
    /// No node starts a round that the slack forbids, and the rounds of a caller and its callee
    /// differ by at most the slack. With `timing.sample`, a node waits for each node of its sample.
    Slack,
    /// A node is informed, and sends the rumor, only after a message from an informed node. Such a
    /// message does inform it.
    Rumor,
    /// A crashed node neither calls nor answers, and no other node leaves the run.
    Crashes,
    /// A node that is away neither calls nor answers.
    Churn,
    /// A node that is down neither calls, answers nor hears, and restarts exactly when it is up
    /// again, unless it is done.
    Restarts,
    /// A push is heard a second time exactly if `faults.duplicate` drew a duplicate for its call.
    /// That happens in the round that was drawn, unless the callee is silent then.
    Duplicates,
    /// After `faults.until` nothing is lost or duplicated, and no node is away or down.
    Until,
    /// A random call goes to `fanout` distinct neighbours, or to all, with one push.
    Fanout,
    /// A node serves at most `max_callers` calls per round, and refuses a call only if it serves
    /// that many.
    Callers,
    /// In virtual time, each call and reply arrives when work, `periodic`, latency and regions say,
    /// and no round starts before the work of the last is over.
    Times,
    /// A node's timer fires after the interval that was drawn for it. A reply that arrives after
    /// the caller's next tick is counted as late. No run is `finished` while a rumor is under way.
    Timers,
    /// On Poisson clocks, both nodes of a protocol with a goal or `runs_for` renew their answers after an
    /// exchange, before any time passes. A node's first tick ends a round 0 exactly if the node has
    /// heard a push before.
    Exchange,
    /// Rumors are published where and when they are due, and sent only by nodes that have them. The
    /// record's shares and delays are those of the deliveries that the auditor saw.
    Stream,
    /// A node calls and passes on only its own address and those that it was sent. A random partner
    /// is a neighbour.
    Addresses,
    /// The record agrees with the auditor's counts of calls, lost and refused calls, restarts,
    /// duplicates, messages, addresses, polls, informed nodes and rounds, and with its times to
    /// inform each share of the nodes. `max_lead` is within the slack. The first rumor's
    /// `uninformed`, `rounds_to_all`, `last_heard_round` and `stop` are checked exactly at slack 0,
    /// and otherwise against a range.
    Counts,
    /// A series has a value for each round, and `stop` agrees with the goal. The auditor recomputes
    /// both from the states in which it saw the nodes end their rounds. Where nodes can drift
    /// apart, the engine's observer chooses when to measure, and the auditor checks that moment
    /// against the nodes' rounds. In a live run with slack, the series are only compared with the
    /// replay.
    Series,
    /// A seeded run has the same record and spreading tree as the direct engine on another number
    /// of threads. A protocol that depends on the order in which it hears messages breaks this
    /// rule. An audited run never skips idle nodes, so under the plain barrier it is also compared
    /// with a run that does skip them.
    Engines,
    /// A live run has the same record and spreading tree as its replay.
    Replay,
    /// With slack 0 and no `timing.sample`, a run has the same counts as under the plain barrier,
    /// whatever its durations, and in live mode too.
    Barrier,
    /// The run ends, and without an error. After ten seconds without progress a watchdog stops it
    /// and names who waits for whom.
    Ending,
    /// No actor or thread is left.
    Leftovers,
}

#[derive(Clone, Debug)]
pub(crate) struct Violation {
    pub rule: Rule,
    pub detail: String,
    /// Present if the protocol is at fault: it has broken a property, or panicked.
    pub counterexample: Option<Box<Counterexample>>,
}

impl Violation {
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
            Self::Crashes => "a node is silent once it has crashed, and takes part until then",
            Self::Churn => "a node that is away neither calls nor answers",
            Self::Restarts => "a node that is down is silent, and restarts when it is up again",
            Self::Duplicates => "a push is heard again exactly when its copy is due",
            Self::Until => "after `faults.until`, only crashes and partitions go on",
            Self::Fanout => "a random call goes to `fanout` distinct neighbours, with one push",
            Self::Callers => "a node serves `max_callers` calls, and refuses only the rest",
            Self::Times => {
                "calls and rounds take the time that work, latency and regions give them"
            }
            Self::Timers => "a timer waits for nothing, and a reply after the next tick is late",
            Self::Exchange => "on Poisson clocks, an exchange takes effect in both nodes at once",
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
                let headline = format!("\"{}\" does not hold: {detail}", plain(name));
                write!(f, "{}\n{run}", wrapped(&headline))
            }
            (Some(run), None) => write!(f, "{}\n{run}", wrapped(&detail)),
            (None, _) => write!(f, "{detail}\n  rule: {}", self.rule.statement()),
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
