//! The watcher that writes down all that happens in a trial.

use std::{
    any::Any,
    sync::{Arc, Mutex},
};

use tokio_util::sync::CancellationToken;

use super::MAX_ENTRIES;
use crate::{
    Error,
    engine::{RunEvent, SeenMessage, TickKind, Watcher, locked},
    model::{Address, NodeId, Round},
    network::{Network, Route},
    protocol::{Links, NodeStatus, NodeView, Runnable},
    scenario::Point,
};

#[derive(Default)]
pub(super) struct Trace {
    pub nodes: Vec<History>,
    /// In the order of their arrival.
    pub calls: Vec<Exchange>,
    /// Where messages take time, the answers that came back and had any content, in that order.
    pub replies: Vec<Exchange>,
}

/// What became of one node.
#[derive(Clone, Default)]
pub(super) struct History {
    pub informed_at: Option<f64>,
    pub teller: Option<NodeId>,
    /// When it planned each of its rounds.
    pub round_starts: Vec<f64>,
    pub states: Vec<State>,
    /// Its restarts and the duplicates that it heard, each as a call to itself.
    pub mishaps: Vec<Exchange>,
    /// The pointer that it followed after its latest step.
    followed: Option<Address>,
}

/// A node's state from some time on.
///
/// It is the state in which the node ended its last round, as series see it too. Only the presence
/// and the phase belong to the round that the node is in, since they explain that round's calls.
#[derive(Clone)]
pub(super) struct State {
    pub time: f64,
    /// Whether it came with the start of a round, and so only after all that arrived at that time.
    pub is_from_tick: bool,
    pub presence: Presence,
    pub view: NodeView,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    Present,
    Away,
    Down,
    Crashed,
    Attacked,
}

/// A call at the moment at which it arrives, with the answer that sets out. The player takes
/// returning replies, restarts and duplicates in the same form.
#[derive(Clone)]
pub(super) struct Exchange {
    pub time: f64,
    pub caller: NodeId,
    pub callee: NodeId,
    /// The caller's round. A returning reply has none.
    pub round: Option<Round>,
    pub push: Option<SeenMessage>,
    pub answer: Option<SeenMessage>,
    /// The player's word for what went wrong, or else empty.
    pub fate: &'static str,
}

/// The fate of a reply that is back after its caller's round. The caller takes only the rumor from it.
pub(super) const LATE: &str = "late";

/// Where in its round a node is seen.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Plan,
    Between,
    End,
}

pub(super) struct Tracer {
    protocol: Arc<dyn Runnable>,
    pub network: Network,
    /// Ends a trial that outgrows a page.
    cancel: CancellationToken,
    notes: Mutex<TraceInProgress>,
}

#[derive(Default)]
struct TraceInProgress {
    trace: Trace,
    entries: usize,
    now: f64,
    last_was_tick: bool,
}

impl History {
    /// Its state once all has arrived that does by `time`, and before a round starts then.
    pub fn state_at(&self, time: f64) -> &State {
        let is_past =
            |state: &State| state.time < time || state.time == time && !state.is_from_tick;
        &self.states[self.states.partition_point(is_past).saturating_sub(1)]
    }
}

impl State {
    pub fn pointers(&self) -> impl Iterator<Item = NodeId> {
        let links = &self.view.links;
        links.followed.iter().chain(&links.kept).map(|address| address.node())
    }
}

impl Tracer {
    pub fn new(point: &Point, trial: u64, cancel: CancellationToken) -> Result<Self, Error> {
        let network = point.network(trial)?;
        let mut notes = TraceInProgress::default();
        notes.trace.nodes = vec![History::default(); network.nodes() as usize];
        network.sources().for_each(|node| notes.trace.nodes[node as usize].informed_at = Some(0.0));
        let protocol = Arc::clone(point.protocol.runnable()?);
        Ok(Self { protocol, network, cancel, notes: Mutex::new(notes) })
    }

    /// The trace, unless it grew too long.
    pub fn take(&self) -> Option<Trace> {
        let notes = std::mem::take(&mut *locked(&self.notes));
        (notes.entries <= MAX_ENTRIES).then_some(notes.trace)
    }

    /// Of a stream, only the messages with the first rumor are played.
    fn plays<'a>(&self, messages: impl IntoIterator<Item = &'a SeenMessage>) -> bool {
        self.network.conditions.stream.is_none() || messages.into_iter().any(SeenMessage::has_rumor)
    }

    /// The time at which `round` ends, under the plain barrier, which has no clock of its own.
    fn end_of(&self, round: Round) -> Option<f64> {
        self.network.conditions.timing.plain_round_time().map(|time| round as f64 * time)
    }
}

impl TraceInProgress {
    fn round_of(&self, node: NodeId) -> Round {
        self.trace.nodes[node as usize].round_starts.len() as Round
    }

    /// A message arrives. One that a round has placed the moment it started comes after that start.
    fn arrive(&mut self, time: Option<f64>) {
        let has_started_now = std::mem::take(&mut self.last_was_tick);
        self.now = time.unwrap_or(if has_started_now { self.now.next_up() } else { self.now });
    }

    fn hear(&mut self, node: NodeId, message: Option<&SeenMessage>) {
        let history = &mut self.trace.nodes[node as usize];
        if history.informed_at.is_none() && message.is_some_and(SeenMessage::has_rumor) {
            history.informed_at = Some(self.now);
        }
    }
}

impl Watcher for Tracer {
    fn see(&self, event: RunEvent, state: Option<&dyn Any>) {
        let notes = &mut *locked(&self.notes);
        if notes.entries > MAX_ENTRIES {
            return self.cancel.cancel();
        }
        let step = match event {
            RunEvent::Born { .. } | RunEvent::Ended { .. } | RunEvent::Renewed { .. } => Step::End,
            RunEvent::Planned { tick, .. } if tick.kind != TickKind::Refresh => Step::Plan,
            _ => Step::Between,
        };
        let node = event.node();
        self.see_event(notes, event);
        if let Some((node, state)) = node.zip(state) {
            self.see_state(notes, node, state, step);
        }
    }
}

impl Tracer {
    fn see_event(&self, notes: &mut TraceInProgress, event: RunEvent) {
        match event {
            RunEvent::Time(now) if now > notes.now => {
                (notes.now, notes.last_was_tick) = (now, false);
            }
            RunEvent::Ended { node } => {
                notes.now = self.end_of(notes.round_of(node)).unwrap_or(notes.now);
            }
            RunEvent::Planned { node, tick, .. } if tick.kind != TickKind::Refresh => {
                notes.last_was_tick = true;
                notes.trace.nodes[node as usize].round_starts.push(notes.now);
                notes.entries += 1;
            }
            // It comes just before the plan of its round.
            RunEvent::Restarted { node } => self.note(notes, node, notes.round_of(node) + 1, None),
            RunEvent::HeardCopy { node, push, .. } if self.plays([&push]) => {
                self.note(notes, node, notes.round_of(node), Some(push));
            }
            RunEvent::Called { caller, callee, route, is_refused, heard, sent, .. } => {
                let round = notes.round_of(caller);
                notes.arrive(self.end_of(round));
                notes.hear(callee, heard.as_ref());
                if !self.plays([&heard, &sent].into_iter().flatten()) {
                    return;
                }
                let fate = match route {
                    Route::Lost => "lost",
                    _ if is_refused => "refused",
                    _ if sent.is_none() => "unanswered",
                    Route::OneWay => "answer lost",
                    Route::Open => "",
                };
                let (time, round) = (notes.now, Some(round));
                let (push, answer) = (heard, sent.filter(|_| route == Route::Open));
                notes.trace.calls.push(Exchange {
                    time,
                    caller,
                    callee,
                    round,
                    push,
                    answer,
                    fate,
                });
                notes.entries += 1;
            }
            RunEvent::Replied { caller, callee, heard, is_late, .. } => {
                notes.arrive(self.end_of(notes.round_of(caller)));
                notes.hear(caller, heard.as_ref());
                let answer = heard.filter(|it| it.has_content() && self.plays([it]));
                if answer.is_some() && !self.network.conditions.timing.is_instant() {
                    let (time, fate) = (notes.now, if is_late { LATE } else { "" });
                    let reply =
                        Exchange { time, caller, callee, round: None, push: None, answer, fate };
                    notes.trace.replies.push(reply);
                }
            }
            _ => {}
        }
    }

    fn note(
        &self,
        notes: &mut TraceInProgress,
        node: NodeId,
        round: Round,
        push: Option<SeenMessage>,
    ) {
        let (time, round) = (self.end_of(round).unwrap_or(notes.now), Some(round));
        let fate = if push.is_some() { "duplicate" } else { "restart" };
        let mishap = Exchange { time, caller: node, callee: node, round, push, answer: None, fate };
        notes.trace.nodes[node as usize].mishaps.push(mishap);
        notes.entries += 1;
    }

    fn see_state(&self, notes: &mut TraceInProgress, node: NodeId, state: &dyn Any, step: Step) {
        let (faults, round) = (&self.network.faults, notes.round_of(node));
        let status = NodeStatus::new(faults, node, round, faults.has_crashed(node, round));
        let attack = self.network.conditions.faults.attack;
        let is_victim = attack.is_some_and(|attack| Round::from(attack.round) <= round.max(1))
            && faults.attacked().is_some_and(|attacked| attacked[node as usize]);
        let presence = match status {
            NodeStatus { has_crashed: true, .. } if is_victim => Presence::Attacked,
            NodeStatus { has_crashed: true, .. } => Presence::Crashed,
            NodeStatus { is_down: true, .. } => Presence::Down,
            NodeStatus { is_away: true, .. } => Presence::Away,
            _ => Presence::Present,
        };
        let History { states, followed, .. } = &mut notes.trace.nodes[node as usize];
        let mut seen = self.protocol.view(node, state, status);
        let followed = std::mem::replace(followed, seen.links.followed);
        let last = states.last().map_or_else(|| seen.clone(), |last| last.view.clone());
        // A node that ends a phase may drop its pointer to start the next afresh, as JPP's do. The
        // pointer stays in that round's frame, or no frame would show what the phase has led to.
        let ends_phase = (seen.phase, seen.sub_phase) != (last.phase, last.sub_phase);
        if ends_phase && seen.links == Links::default() {
            seen.links.followed = followed;
        }
        let view = match step {
            Step::Plan => NodeView { phase: seen.phase, sub_phase: seen.sub_phase, ..last },
            Step::End => NodeView { phase: last.phase, sub_phase: last.sub_phase, ..seen },
            Step::Between => return,
        };
        if states.last().is_none_or(|last| (last.presence, &last.view) != (presence, &view)) {
            let (time, is_from_tick) = (notes.now, step == Step::Plan);
            states.push(State { time, is_from_tick, presence, view });
            notes.entries += 1;
        }
    }
}
