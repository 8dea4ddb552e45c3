//! A whole rumorlab program with one more protocol, which pushes first and pulls later.
//!
//! `cargo run --release --example push_then_pull -- run examples/push_then_pull.toml --out results`

use std::process::ExitCode;

use rumorlab::{Callee, Definition, Key, Lab, Plan, Protocol, Rumor, Setup, TimingMode, Turn};

#[derive(Clone)]
struct PushThenPull {
    push_rounds: u64,
}

#[derive(Clone)]
struct Node {
    rounds_done: u64,
    has_heard: bool,
    informed_by_push: bool,
}

impl Protocol for PushThenPull {
    type Node = Node;
    type Push = Rumor;
    type Answer = Option<Rumor>;

    const PHASES: &'static [&'static str] = &["push", "pull"];

    fn start(&self, turn: &mut Turn) -> Node {
        Node { rounds_done: 0, has_heard: turn.rumor.is_some(), informed_by_push: false }
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        match (node.rounds_done < self.push_rounds, turn.rumor) {
            (true, Some(rumor)) => Plan::answer(None).call(Callee::Random, Some(rumor)),
            (true, None) => Plan::answer(None),
            (false, Some(rumor)) => Plan::answer(Some(rumor)),
            (false, None) => Plan::answer(None).call(Callee::Random, None),
        }
    }

    fn hear_push(&self, node: &mut Node, _: Rumor) {
        node.informed_by_push |= !node.has_heard;
        node.has_heard = true;
    }

    fn hear_reply(&self, node: &mut Node, answer: Option<Rumor>) {
        node.has_heard |= answer.is_some();
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        node.rounds_done += 1;
    }

    fn phase(&self, node: &Node) -> u8 {
        u8::from(node.rounds_done >= self.push_rounds)
    }
}

fn main() -> ExitCode {
    let build = |setup: &mut Setup| {
        let given: Option<u64> = setup.get("push_rounds")?;
        Ok(PushThenPull { push_rounds: given.unwrap_or(setup.log_n().ceil() as u64) })
    };
    let definition = Definition::new("push-then-pull", "push for some rounds, then pull", build)
        .key(
            Key::whole("push_rounds", 0..=1_000_000_000)
                .computed_default("log n, rounded up")
                .doc("the rounds in which a node plays push, before it turns to pull")
                .stress([0, 1, 3, 20]),
        )
        .metric("informed_by_push", "nodes informed by a push", |_, nodes| {
            nodes.count(|node| node.informed_by_push)
        })
        .phase_ends(|protocol| vec![protocol.push_rounds])
        .captions(["Informed nodes push the rumor.", "Uninformed nodes ask for the rumor."])
        .modes([TimingMode::Rounds, TimingMode::Poisson, TimingMode::Live]);
    Lab::new().with(definition).main()
}
