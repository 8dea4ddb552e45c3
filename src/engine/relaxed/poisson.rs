//! The asynchronous model of the literature: each node acts at the ticks of its own Poisson clock.

use crate::{
    engine::{
        Control,
        member::Nodes,
        observer::{Census, Observer, Spread},
        world::{Cue, Tick},
    },
    model::{Protocol, Round},
    network::{Network, timing::PoissonClocks},
};

pub(super) const BYTES_A_NODE: usize = size_of::<Round>();

pub(super) fn spread<P: Protocol>(
    network: &Network,
    nodes: &mut impl Nodes<P>,
    control: &Control,
) -> Spread {
    let mut observer = Observer::new(network, Tick::FIRST, control);
    let mut clocks = PoissonClocks::of(network);
    // A node's own round, by which crashes and partitions go, is the number of its ticks.
    let mut own_rounds: Vec<Round> = vec![0; network.nodes() as usize];
    // Only endless protocols run in this mode, so one census holds for good.
    let mut census = Census::default();
    for node in 0..network.nodes() {
        census.add(nodes.tick(node, Tick { round: 0, cue: Cue::Refresh }).activity);
    }
    loop {
        let (time, node) = clocks.tick();
        while let end = observer.frontier() as f64
            && end <= time
        {
            if let Some(stop) = observer.turn_round(network, census, end) {
                return observer.finish(stop, end, 0);
            }
        }
        own_rounds[node as usize] += 1;
        let round = own_rounds[node as usize];
        let planned = nodes.tick(node, Tick::next(round));
        if network.faults.is_down(node, round) {
            observer.crash(node);
        }
        let Some(call) = planned.call else { continue };
        let (reply, pushed) = nodes.call(call);
        let pulled = nodes.reply(reply);
        observer.ledger.call(&call);
        observer.ledger.reply(&reply);
        for news in [pushed, pulled].into_iter().flatten() {
            observer.news(network, Some(news), time);
            nodes
                .tick(news.node, Tick { round: own_rounds[news.node as usize], cue: Cue::Refresh });
        }
    }
}
