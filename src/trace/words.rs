//! A trace's entries as lines of text, or of JSON.

use std::{collections::HashMap, sync::Arc};

use serde_json::{Value, json};

use super::{Action, Entry, OpenCall};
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
    /// The heading of the times, if they say more than the rounds.
    time_heading: Option<&'static str>,
    /// Each node's state as it was last printed.
    printed: HashMap<NodeId, String>,
}

impl Wording {
    pub fn new(point: &Point) -> Result<Self, Error> {
        let timing = &point.conditions.timing;
        let has_times = point.has_time() && timing.plain_round_time().is_none();
        Ok(Self {
            rules: Arc::clone(point.protocol.runnable()?),
            protocol: Arc::clone(&point.protocol.declaration),
            time_heading: has_times.then_some(if timing.is_in_ms { "ms" } else { "time" }),
            printed: HashMap::new(),
        })
    }

    pub fn heading(&self) -> String {
        self.row(["step", self.time_heading.unwrap_or_default(), "round", "node"].map(String::from))
    }

    /// A node's state is given where it has changed. The end of a round that shows nothing gets no line.
    pub fn line(&mut self, entry: &Entry) -> Option<String> {
        let state = self.state(entry);
        let before = self.printed.insert(entry.node, state.clone());
        let is_new = before.as_ref() != Some(&state);
        if !is_new && matches!(&entry.action, Action::EndRound { awaited } if awaited.is_empty()) {
            return None;
        }
        let state = match entry.action {
            _ if !is_new || state.is_empty() => String::new(),
            Action::Start => format!(" → {state}"),
            // Its earlier steps are left out, so the state may be an old one.
            _ if before.is_none() => format!(" (is {state})"),
            _ => format!(" → {state}"),
        };
        let time = entry.time.map_or_else(String::new, |time| format!("{time:.3}"));
        let (step, round) = (entry.step.to_string(), entry.round.to_string());
        let row = self.row([step, time, round, format!("#{}", entry.node)]);
        Some(plain(&format!("{row} {}{state}", self.action(&entry.action))))
    }

    pub fn json(&self, entry: &Entry) -> Value {
        let Entry { step, time, node, round, action, is_informed, .. } = entry;
        json!({
            "step": step, "time": time, "round": round, "node": node, "action": action.name(),
            "peer": action.peer(), "text": self.action(action), "state": self.state(entry),
            "informed": (!self.protocol.has_fixed_length).then_some(is_informed),
        })
    }

    fn row(&self, [step, time, round, node]: [String; 4]) -> String {
        let time = self.time_heading.map_or_else(String::new, |_| format!(" {time:>8}"));
        format!("{step:>5}{time} {round:>6} {node:>5}")
    }

    fn action(&self, action: &Action) -> String {
        match action {
            Action::Start => "starts".into(),
            Action::EndRound { awaited } if awaited.is_empty() => "ends its round".into(),
            Action::EndRound { awaited } => {
                format!("ends its round before the reply of {} is back", numbers(awaited))
            }
            Action::Plan { calls, answer, is_of_new_rumor } => {
                let opening = is_of_new_rumor.then(|| "turns to the next rumor".to_owned());
                let answer = match answer {
                    Some(answer) => self.message(answer).map(|text| format!("will answer {text}")),
                    None => Some("will answer nobody".into()),
                };
                let calls = calls.iter().map(|call| self.call(call));
                let parts = Vec::from_iter(opening.into_iter().chain(calls).chain(answer));
                if parts.is_empty() { "makes no call".into() } else { parts.join(", and ") }
            }
            Action::Finish => "has ended its schedule".into(),
            Action::Crash => "crashes".into(),
            Action::Answer { caller, push } => {
                match push.as_ref().and_then(|push| self.message(push)) {
                    Some(push) => format!("hears {push} from #{caller}, and replies"),
                    None => format!("replies to a call of #{caller}"),
                }
            }
            Action::Ignore { caller, is_full: true } => {
                format!("has no room for a call of #{caller}")
            }
            Action::Ignore { caller, .. } => format!("leaves a call of #{caller} unanswered"),
            Action::LoseCall { callee } => format!("loses its call to #{callee} on the way"),
            Action::Hear { callee, answer: None, .. } => format!("gets no reply from #{callee}"),
            Action::Hear { callee, answer: Some(answer), is_late } => {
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

    /// In full if the protocol allows for that, and otherwise what the model charges for. `None` if it is empty.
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

    fn state(&self, Entry { node, state, is_informed, .. }: &Entry) -> String {
        let view = self.rules.view(*node, &**state);
        let links = view.links.followed.iter().chain(&view.links.kept).map(|link| link.node());
        let parts = [
            (*is_informed && self.protocol.is_about_rumor()).then(|| "informed".into()),
            self.protocol.phases.get(usize::from(view.phase)).map(|phase| format!("phase {phase}")),
            Some(view.role.to_owned()),
            self.rules.debug(&**state).or(Some(numbers(&Vec::from_iter(links)))),
        ];
        Vec::from_iter(parts.into_iter().flatten().filter(|part| says_something(part))).join("; ")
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

fn says_something(text: &str) -> bool {
    !text.is_empty() && text != "()"
}

fn numbers(nodes: &[NodeId]) -> String {
    Vec::from_iter(nodes.iter().map(|node| format!("#{node}"))).join(" ")
}
