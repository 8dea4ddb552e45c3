//! The asynchronous model of the literature: each node acts at the ticks of its own Poisson clock.

use crate::{
    engine::{
        Control,
        member::Nodes,
        observer::{Activities, Observer, Spread},
        world::{Tick, TickKind},
    },
    model::{Activity, Protocol, Round},
    network::{Network, timing::PoissonClocks},
};

pub(super) const BYTES_PER_NODE: usize = size_of::<Round>() + size_of::<Option<Activity>>();

pub(super) fn spread<P: Protocol>(
    network: &Network,
    nodes: &mut impl Nodes<P>,
    control: &Control,
) -> Spread {
    let mut observer = Observer::new(network, Tick::FIRST, control);
    let mut clocks = PoissonClocks::of(network);
    // A node's own round, by which crashes and partitions go, is the number of its ticks.
    let mut own_rounds: Vec<Round> = vec![0; network.nodes() as usize];
    let mut activities = Activities::new(network.nodes());
    let mut calls = Vec::new();
    let refresh = |round| Tick { round, kind: TickKind::Refresh };
    for node in 0..network.nodes() {
        activities.set(node, nodes.tick(node, refresh(0), &mut calls));
    }
    loop {
        let (time, node) = clocks.tick();
        while let end = observer.frontier() as f64
            && end <= time
        {
            if let Some(stop) = observer.turn_round(network, activities.counts, end) {
                return observer.finish(network, stop, end);
            }
        }
        own_rounds[node as usize] += 1;
        let round = own_rounds[node as usize];
        nodes.set_time(time);
        let activity = nodes.tick(node, Tick::of_first_rumor(round), &mut calls);
        let is_down = network.faults.is_down(node, round);
        if is_down {
            observer.crash(node);
        }
        activities.set(node, activity.filter(|_| !is_down));
        for call in calls.drain(..) {
            let (reply, pushed) = nodes.call(call);
            let pulled = nodes.reply(reply);
            observer.costs.call(&call);
            observer.costs.reply(&reply);
            for news in [pushed, pulled].into_iter().flatten() {
                observer.news(network, Some(news), time);
                activities.hear_rumor(news.node);
                nodes.tick(news.node, refresh(own_rounds[news.node as usize]), &mut Vec::new());
            }
        }
    }
}
