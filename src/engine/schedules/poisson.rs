//! The asynchronous model of the literature: each node acts at the ticks of its own Poisson clock.

use std::collections::VecDeque;

use super::{Nodes, charge_call, charge_reply};
use crate::{
    engine::{
        Control, RunEvent, Tick, TickKind,
        member::goes_on,
        observer::{ActivityCounts, Observer, Spread},
        prefetch::prefetcher,
        rumor_sequence::Opening,
    },
    model::{Activity, NodeId, Round},
    network::{Network, PoissonClocks},
};

pub(super) const BYTES_PER_NODE: usize = size_of::<Clock>();

/// How many ticks are drawn ahead, so that their nodes can be fetched from memory in time.
const UPCOMING: usize = 32;

/// How far one node has got.
#[derive(Clone, Copy, Default)]
struct Clock {
    /// The node's own round, which decides when faults hit it. `max_rounds` keeps it within 32 bits.
    ticks: u32,
    activity: Option<Activity>,
    /// Whether its next tick has a round to end. With a goal or `runs_for`, a push that comes
    /// before the first tick begins a round 0. Without that, a protocol that acts in `end_round`
    /// would ignore the push until its second tick.
    is_in_round: bool,
}

pub(in crate::engine) fn run(
    network: &Network,
    nodes: &mut (impl Nodes + ?Sized),
    control: &Control,
) -> Vec<Spread> {
    let mut observer = Observer::new(network, Opening::FIRST, control);
    let mut clocks = PoissonClocks::of(network);
    let mut upcoming = VecDeque::from_iter((0..UPCOMING).map(|_| clocks.tick()));
    let mut progress = vec![Clock::default(); network.nodes() as usize];
    let mut activities = ActivityCounts::default();
    let mut calls = Vec::new();
    let answer_only = Tick { round: 0, kind: TickKind::Refresh };
    for (node, progress) in (0..).zip(&mut progress) {
        activities.set(&mut progress.activity, nodes.tick(node, answer_only, &mut calls));
    }
    let mut round_end = 0.0;
    loop {
        upcoming.push_back(clocks.tick());
        prefetch(network, nodes, &progress, &upcoming);
        let (time, node) = upcoming.pop_front().expect("a tick has just been added");
        while round_end <= time {
            let slowest = ended_by_all(&progress);
            if let Some(stop) = observer.turn_round(network, activities, slowest, round_end) {
                return vec![observer.finish(network, stop, round_end)];
            }
            round_end = observer.frontier() as f64;
        }
        let own = &mut progress[node as usize];
        own.ticks += 1;
        let round = Round::from(own.ticks);
        control.watching.show(|| RunEvent::Time(time), None);
        let tick = if own.is_in_round { Tick::next(round) } else { Tick::FIRST };
        own.is_in_round = true;
        let activity = nodes.tick(node, tick, &mut calls);
        let has_crashed = network.faults.has_crashed(node, round);
        if has_crashed {
            observer.crash(node);
        }
        activities.set(&mut own.activity, activity.filter(|_| !has_crashed));
        // With a goal or `runs_for`, everything that is heard changes the standing answers at once.
        // Otherwise only the rumor does, and the rest waits for the node's next tick.
        let is_atomic = !observer.follows_rumor(network);
        let kind = if is_atomic { TickKind::Preview } else { TickKind::Refresh };
        let mut renews_caller = is_atomic && !calls.is_empty();
        calls.reverse();
        while let Some(call) = calls.pop() {
            let (callee, has_push) = (call.callee, call.push.is_some());
            charge_call(nodes, &call, &mut observer.costs);
            let (reply, pushed) = nodes.call(call);
            charge_reply(nodes, &reply, &mut observer.costs);
            let has_heard_push = has_push && reply.sent.is_some();
            let pulled = nodes.reply(reply, false);
            for news in pushed.into_iter().chain(pulled) {
                observer.news(network, news, time);
                activities.hear_rumor(&mut progress[news.node as usize].activity);
            }
            if pushed.is_some() || is_atomic && has_heard_push {
                let clock = &mut progress[callee as usize];
                clock.is_in_round |= is_atomic;
                nodes.tick(callee, Tick { round: clock.ticks.into(), kind }, &mut Vec::new());
            }
            renews_caller |= pulled.is_some();
        }
        if renews_caller {
            nodes.tick(node, Tick { round, kind }, &mut calls);
        }
    }
}

/// The last round that every running node has ended. A node ends a round at its next tick.
fn ended_by_all(progress: &[Clock]) -> Round {
    let ticks = |node: &Clock| if goes_on(node.activity) { node.ticks } else { u32::MAX };
    progress.iter().map(ticks).fold(u32::MAX, u32::min).saturating_sub(1).into()
}

/// Prefetches the node of the last `upcoming` tick, and the likely callee of a nearer tick.
#[inline]
fn prefetch(
    network: &Network,
    nodes: &mut (impl Nodes + ?Sized),
    progress: &[Clock],
    upcoming: &VecDeque<(f64, NodeId)>,
) {
    let ((_, far), (_, near)) = (upcoming[UPCOMING], upcoming[UPCOMING / 2]);
    prefetcher(progress)(far as usize);
    nodes.prefetch(far);
    let round = Round::from(progress[near as usize].ticks) + 1;
    nodes.prefetch(network.likely_callee(near, round).unwrap_or(near));
}
