//! A trace's entries as lines of text, or of JSON.

use std::{any::Any, collections::HashMap, fmt, sync::Arc};

use serde_json::{Value, json};

use super::{Action, Entry, OpenCall, changes::changes};
use crate::{
    Error,
    engine::{SeenCall, SeenMessage},
    model::NodeId,
    protocol::{Declaration, Runnable},
    scenario::Point,
    text::plain,
};

/// The most addresses of one message that are listed.
const MAX_ADDRESSES: usize = 4;

pub(crate) struct Wording {
    rules: Arc<dyn Runnable>,
    protocol: Arc<Declaration>,
    /// The heading of the time column. The column is left out if times follow from the rounds.
    time_heading: Option<&'static str>,
    /// Each node's state as it was last seen.
    states: HashMap<NodeId, State>,
}

/// One entry as text.
pub(crate) struct Line {
    /// The columns of step, time, round and node.
    pub columns: String,
    pub action: String,
    /// What has changed in the node's state. It is empty if nothing has.
    pub changes: String,
    /// The names of the fields that have changed, or of the variant that the state has become.
    pub changed_fields: Vec<String>,
}

/// A node's state as text.
#[derive(Default)]
struct State {
    /// Whether the node is informed, its phase and its role. A label that does not apply is empty.
    labels: Vec<String>,
    /// The state's `Debug` text if the protocol declares `.debug()`, and otherwise the addresses
    /// that the node keeps.
    fields: String,
}

impl Wording {
    pub fn new(point: &Point) -> Result<Self, Error> {
        let timing = &point.conditions.timing;
        let has_times = point.has_time() && timing.plain_round_time().is_none();
        Ok(Self {
            rules: Arc::clone(point.protocol.runnable()?),
            protocol: Arc::clone(&point.protocol.declaration),
            time_heading: has_times.then_some(if timing.is_in_ms { "ms" } else { "time" }),
            states: HashMap::new(),
        })
    }

    pub fn heading(&self) -> String {
        self.row(["step", self.time_heading.unwrap_or_default(), "round", "node"].map(String::from))
    }

    /// Formats an entry, or gives `None` for the end of a round with no change and no missing
    /// reply. Changes are relative to the last `state` passed for the node, so pass one with all of
    /// a node's entries or with none.
    pub fn line(&mut self, entry: &Entry, state: Option<&dyn Any>) -> Option<Line> {
        let (changes, changed_fields) = state.map_or_else(Default::default, |state| {
            let state = self.state(entry, state);
            let changes = state.since(&self.states.remove(&entry.node).unwrap_or_default());
            self.states.insert(entry.node, state);
            changes
        });
        let is_plain = matches!(&entry.action, Action::EndRound { awaited } if awaited.is_empty());
        if is_plain && changes.is_empty() {
            return None;
        }
        let time = entry.time.map_or_else(String::new, |time| format!("{time:.3}"));
        let (step, round) = (entry.step.to_string(), entry.status.round.to_string());
        let columns = self.row([step, time, round, format!("#{}", entry.node)]);
        let (action, changes) = (plain(&self.action(entry)), plain(&changes));
        Some(Line { columns, action, changes, changed_fields })
    }

    /// The whole state in which the node was last seen.
    pub fn last_state(&self, node: NodeId) -> String {
        self.states.get(&node).map_or_else(String::new, State::whole)
    }

    pub fn json(&self, entry: &Entry, state: &dyn Any) -> Value {
        let Entry { step, time, node, status, action, is_informed } = entry;
        json!({
            "step": step, "time": time, "round": status.round, "node": node, "action": action.name(),
            "peer": action.peer(), "text": self.action(entry), "state": self.state(entry, state).whole(),
            "informed": (!self.protocol.has_fixed_length).then_some(is_informed),
        })
    }

    fn row(&self, [step, time, round, node]: [String; 4]) -> String {
        let time = self.time_heading.map_or_else(String::new, |_| format!(" {time:>8}"));
        format!("{step:>5}{time} {round:>6} {node:>5}")
    }

    fn action(&self, Entry { action, status, .. }: &Entry) -> String {
        match action {
            Action::Start => "starts".into(),
            Action::EndRound { awaited } if awaited.is_empty() => "ends its round".into(),
            Action::EndRound { awaited } => {
                format!("ends its round before the reply of {} is back", numbers(awaited))
            }
            Action::Restart => "restarts".into(),
            Action::Plan { before, .. } if before.is_down => "is still down".into(),
            Action::Plan { .. } if status.is_down => "goes down".into(),
            Action::Plan { before, .. } if before.is_away && status.is_away => {
                "is still away".into()
            }
            Action::Plan { .. } if status.is_away => "goes away".into(),
            Action::Plan { calls, answer, is_of_new_rumor, before } => {
                let back = before.is_away.then(|| "is back".to_owned());
                let opening = is_of_new_rumor.then(|| "turns to the next rumor".to_owned());
                let answer = match answer {
                    Some(answer) => self.message(answer).map(|text| format!("will answer {text}")),
                    None => Some("will answer nobody".into()),
                };
                let calls = calls.iter().map(|call| self.call(call));
                let parts =
                    Vec::from_iter(back.into_iter().chain(opening).chain(calls).chain(answer));
                if parts.is_empty() { "makes no call".into() } else { parts.join(", and ") }
            }
            Action::HearCopy { push, first_heard } => {
                let push = self.message(push).unwrap_or_else(|| "a push".into());
                format!("hears a duplicate from its round {first_heard}: {push}")
            }
            Action::Finish => "has ended its schedule".into(),
            Action::Crash => "crashes".into(),
            Action::Answer { caller, push, .. } => {
                match push.as_ref().and_then(|push| self.message(push)) {
                    Some(push) => format!("hears {push} from #{caller}, and replies"),
                    None => format!("replies to a call of #{caller}"),
                }
            }
            Action::Ignore { caller, is_full: true, .. } => {
                format!("has no room for a call of #{caller}")
            }
            Action::Ignore { caller, .. } if status.has_crashed => {
                format!("has crashed, and misses a call of #{caller}")
            }
            Action::Ignore { caller, .. } if status.is_down => {
                format!("is down, and misses a call of #{caller}")
            }
            Action::Ignore { caller, .. } if status.is_away => {
                format!("is away, and misses a call of #{caller}")
            }
            Action::Ignore { caller, .. } => format!("leaves a call of #{caller} unanswered"),
            Action::LoseCall { callee, .. } => format!("loses its call to #{callee} on the way"),
            Action::Hear { callee, .. } if status.is_down => {
                format!("is down when its call to #{callee} comes back")
            }
            Action::Hear { callee, is_lost: true, .. } => {
                format!("loses the reply of #{callee} on the way back")
            }
            Action::Hear { callee, answer: None, .. } => format!("gets no reply from #{callee}"),
            Action::Hear { callee, answer: Some(answer), is_late, .. } => {
                let text =
                    self.message(answer).map_or_else(String::new, |text| format!(" with {text}"));
                let late = if *is_late { ", too late for its protocol" } else { "" };
                format!("gets the reply of #{callee}{text}{late}")
            }
            Action::Publish { rumor } => format!("publishes rumor {rumor}"),
        }
    }

    fn call(&self, SeenCall { callee, is_stored, push }: &SeenCall) -> String {
        let how = if *is_stored { "by its address" } else { "at random" };
        match push.as_ref().and_then(|push| self.message(push)) {
            Some(push) => format!("calls #{callee} {how} with {push}"),
            None => format!("calls #{callee} {how}"),
        }
    }

    /// Describes a message by its `Debug` text if the protocol declares `.debug()`, and otherwise
    /// by the rumors, addresses and data in it. Gives `None` for an empty message.
    fn message(&self, message: &SeenMessage) -> Option<String> {
        let in_full = message.original.as_ref().and_then(|original| self.rules.debug(&**original));
        let parts = [
            match message.rumors[..] {
                [] => None,
                [0] => Some("the rumor".into()),
                [one] => Some(format!("rumor {one}")),
                ref many => Some(format!("{} rumors", many.len())),
            },
            match &message.pointers[..] {
                [] => None,
                many if many.len() > MAX_ADDRESSES => Some(format!("{} addresses", many.len())),
                [one] => Some(format!("the address #{one}")),
                few => Some(format!("the addresses {}", numbers(few))),
            },
            (message.data_bits > 0).then(|| format!("{} bits of data", message.data_bits)),
        ];
        let charged = || Vec::from_iter(parts.into_iter().flatten()).join(" and ");
        Some(in_full.unwrap_or_else(charged)).filter(|text| says_something(text))
    }

    fn state(&self, Entry { node, status, is_informed, .. }: &Entry, state: &dyn Any) -> State {
        let view = self.rules.view(*node, state, *status);
        let links = view.links.followed.iter().chain(&view.links.kept).map(|link| link.node());
        let labels = [
            (*is_informed && self.protocol.is_about_rumor()).then(|| "informed".into()),
            self.protocol.phases.get(usize::from(view.phase)).map(|phase| format!("phase {phase}")),
            Some(view.role.to_owned()),
        ];
        let fields = self.rules.debug(state).unwrap_or_else(|| numbers(&Vec::from_iter(links)));
        State {
            labels: labels.map(Option::unwrap_or_default).into(),
            fields: if says_something(&fields) { fields } else { String::new() },
        }
    }
}

impl State {
    fn whole(&self) -> String {
        self.since(&Self::default()).0
    }

    /// Describes what has changed since the `old` state, and lists the names of the changed fields.
    fn since(&self, old: &Self) -> (String, Vec<String>) {
        let (mut parts, mut names) = (Vec::new(), Vec::new());
        for (at, label) in self.labels.iter().enumerate() {
            match old.labels.get(at).map_or("", String::as_str) {
                before if before == label => {}
                before if label.is_empty() => parts.push(format!("no longer {before}")),
                _ => parts.push(label.clone()),
            }
        }
        match self.fields.as_str() {
            fields if fields == old.fields => {}
            "" => parts.push(format!("no longer {}", old.fields)),
            fields => {
                let changes = changes(&old.fields, fields);
                names.extend(changes.iter().map(|change| field_name(change)));
                parts.push(changes.join(", "));
            }
        }
        (parts.join("; "), names)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { columns, action, changes, .. } = self;
        let arrow = if changes.is_empty() { "" } else { " → " };
        write!(f, "{columns} {action}{arrow}{changes}")
    }
}

impl OpenCall {
    pub fn words(&self) -> String {
        let Self { caller, callee, round, is_answered, is_late } = *self;
        let message = match is_answered {
            true => format!("the reply of #{callee} to #{caller}'s call of round {round}"),
            false => format!("#{caller}'s push of round {round} to #{callee}"),
        };
        if is_late { format!("{message}, which is late") } else { message }
    }
}

/// The field that a change such as `known.seen[2]: 5` is about, without the place in a list or a map.
fn field_name(change: &str) -> String {
    change.chars().take_while(|letter| !"[{(: ".contains(*letter)).collect()
}

fn says_something(text: &str) -> bool {
    !text.is_empty() && text != "()"
}

fn numbers(nodes: &[NodeId]) -> String {
    Vec::from_iter(nodes.iter().map(|node| format!("#{node}"))).join(" ")
}
