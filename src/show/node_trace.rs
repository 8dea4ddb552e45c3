//! What one node planned, heard and held in each round of a trial, as text.

use std::{
    any::Any,
    sync::{Arc, Mutex, MutexGuard},
};

use crate::{
    Engine, Error,
    engine::{
        Control, Driver, RunEvent, SeenCall, SeenMessage, TickKind, Watcher, Watching, locked,
    },
    model::{Activity, NodeId, Round},
    network::faults::Route,
    protocol::Runnable,
    run::{Protocols, Registered},
    scenario::Point,
    text::plain,
};

/// The most addresses of one message that are listed.
const MAX_ADDRESSES: usize = 12;

struct NodeTracer {
    node: NodeId,
    rules: Arc<dyn Runnable>,
    phases: &'static [&'static str],
    follows_rumor: bool,
    notes: Mutex<Notes>,
}

#[derive(Default)]
struct Notes {
    /// Each round with its lines. Round 0 stands for the start of a rumor.
    rounds: Vec<(Round, Vec<String>)>,
    /// What the node holds, ahead of the tick that says whether it is informed.
    held: Vec<String>,
    now: Option<f64>,
    unit: &'static str,
    is_down: bool,
}

/// Runs a trial on the actors, and gives the story of one node.
pub(crate) fn node_trace(
    point: &Point,
    trial: u64,
    node: NodeId,
    control: &Control,
) -> Result<String, Error> {
    let (rules, phases) =
        (Arc::clone(point.protocol.runnable()?), point.protocol.declaration.phases);
    let follows_rumor = point.protocol.declaration.goal.is_none();
    let unit = if point.conditions.timing.is_in_ms { " ms" } else { "" };
    let notes = Mutex::new(Notes { unit, rounds: vec![(0, Vec::new())], ..Notes::default() });
    let tracer = Arc::new(NodeTracer { node, rules, phases, follows_rumor, notes });
    let control = Control { watching: Watching::by(tracer.clone()), ..control.clone() };
    let record = Registered.run(point, trial, Driver::Engine(Engine::Actors), &control)?.record;

    let mut text = format!("node #{node} in trial {trial} of {}\n", record.protocol);
    // A node plans a round before the observer decides whether it takes place.
    for (round, lines) in tracer.notes().rounds.iter().filter(|(round, _)| *round <= record.rounds)
    {
        let mut heading = if *round == 0 { "start".into() } else { format!("round {round}") };
        for line in lines {
            text += &format!("{:<10} {}\n", std::mem::take(&mut heading), plain(line));
        }
    }
    let stop = serde_json::json!(record.stop);
    Ok(text + &format!("the run ends after round {} as {stop}\n", record.rounds))
}

impl Notes {
    fn add(&mut self, line: String) {
        let line =
            self.now.map_or(line.clone(), |now| format!("{line} (time {now:.3}{})", self.unit));
        if let Some((_, lines)) = self.rounds.last_mut() {
            lines.push(line);
        }
    }
}

impl NodeTracer {
    fn notes(&self) -> MutexGuard<'_, Notes> {
        locked(&self.notes)
    }

    /// In full if the protocol allows for that, and otherwise what the model charges for.
    fn message(&self, message: &SeenMessage) -> String {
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
                few => Some(numbers(few.iter().copied())),
            },
            (message.data_bits > 0).then(|| format!("{} bits of data", message.data_bits)),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        in_full.unwrap_or(if parts.is_empty() {
            "an empty message".into()
        } else {
            parts.join(", ")
        })
    }

    fn call(&self, SeenCall { callee, is_stored, push }: &SeenCall) -> String {
        let how = if *is_stored { "by its address" } else { "at random" };
        let push = push.as_ref().map_or("nothing".into(), |push| self.message(push));
        format!("plans to call #{callee} {how}, and to push {push}")
    }
}

fn numbers(nodes: impl Iterator<Item = NodeId>) -> String {
    nodes.map(|node| format!("#{node}")).collect::<Vec<_>>().join(" ")
}

impl Watcher for NodeTracer {
    fn see(&self, event: RunEvent, state: Option<&dyn Any>) {
        if let (RunEvent::Ended { node }, Some(state)) = (&event, state) {
            return self.see_ended(*node, state);
        }
        let notes = &mut *self.notes();
        match event {
            RunEvent::Time(now) => notes.now = Some(now),
            RunEvent::Planned { node, tick, activity, is_informed, answer, calls }
                if node == self.node && tick.kind != TickKind::Refresh && !notes.is_down =>
            {
                if let TickKind::NextRumor { .. } = tick.kind {
                    notes.rounds.pop_if(|(round, _)| *round == tick.round);
                    notes.rounds.push((0, Vec::new()));
                }
                let rumor = if is_informed { "the rumor" } else { "no rumor" };
                let held = self
                    .follows_rumor
                    .then(|| rumor.into())
                    .into_iter()
                    .chain(notes.held.drain(..));
                let held = format!("holds {}", held.collect::<Vec<_>>().join("; "));
                notes.is_down = activity.is_none();
                notes.add(if notes.is_down { "is down".into() } else { held });
                notes.rounds.push((tick.round, Vec::new()));
                calls.iter().for_each(|call| notes.add(self.call(call)));
                match (answer, activity) {
                    (Some(answer), _) => {
                        notes.add(format!("plans to answer {}", self.message(&answer)))
                    }
                    (None, Some(Activity::Done)) => notes.add("has ended its schedule".into()),
                    (None, Some(_)) => notes.add("is silent".into()),
                    (None, None) => {}
                }
            }
            RunEvent::Called { caller, callee, route, is_refused, heard, sent, .. }
                if callee == self.node && route != Route::Lost && !notes.is_down =>
            {
                notes.add(match (heard, sent) {
                    (Some(push), _) => format!("hears from #{caller}: {}", self.message(&push)),
                    (None, Some(_)) => format!("answers a call of #{caller}"),
                    (None, None) if is_refused => format!("has no room for a call of #{caller}"),
                    (None, None) => format!("leaves a call of #{caller} unanswered"),
                });
            }
            RunEvent::Published { node, rumor } if node == self.node => {
                notes.add(format!("publishes rumor {rumor}"));
            }
            RunEvent::Replied { caller, callee, heard, is_late, .. } if caller == self.node => {
                let heard = heard.map_or("silence".into(), |answer| self.message(&answer));
                let late = if is_late { ", too late for its protocol" } else { "" };
                notes.add(format!("hears back from #{callee}{late}: {heard}"));
            }
            _ => {}
        }
    }
}

impl NodeTracer {
    fn see_ended(&self, node: NodeId, state: &dyn Any) {
        if node != self.node {
            return;
        }
        let view = self.rules.view(node, state);
        let links = view.links.followed.iter().chain(&view.links.kept).map(|link| link.node());
        let parts = [
            self.phases.get(usize::from(view.phase)).map(|phase| format!("phase {phase}")),
            Some(view.role.to_owned()),
            self.rules.debug(state).or(Some(numbers(links))),
        ];
        self.notes().held =
            parts.into_iter().flatten().filter(|part| !part.is_empty() && part != "()").collect();
    }
}
