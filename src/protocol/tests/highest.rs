//! A protocol of fixed length for the crate's own tests: nodes gossip the highest number drawn.

use crate::{
    key::Key,
    model::{Activity, Callee, Payload, Plan, Protocol, Turn},
    network::TimingMode,
    protocol::{Definition, FinalStates},
};

#[derive(Clone)]
pub(crate) struct Highest {
    /// After so many rounds a node is done. If it is 0, a node is quiet and never done.
    lifetime: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct Number(u32);

impl Payload for Number {
    fn data_bits(&self) -> u32 {
        32
    }
}

#[derive(Clone)]
pub(crate) struct Node {
    highest: u32,
    rounds: u64,
}

impl Protocol for Highest {
    type Node = Node;
    type Push = Number;
    type Answer = Number;

    fn start(&self, turn: &mut Turn) -> Node {
        Node { highest: turn.random.below(1_000_000), rounds: 0 }
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Number, Number> {
        Plan::answer(Number(node.highest)).call(Callee::Random, Some(Number(node.highest)))
    }

    fn hear_push(&self, node: &mut Node, Number(heard): Number) {
        node.highest = node.highest.max(heard);
    }

    fn hear_reply(&self, node: &mut Node, heard: Number) {
        self.hear_push(node, heard);
    }

    fn end_round(&self, node: &mut Node, turn: &mut Turn) {
        // The turn is already that of the next round.
        node.rounds = turn.round - 1;
    }

    fn activity(&self, node: &Node) -> Activity {
        match self.lifetime {
            0 => Activity::Quiet,
            lifetime if node.rounds >= lifetime => Activity::Done,
            _ => Activity::Endless,
        }
    }
}

fn knowing_share(_: &Highest, nodes: FinalStates<Highest>) -> f64 {
    let highest = nodes.survivors().map(|node| node.highest).max();
    let knowing = nodes.survivors().filter(|node| Some(node.highest) == highest);
    knowing.count() as f64 / nodes.survivors().count() as f64
}

/// The protocol under this name, before it declares how its runs end.
pub(crate) fn undeclared(name: &str) -> Definition<Highest> {
    Definition::new(name, "gossips the highest number", |setup| {
        Ok(Highest { lifetime: setup.get("lifetime")? })
    })
    .key(Key::whole("lifetime", 0..=100).default(0).stress([3, 100]))
    .modes([TimingMode::Rounds, TimingMode::Live, TimingMode::Poisson])
    .metric("knowing_share", "nodes that know the highest", knowing_share)
    .metric("fewest_rounds", "rounds of the slowest", |_, nodes| {
        nodes.survivors().map(|node| node.rounds as f64).fold(f64::MAX, f64::min)
    })
    .series("knowing_share", "nodes that know the highest", knowing_share)
}

pub(crate) fn definition() -> Definition<Highest> {
    undeclared("highest").runs_for(12)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Engine, Error, Experiment, Lab, Record, Scenario, Stop};

    const LOCKSTEP: [&str; 4] =
        ["", "timing.latency = 1", "timing.mode = 'steps'", "timing.mode = 'live'"];

    const DRIFTING: [&str; 5] = [
        "timing = { slack = 3, round_time.kind = 'exponential' }",
        "timing = { slack = 1, sample = 1, round_time.kind = 'exponential' }",
        "timing = { mode = 'timers', round_time.kind = 'exponential' }",
        "timing = { mode = 'steps', slack = 5, burst = 30 }",
        "timing.mode = 'poisson'",
    ];

    fn parse(keys: &str) -> Result<Scenario, Error> {
        let toml = format!("protocol = 'highest'\nnodes = 20\n{}", keys.replace("; ", "\n"));
        Lab::new().with(definition()).parse(&toml)
    }

    /// The record of the actors, which the direct engine must match wherever it runs.
    fn run(keys: &str) -> Record {
        let scenario = parse(keys).unwrap();
        let on = |engine| Experiment::new(&scenario).engine(engine).threads(2).run().unwrap();
        let record = on(Engine::Actors).remove(0);
        assert!(keys.contains("live") || on(Engine::Direct)[0].same_result(&record), "{keys}");
        record
    }

    fn fewest_rounds(record: &Record) -> u64 {
        record.metric("fewest_rounds").unwrap() as u64
    }

    #[test]
    fn a_run_ends_when_its_slowest_node_has_finished_the_last_round() {
        let faults = "faults = { crash = 0.3, crash_until = 6 }; patience = 1";
        for timing in LOCKSTEP {
            let record = run(&format!("{faults}; {timing}"));
            assert_eq!(
                (record.stop, record.rounds, fewest_rounds(&record)),
                (Stop::Finished, 12, 12)
            );
        }
        for timing in DRIFTING.into_iter().chain(["timing = { mode = 'live', slack = 2 }"]) {
            let record = run(&format!("rounds = 9; {faults}; {timing}"));
            assert_eq!(record.stop, Stop::Finished, "{timing}");
            // A Poisson clock may tick again before the observer looks.
            let most = if timing.contains("poisson") { 11 } else { 9 };
            assert!((9..=most).contains(&fewest_rounds(&record)), "{timing}: {record:?}");
            assert_eq!(
                (record.last_heard_round, record.time_to, record.reached_at),
                (None, None, None)
            );
        }
    }

    #[test]
    fn a_run_goes_on_when_only_the_source_survives() {
        let keys = "faults.crash = 1; highest.lifetime = 100";
        let record = run(keys);
        assert_eq!((record.crashed, record.stop, record.rounds), (19, Stop::Finished, 12));
        assert_eq!((record.rounds_to_all, record.time_to_all), (None, None));

        let toml = format!("protocol = 'highest'\nnodes = 20\n{}", keys.replace("; ", "\n"));
        let scenario = Lab::new().with(undeclared("highest")).parse(&toml).unwrap();
        assert_eq!(Experiment::new(&scenario).run().unwrap()[0].stop, Stop::AllInformed);
    }

    #[test]
    fn only_the_round_limit_or_the_last_node_that_is_done_ends_it_sooner() {
        for timing in LOCKSTEP.into_iter().chain(DRIFTING) {
            let record = run(&format!("highest.lifetime = 3; rounds = 500; {timing}"));
            assert_eq!((record.stop, fewest_rounds(&record)), (Stop::Finished, 3), "{timing}");
            assert!(record.rounds < 20, "{timing}");
        }
        assert_eq!(run("max_rounds = 12").stop, Stop::Finished);
        assert_eq!(run(&format!("max_rounds = 12; {}", DRIFTING[0])).stop, Stop::RoundLimit);
    }

    #[test]
    fn what_contradicts_a_fixed_length_is_refused() {
        for (keys, words) in [
            ("max_rounds = 11", "`rounds` is 12, but `max_rounds` is 11"),
            ("rumor.count = 2", "declares `runs_for`, so `rumor.count` must be 1"),
            ("rumor.every = 1; timing.mode = 'timers'", "cannot tell rumors apart"),
            ("timing = { mode = 'steps', scheduler = 'adversary' }", "highest has none"),
        ] {
            let message = parse(keys).unwrap_err().to_string();
            assert!(message.contains(words), "{message}");
        }
        let both = Lab::new().with(definition().goal("agree", |_, _| true)).parse("");
        assert!(both.unwrap_err().to_string().contains("`runs_for` and a `goal`"));
    }

    #[test]
    fn rounds_has_no_effect_on_other_protocols_and_patience_none_on_this() {
        let other: Scenario = "protocol = 'push'\nrounds = 5".parse().unwrap();
        assert!(other.warnings().any(|warning| warning.contains("`rounds` has no effect")));
        let own = parse("patience = 5").unwrap();
        assert!(own.warnings().any(|warning| warning.contains("`patience` has no effect")));
    }
}
