//! How HashiCorp's memberlist spreads a user's broadcasts, if the application passes each on when
//! it first hears it. Failure detection is left out, and so is all that Serf adds.
//!
//! It uses only the public library.

mod queue;

use std::collections::VecDeque;

use queue::Queue;
use serde_json::Value;

use crate::{
    Activity, Address, Calls, Definition, Key, KeyError, Payload, Plan, Protocol, RumorSet, Setup,
    StreamRumor, Turn,
};

/// The bytes that frame a packet, and each rumor in it.
const PACKET_FRAME: u64 = 2;
const RUMOR_FRAME: u64 = 3;

/// The library's gossip interval on a LAN, for which a round without a unit stands.
const LAN_ROUND_MS: f64 = 200.0;
/// A node sends a probe every second, and on average answers one, whatever its gossip interval.
const MS_BETWEEN_PROBES_AND_ACKS: f64 = 500.0;

pub(super) fn definition() -> Definition<Memberlist> {
    Definition::new(
        "memberlist",
        "how HashiCorp's memberlist spreads a stream of broadcasts",
        build,
    )
    .default("fanout", 3)
    .key(
        Key::whole("retransmit_mult", 1..=1000)
            .default(4)
            .excludes("transmit_limit")
            .doc("the transmit limit for each decimal digit of n")
            .stress([1, 2]),
    )
    .key(
        Key::whole("transmit_limit", 1..=1_000_000)
            .computed_default("`retransmit_mult` times the decimal digits of n")
            .doc("the packets in which a node sends each rumor")
            .stress([1, 3]),
    )
    .key(
        Key::number("piggyback", 0.0..=50.0)
            .computed_default("2 per second, or 0.4 if times have no unit")
            .doc("the packets per round beyond `fanout`, which stand for probes and acks")
            .stress([0.0, 1.5]),
    )
    .key(
        Key::whole("packet_bytes", 1..=1_000_000_000_000)
            .default(1400)
            .doc("the size of a packet, which limits the rumors in it")
            .stress([140, 300]),
    )
    .key(
        Key::whole("sync_rounds", 1..=1_000_000_000)
            .or_word(&["never"])
            .default("never")
            .doc("every how many rounds a node exchanges all rumors with a random partner")
            .stress([1, 4]),
    )
    .captions([
        "A node queues each rumor that is new to it. At each tick of its timer it sends packets to \
         a few random partners, filled with the rumors that it has sent least often. It drops a \
         rumor from its queue after a fixed number of packets.",
    ])
    .shade("rumors in the queue", |node| node.state.queue.len() as f64)
    .own_loops()
    .series("queue", "rumors in a node's queue", |_, nodes| {
        let queued: usize = nodes.survivors().map(|node| node.queue.len()).sum();
        queued as f64 / nodes.survivors().count() as f64
    })
}

fn build(setup: &mut Setup) -> Result<Memberlist, KeyError> {
    let rumor_bytes = setup.get::<u64>("rumor.bits")?.div_ceil(8) + RUMOR_FRAME;
    let packet_bytes: u64 = setup.get("packet_bytes")?;
    let by_size = setup.get::<u32>("retransmit_mult")? * (setup.nodes().ilog10() + 1);
    let round_time = setup.round_time_in_ms().unwrap_or(LAN_ROUND_MS);
    let memberlist = Memberlist {
        fanout: setup.get("fanout")?,
        piggyback: setup.get_or("piggyback", round_time / MS_BETWEEN_PROBES_AND_ACKS)?,
        rumors_per_packet: (packet_bytes.saturating_sub(PACKET_FRAME) / rumor_bytes) as usize,
        transmit_limit: setup.get::<Option<u32>>("transmit_limit")?.unwrap_or(by_size),
        sync_rounds: setup.get::<Value>("sync_rounds")?.as_u64(),
    };
    if memberlist.rumors_per_packet == 0 {
        let needed = rumor_bytes + PACKET_FRAME;
        let message =
            format!("a rumor needs a packet of {needed} bytes, and packets have {packet_bytes}");
        return Err(KeyError::new(&["rumor.bits", "packet_bytes"], message));
    }
    let for_syncs = 2 * u32::from(memberlist.sync_rounds.is_some());
    if f64::from(memberlist.fanout + for_syncs) + memberlist.piggyback.ceil() > 100.0 {
        let message = "a round has up to 100 calls for `fanout`, `piggyback` and two for syncs";
        return Err(KeyError::new(&["fanout", "piggyback", "sync_rounds"], message));
    }
    // This counts a node's set of rumors and the copy in its snapshot. The 600 bytes are for the
    // queues of a node that keeps up with the stream.
    setup.expect_memory(2 * RumorSet::bytes(setup.get("rumor.count")?) + 600);
    Ok(memberlist)
}

#[derive(Clone, Copy)]
pub(super) struct Memberlist {
    fanout: u32,
    piggyback: f64,
    rumors_per_packet: usize,
    transmit_limit: u32,
    sync_rounds: Option<u64>,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    has: RumorSet,
    queue: Queue,
    /// The node syncs in each round whose number, modulo `sync_rounds`, is this.
    sync_turn: u64,
    /// The nodes whose syncs it has yet to answer.
    syncing: VecDeque<Address>,
}

#[derive(Clone, Debug)]
pub(super) enum Message {
    Packet(Vec<StreamRumor>),
    /// All of a node's rumors, with its address if it wants the other's in return.
    Sync(RumorSet, Option<Address>),
}

impl Payload for Message {
    #[inline]
    fn rumors(&self) -> impl Iterator<Item = StreamRumor> {
        match self {
            Self::Packet(rumors) => either::Left(rumors.iter().copied()),
            Self::Sync(rumors, _) => either::Right(rumors.iter()),
        }
    }

    fn pointers(&self) -> impl Iterator<Item = Address> {
        if let Self::Sync(_, sender) = self { *sender } else { None }.into_iter()
    }
}

impl Protocol for Memberlist {
    type Node = Node;
    type Push = Message;
    type Answer = ();

    const STREAMS: bool = true;
    const PLANS_CALLS: bool = true;

    fn start(&self, turn: &mut Turn) -> Node {
        let sync_turn = turn.random.below(self.sync_rounds.unwrap_or(0) as u32).into();
        Node { has: RumorSet::new(), queue: Queue::default(), sync_turn, syncing: VecDeque::new() }
    }

    #[inline]
    fn publish(&self, node: &mut Node, rumor: StreamRumor) {
        if node.has.insert(rumor) {
            node.queue.push(rumor);
        }
    }

    fn plan(&self, _: &mut Node, _: &mut Turn) -> Plan<Message, ()> {
        Plan::answer(())
    }

    fn plan_calls(&self, node: &mut Node, turn: &mut Turn, calls: &mut Calls<Message>) {
        if calls.degree() == 0 {
            // A node without neighbours could never empty its queue, so the run would never finish.
            node.queue = Queue::default();
            return;
        }
        let further = self.piggyback as u32 + u32::from(turn.random.chance(self.piggyback.fract()));
        for _ in 0..calls.degree().min(self.fanout + further) {
            if !node.queue.is_empty() {
                let packet = node.queue.send(self.rumors_per_packet, self.transmit_limit);
                calls.random(Some(Message::Packet(packet)));
            }
        }
        if self.sync_rounds.is_some_and(|rounds| turn.round % rounds == node.sync_turn) {
            calls.any_neighbour(Some(Message::Sync(node.has.clone(), Some(turn.address))));
        }
        while calls.room() > 0
            && let Some(partner) = node.syncing.pop_front()
        {
            calls.stored(partner, Some(Message::Sync(node.has.clone(), None)));
        }
    }

    fn hear_push(&self, node: &mut Node, message: Message) {
        match message {
            Message::Packet(rumors) => {
                rumors.into_iter().for_each(|rumor| self.publish(node, rumor))
            }
            Message::Sync(rumors, sender) => {
                node.has.union_with(&rumors);
                node.syncing.extend(sender);
            }
        }
    }

    /// The application has its rumors on disk, and the library's queue is lost.
    fn restart(&self, node: &mut Node, turn: &mut Turn) {
        *node = Node { has: std::mem::take(&mut node.has), ..self.start(turn) };
    }

    fn activity(&self, node: &Node) -> Activity {
        match self.sync_rounds {
            _ if !node.queue.is_empty() => Activity::Busy,
            Some(_) => Activity::Endless,
            None => Activity::Quiet,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn a_packet_takes_the_rumors_sent_least_often_and_among_them_those_queued_last() {
        let rules = Memberlist {
            fanout: 4,
            piggyback: 0.0,
            rumors_per_packet: 2,
            transmit_limit: 2,
            sync_rounds: None,
        };
        let (turn, mut calls) = (&mut testing::turn(0, false), testing::calls(9));
        let mut node = rules.start(turn);
        rules.hear_push(&mut node, Message::Packet([7, 8, 7, 9].map(testing::rumor).into()));
        rules.plan_calls(&mut node, turn, &mut calls);
        let packets: Vec<Vec<_>> =
            calls.pushes().flatten().map(|push| push.rumors().collect()).collect();
        assert_eq!(packets, [[9, 8], [7, 9], [8, 7]].map(|packet| packet.map(testing::rumor)));
        assert_eq!(rules.activity(&node), Activity::Quiet);
    }
}
