//! A copy of a run's global state, which is kept up to date from its events.

use std::{any::Any, sync::Arc};

use fixedbitset::FixedBitSet;

use super::{Action, Entry, under_way::UnderWay};
use crate::{
    Stop, TimingMode,
    engine::{RunEvent, SeenCall, SeenMessage, Tick, TickKind},
    model::{Activity, CallId, NodeId, Round},
    network::{Network, faults::Route},
    protocol::{AnyGlobalState, AnyState, Property, Runnable},
};

pub(super) struct Replica {
    rules: Arc<dyn Runnable>,
    network: Network,
    pub steps: u64,
    /// The node whose protocol has been called, and has not returned.
    pub entered: Option<NodeId>,
    time: Option<f64>,
    states: Vec<AnyState>,
    first_states: Vec<AnyState>,
    nodes: Vec<Progress>,
    down: FixedBitSet,
    pushes: UnderWay,
    answers: UnderWay,
    /// On timers, the round of the call or reply that is arriving.
    arriving: Option<Round>,
}

#[derive(Clone, Default)]
struct Progress {
    round: Round,
    is_informed: bool,
    has_left: bool,
    /// Whether an exchange on Poisson clocks has renewed its answer. Its next tick then ends a
    /// round, even if that is round 0.
    was_renewed: bool,
    /// The calls of its round whose replies are not back, each as its slot and callee.
    awaited: Vec<(u8, NodeId)>,
}

/// A message that was under way when a trace ended.
pub(crate) struct OpenCall {
    pub caller: NodeId,
    pub callee: NodeId,
    pub round: Round,
    pub is_answered: bool,
    /// Whether its caller has ended that round.
    pub is_late: bool,
}

impl Replica {
    pub fn new(rules: Arc<dyn Runnable>, network: Network) -> Self {
        let count = network.nodes() as usize;
        Self {
            rules,
            network,
            steps: 0,
            entered: None,
            time: None,
            states: Vec::new(),
            first_states: Vec::new(),
            nodes: vec![Progress::default(); count],
            down: FixedBitSet::with_capacity(count),
            pushes: UnderWay::default(),
            answers: UnderWay::default(),
            arriving: None,
        }
    }

    /// `None` until every node exists.
    pub fn global_state(&self, stop: Option<Stop>) -> Option<AnyGlobalState<'_>> {
        (self.states.len() == self.nodes.len()).then(|| AnyGlobalState {
            rules: self.rules.rules(),
            states: &self.states,
            down: &self.down,
            pushes: self.pushes.messages(),
            answers: self.answers.messages(),
            stop,
        })
    }

    /// Each node with which a broken property would hold, if that alone were back in its first state.
    pub fn needed_to_break(&mut self, property: &Property, stop: Option<Stop>) -> Vec<NodeId> {
        let count = self.network.nodes();
        let is_needed = |&node: &NodeId| {
            self.swap_with_first_state(node);
            let holds = self.global_state(stop).is_some_and(|now| property.test(&now).is_ok());
            self.swap_with_first_state(node);
            holds
        };
        (0..count).filter(is_needed).collect()
    }

    fn swap_with_first_state(&mut self, node: NodeId) {
        std::mem::swap(&mut self.states[node as usize], &mut self.first_states[node as usize]);
    }

    pub fn open_calls(&self) -> Vec<OpenCall> {
        let pushes = self.pushes.calls().map(|call| (call, false));
        let calls = pushes.chain(self.answers.calls().map(|call| (call, true)));
        let open = calls.map(|(((CallId { caller, .. }, round), callee), is_answered)| {
            let is_late = round < self.nodes[caller as usize].round;
            OpenCall { caller, callee, round, is_answered, is_late }
        });
        open.collect()
    }

    /// Takes in an event, and gives its entry if a node has acted in it.
    pub fn see(&mut self, event: RunEvent, state: Option<&dyn Any>) -> Option<Entry> {
        let acting = event.node();
        match event {
            RunEvent::Entering { node } => self.entered = Some(node),
            RunEvent::Ended { .. } => {}
            _ => self.entered = None,
        }
        let (node, action) = self.apply(event)?;
        if let Some(state) = state.filter(|_| acting == Some(node)) {
            let copy = self.rules.copy(state);
            match self.states.get_mut(node as usize) {
                Some(old) => *old = copy,
                None => {
                    self.states.push(copy);
                    self.first_states.push(self.rules.copy(state));
                }
            }
        }
        // A round's end is the first half of the step that plans the next.
        let step = self.steps + u64::from(!matches!(action, Action::Start));
        if !matches!(action, Action::EndRound { .. }) {
            self.steps = step;
        }
        let Progress { round, is_informed, .. } = self.nodes[node as usize];
        let state = self.rules.copy(&*self.states[node as usize]);
        Some(Entry { step, time: self.time, node, round, action, state, is_informed })
    }

    fn apply(&mut self, event: RunEvent) -> Option<(NodeId, Action)> {
        match event {
            RunEvent::Time(now) => self.time = Some(now),
            RunEvent::Arriving { call, round } => {
                // No further event follows for a reply to a node that has crashed.
                if self.down[call.caller as usize] {
                    self.answers.remove((call, round));
                }
                self.arriving = Some(round);
            }
            RunEvent::Born { node } => {
                self.nodes[node as usize].is_informed = self.network.is_source(node);
                return Some((node, Action::Start));
            }
            RunEvent::Ended { node } => {
                let Progress { round, has_left, was_renewed, awaited, .. } =
                    &self.nodes[node as usize];
                // In any other mode, these are calls that the end of a rumor's run has cancelled.
                let is_on_timers = self.network.conditions.timing.mode == TimingMode::Timers;
                let awaited =
                    awaited.iter().filter(|_| is_on_timers).map(|&(_, callee)| callee).collect();
                let is_in_round = (*round > 0 || *was_renewed) && !has_left;
                return is_in_round.then_some((node, Action::EndRound { awaited }));
            }
            RunEvent::Renewed { node, .. } => self.nodes[node as usize].was_renewed = true,
            RunEvent::Planned { node, tick, activity, is_informed, answer, calls, .. } => {
                self.nodes[node as usize].is_informed = is_informed;
                return Some((node, self.plan(node, tick, activity, calls, answer)?));
            }
            RunEvent::Called { caller, slot, callee, route, is_refused, heard, sent } => {
                let call = self.with_round(CallId { caller, slot });
                self.pushes.remove(call);
                self.answers.add(call, callee, sent.as_ref());
                self.hear(callee, heard.as_ref());
                return Some(match sent {
                    _ if route == Route::Lost => (caller, Action::LoseCall { callee }),
                    None => (callee, Action::Ignore { caller, is_full: is_refused }),
                    Some(_) => (callee, Action::Answer { caller, push: heard }),
                });
            }
            RunEvent::Replied { caller, slot, callee, heard: answer, is_late } => {
                let call = self.with_round(CallId { caller, slot });
                self.answers.remove(call);
                self.nodes[caller as usize].awaited.retain(|&(other, _)| is_late || other != slot);
                self.hear(caller, answer.as_ref());
                return Some((caller, Action::Hear { callee, answer, is_late }));
            }
            RunEvent::Published { node, rumor } => return Some((node, Action::Publish { rumor })),
            _ => {}
        }
        None
    }

    fn plan(
        &mut self,
        caller: NodeId,
        Tick { round, kind }: Tick,
        activity: Option<Activity>,
        calls: Vec<SeenCall>,
        answer: Option<SeenMessage>,
    ) -> Option<Action> {
        let is_down = self.network.faults.is_down(caller, round);
        self.down.set(caller as usize, is_down);
        let node = &mut self.nodes[caller as usize];
        let is_of_new_rumor = matches!(kind, TickKind::NextRumor { .. });
        if is_of_new_rumor {
            // The calls that it planned last for the rumor before are never placed.
            for &(slot, _) in &node.awaited {
                self.pushes.remove((CallId { caller, slot }, node.round));
            }
        }
        if kind == TickKind::Refresh || node.has_left && (is_down || !is_of_new_rumor) {
            return None;
        }
        (node.round, node.has_left) = (round, is_down || activity == Some(Activity::Done));
        node.awaited = (0..).zip(calls.iter().map(|call| call.callee)).collect();
        for (slot, call) in (0..).zip(&calls) {
            self.pushes.add((CallId { caller, slot }, round), call.callee, call.push.as_ref());
        }
        Some(match node.has_left {
            true if is_down => Action::Crash,
            true => Action::Finish,
            false => Action::Plan { calls, answer, is_of_new_rumor },
        })
    }

    fn with_round(&mut self, call: CallId) -> (CallId, Round) {
        (call, self.arriving.take().unwrap_or(self.nodes[call.caller as usize].round))
    }

    fn hear(&mut self, node: NodeId, message: Option<&SeenMessage>) {
        self.nodes[node as usize].is_informed |= message.is_some_and(SeenMessage::has_rumor);
    }
}
