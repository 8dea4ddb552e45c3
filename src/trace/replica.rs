//! A copy of a run's global state, which is kept up to date from its events.

use std::{any::Any, collections::BTreeMap, sync::Arc};

use super::{Action, Entry, under_way::UnderWay};
use crate::{
    Stop, TimingMode,
    engine::{RunEvent, SeenCall, SeenMessage, Tick, TickKind},
    model::{Activity, CallId, NodeId, Round},
    network::{Network, Route},
    protocol::{AnyGlobalState, AnyState, NodeStatus, Property, Runnable, StateList},
};

pub(super) struct Replica {
    rules: Arc<dyn Runnable>,
    network: Network,
    pub steps: u64,
    /// The node whose protocol code is running. If that code panics, this names the node.
    pub entered: Option<NodeId>,
    time: Option<f64>,
    pub states: Box<dyn StateList>,
    first_states: Box<dyn StateList>,
    /// How many nodes exist by now.
    born: usize,
    statuses: Vec<NodeStatus>,
    nodes: Vec<Progress>,
    pushes: UnderWay,
    answers: UnderWay,
    /// On timers, the caller's round for the push or reply that is arriving.
    arriving: Option<Round>,
    /// For each node that has had a restart or a duplicate, what it was before the first of its
    /// latest round with any.
    before_faults: BTreeMap<NodeId, BeforeFaults>,
}

struct BeforeFaults {
    /// The round of the faults.
    round: Round,
    state: AnyState,
    status: NodeStatus,
}

#[derive(Clone, Default)]
struct Progress {
    is_informed: bool,
    has_left: bool,
    /// Whether the node has taken part in an exchange on Poisson clocks, and so renewed its answer.
    /// Its next tick then ends a round, even if it is the node's first tick.
    was_renewed: bool,
    /// The slot and callee of each call of the current round whose reply has not come back.
    awaited: Vec<(u8, NodeId)>,
}

/// A message that was under way when a trace ended.
#[derive(Clone, Debug)]
pub(crate) struct OpenCall {
    pub caller: NodeId,
    pub callee: NodeId,
    pub round: Round,
    pub is_answered: bool,
    /// Whether the caller has already ended the round of the call.
    pub is_late: bool,
}

impl Replica {
    pub fn new(rules: Arc<dyn Runnable>, network: Network) -> Self {
        let count = network.nodes() as usize;
        Self {
            steps: 0,
            entered: None,
            time: None,
            states: rules.empty_state_list(),
            first_states: rules.empty_state_list(),
            born: 0,
            statuses: vec![NodeStatus::default(); count],
            nodes: vec![Progress::default(); count],
            pushes: UnderWay::default(),
            answers: UnderWay::default(),
            arriving: None,
            before_faults: BTreeMap::new(),
            rules,
            network,
        }
    }

    /// `None` until every node exists.
    pub fn global_state(&self, stop: Option<Stop>) -> Option<AnyGlobalState<'_>> {
        (self.born == self.nodes.len()).then(|| AnyGlobalState {
            rules: self.rules.rules(),
            states: &*self.states,
            statuses: &self.statuses,
            pushes: self.pushes.messages(),
            answers: self.answers.messages(),
            stop,
        })
    }

    /// Finds the nodes to blame for a broken property. It resets one node at a time to its initial
    /// state, and blames that node if the property then holds.
    pub fn needed_to_break(&mut self, property: &Property, stop: Option<Stop>) -> Vec<NodeId> {
        let count = self.network.nodes();
        let is_needed = |&node: &NodeId| {
            let state = self.rules.copy(self.states.get(node));
            self.states.set(node, self.first_states.get(node));
            let holds = self.global_state(stop).is_some_and(|now| property.test(&now).is_ok());
            self.states.set(node, &*state);
            holds
        };
        (0..count).filter(is_needed).collect()
    }

    /// The latest round in which this node has had a restart or a duplicate.
    pub fn round_of_last_fault(&self, node: NodeId) -> Option<Round> {
        self.before_faults.get(&node).map(|before| before.round)
    }

    /// The last round that has taken place in a run of so many `rounds`.
    pub fn last_round(&self, rounds: Round) -> Round {
        self.network.conditions.timing.mode.last_round(rounds)
    }

    /// A node's last tick can be for a round that never takes place. As the engine does for the
    /// record, this takes back the restarts and duplicates of every round after `last_round`.
    pub fn take_back_faults_after(&mut self, last_round: Round) {
        for (&node, before) in self.before_faults.iter().filter(|(_, it)| it.round > last_round) {
            if before.status.is_down {
                for &(slot, _) in &self.nodes[node as usize].awaited {
                    self.pushes.remove((CallId { caller: node, slot }, before.round));
                }
            }
            self.states.set(node, &*before.state);
            self.statuses[node as usize] = before.status;
        }
    }

    fn note_fault(&mut self, node: NodeId, round: Round) {
        if self.round_of_last_fault(node) != Some(round) {
            let state = self.rules.copy(self.states.get(node));
            let status = self.statuses[node as usize];
            self.before_faults.insert(node, BeforeFaults { round, state, status });
        }
    }

    pub fn nodes(&self) -> u32 {
        self.network.nodes()
    }

    pub fn open_calls(&self) -> Vec<OpenCall> {
        let pushes = self.pushes.calls().map(|call| (call, false));
        let calls = pushes.chain(self.answers.calls().map(|call| (call, true)));
        let open = calls.map(|(((CallId { caller, .. }, round), callee), is_answered)| {
            let is_late = round < self.statuses[caller as usize].round;
            OpenCall { caller, callee, round, is_answered, is_late }
        });
        open.collect()
    }

    /// Applies an event to the replica. Returns an entry for the trace if the event is an action of
    /// a node.
    pub fn see(&mut self, event: RunEvent, state: Option<&dyn Any>) -> Option<Entry> {
        let acting = event.node();
        match event {
            RunEvent::Entering { node } => self.entered = Some(node),
            // The node plans right after these events, so a panic would still be in its step.
            RunEvent::Ended { .. } | RunEvent::Restarted { .. } => {}
            _ => self.entered = None,
        }
        let (node, action) = self.apply(event)?;
        // A node's protocol is not called unless it hears a push, so its state is as it was.
        let may_have_changed =
            !matches!(action, Action::Answer { push: None, .. } | Action::Ignore { .. });
        if let Some(state) = state.filter(|_| may_have_changed && acting == Some(node)) {
            self.states.set(node, state);
            if matches!(action, Action::Start) {
                self.first_states.set(node, state);
            }
        }
        let step = self.steps + u64::from(!matches!(action, Action::Start));
        let (status, is_informed) =
            (self.statuses[node as usize], self.nodes[node as usize].is_informed);
        let entry = Entry { step, time: self.time, node, action, status, is_informed };
        if entry.ends_step() {
            self.steps = step;
        }
        Some(entry)
    }

    fn apply(&mut self, event: RunEvent) -> Option<(NodeId, Action)> {
        match event {
            RunEvent::Time(now) => self.time = Some(now),
            RunEvent::Arriving { call, round } => {
                // No further event follows for a reply to a node that has crashed.
                if self.statuses[call.caller as usize].has_crashed {
                    self.answers.remove((call, round));
                }
                self.arriving = Some(round);
            }
            RunEvent::Born { node } => {
                self.born += 1;
                self.nodes[node as usize].is_informed = self.network.is_source(node);
                return Some((node, Action::Start));
            }
            RunEvent::Ended { node } => {
                let Progress { has_left, was_renewed, awaited, .. } = &self.nodes[node as usize];
                // Only on timers can a round end before its replies are back. In other modes, any
                // calls still listed were cancelled when the previous rumor's run ended.
                let is_on_timers = self.network.conditions.timing.mode == TimingMode::Timers;
                let awaited =
                    awaited.iter().filter(|_| is_on_timers).map(|&(_, callee)| callee).collect();
                let status = self.statuses[node as usize];
                let is_in_round =
                    (status.round > 0 || *was_renewed) && !has_left && !status.is_down;
                return is_in_round.then_some((node, Action::EndRound { awaited }));
            }
            RunEvent::Restarted { node } => {
                self.note_fault(node, self.statuses[node as usize].round + 1);
                let status = &mut self.statuses[node as usize];
                (status.round, status.is_down) = (status.round + 1, false);
                return Some((node, Action::Restart));
            }
            RunEvent::HeardCopy { node, push, first_heard } => {
                self.note_fault(node, self.statuses[node as usize].round);
                return Some((node, Action::HearCopy { push, first_heard }));
            }
            RunEvent::Renewed { node, .. } => self.nodes[node as usize].was_renewed = true,
            RunEvent::Planned { node, tick, activity, is_informed, answer, calls, .. } => {
                self.nodes[node as usize].is_informed = is_informed;
                return Some((node, self.plan(node, tick, activity, calls, answer)?));
            }
            RunEvent::Called { caller, slot, callee, route, is_refused, heard, sent } => {
                let call @ (_, planned_in) = self.with_round(CallId { caller, slot });
                let is_late = planned_in < self.statuses[caller as usize].round;
                self.pushes.remove(call);
                self.answers.add(call, callee, sent.as_ref());
                self.hear(callee, heard.as_ref());
                return Some(match sent {
                    _ if route == Route::Lost => (caller, Action::LoseCall { callee, planned_in }),
                    None => (callee, Action::Ignore { caller, planned_in, is_full: is_refused }),
                    Some(_) => {
                        (callee, Action::Answer { caller, planned_in, push: heard, is_late })
                    }
                });
            }
            RunEvent::Replied { caller, slot, callee, heard: answer, is_late } => {
                let call = self.with_round(CallId { caller, slot });
                let is_lost = self.answers.remove(call) && answer.is_none();
                self.nodes[caller as usize].awaited.retain(|&(other, _)| is_late || other != slot);
                self.hear(caller, answer.as_ref());
                return Some((caller, Action::Hear { callee, answer, is_late, is_lost }));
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
        let has_crashed = self.network.faults.has_crashed(caller, round);
        let (node, status) =
            (&mut self.nodes[caller as usize], &mut self.statuses[caller as usize]);
        status.has_crashed = has_crashed;
        let is_of_new_rumor = matches!(kind, TickKind::NextRumor { .. });
        if is_of_new_rumor {
            // The previous rumor's run ended after the node had planned these calls, so they are
            // never placed.
            for &(slot, _) in &node.awaited {
                self.pushes.remove((CallId { caller, slot }, status.round));
            }
        }
        if kind == TickKind::Refresh || node.has_left && (has_crashed || !is_of_new_rumor) {
            return None;
        }
        node.has_left = has_crashed || activity == Some(Activity::Done);
        let before = *status;
        *status = NodeStatus::new(&self.network.faults, caller, round, has_crashed);
        status.is_away &= !node.has_left;
        status.is_down &= !node.has_left;
        node.awaited.clear();
        node.awaited.extend((0..).zip(calls.iter().map(|call| call.callee)));
        for (slot, call) in (0..).zip(&calls) {
            self.pushes.add((CallId { caller, slot }, round), call.callee, call.push.as_ref());
        }
        Some(match node.has_left {
            true if has_crashed => Action::Crash,
            true => Action::Finish,
            false => Action::Plan { calls, answer, is_of_new_rumor, before },
        })
    }

    fn with_round(&mut self, call: CallId) -> (CallId, Round) {
        (call, self.arriving.take().unwrap_or(self.statuses[call.caller as usize].round))
    }

    fn hear(&mut self, node: NodeId, message: Option<&SeenMessage>) {
        self.nodes[node as usize].is_informed |= message.is_some_and(SeenMessage::has_rumor);
    }
}
