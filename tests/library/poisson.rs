//! On Poisson clocks an exchange is atomic for a protocol with a goal. Its times against theory.

use rumorlab::{
    Callee, Definition, Engine, Experiment, Lab, Payload, Plan, Protocol, Record, TimingMode, Turn,
};

use crate::support::*;

/// Each node holds a number, and sets it by a rule of its own and the one that it hears.
#[derive(Clone)]
struct Pairwise {
    start: fn(&mut Turn) -> f64,
    rule: fn(f64, f64) -> f64,
    pushes: bool,
    /// Whether a node changes its number only in `end_round`, and not as it hears.
    waits: bool,
}

const HIGHEST: Pairwise =
    Pairwise { start: |turn| turn.random.unit(), rule: f64::max, pushes: true, waits: false };

#[derive(Clone)]
struct Node {
    number: f64,
    next: f64,
}

#[derive(Clone, Copy)]
struct Number(f64);

impl Payload for Number {}

impl Protocol for Pairwise {
    type Node = Node;
    type Push = Number;
    type Answer = Number;

    fn start(&self, turn: &mut Turn) -> Node {
        let number = (self.start)(turn);
        Node { number, next: number }
    }

    fn plan(&self, node: &mut Node, _: &mut Turn) -> Plan<Number, Number> {
        let number = Number(node.number);
        Plan::answer(number).call(Callee::Random, self.pushes.then_some(number))
    }

    fn hear_push(&self, node: &mut Node, Number(other): Number) {
        node.next = (self.rule)(node.next, other);
        if !self.waits {
            node.number = node.next;
        }
    }

    fn hear_reply(&self, node: &mut Node, other: Number) {
        self.hear_push(node, other);
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        node.number = node.next;
    }
}

fn run_pairwise(rules: Pairwise, keys: &str) -> Vec<Record> {
    run_pairwise_on(Engine::Direct, rules, &format!("nodes = 1000; {keys}"))
}

fn run_pairwise_on(engine: Engine, rules: Pairwise, keys: &str) -> Vec<Record> {
    let definition = Definition::new("pairwise", "a rule for two", move |_| Ok(rules.clone()))
        .series("variance", "variance", |_, nodes| {
            let values = Vec::from_iter(nodes.iter().map(|node| node.state.number));
            let squares = values.iter().map(|value| (value - values[0]).powi(2)).sum::<f64>();
            let offset = values.iter().map(|value| value - values[0]).sum::<f64>();
            let count = values.len() as f64;
            squares / count - (offset / count).powi(2)
        })
        .goal("agree", |_, nodes| nodes.series("variance") == 0.0)
        .modes([TimingMode::Poisson]);
    let keys = format!("protocol = 'pairwise'; timing.mode = 'poisson'; {keys}");
    let scenario = Lab::new().with(definition).parse(&keys.replace("; ", "\n")).unwrap();
    Experiment::new(&scenario).engine(engine).threads(1).run().unwrap()
}

fn units_to_goal(record: &Record) -> f64 {
    record.rounds_to_goal.unwrap() as f64
}

/// That is (n − 1) H(n − 1) / n, and on average half a unit more until the goal is next looked at.
#[test]
fn finding_the_highest_value_takes_as_long_as_push_pull() {
    assert_mean(&run_pairwise(HIGHEST, "trials = 60"), units_to_goal, 0.999 * harmonic(999) + 0.5);
}

/// If a push had no effect before a node's first tick, 200 nodes would take 7.1 units, and not 6.4.
#[test]
fn a_protocol_that_acts_at_the_end_of_its_round_is_no_slower() {
    let waiting = Pairwise { waits: true, ..HIGHEST };
    let records = run_pairwise_on(Engine::Direct, waiting.clone(), "nodes = 200; trials = 300");
    assert_mean(&records, units_to_goal, 0.995 * harmonic(199) + 0.5);
    for (engine, rules) in [(Engine::Direct, HIGHEST), (Engine::Actors, waiting)] {
        assert_same(&run_pairwise_on(engine, rules, "nodes = 200; trials = 10"), &records[..10]);
    }
}

#[test]
fn pairwise_averaging_cuts_the_variance_to_1_over_e_in_each_unit_of_time() {
    let averaging = Pairwise { rule: f64::midpoint, ..HIGHEST };
    let kept = |record: &Record| {
        let variance = &record.series.as_ref().unwrap()["variance"];
        variance[3].unwrap() / variance[0].unwrap()
    };
    assert_mean(&run_pairwise(averaging, "trials = 60; max_rounds = 3"), kept, (-3f64).exp());
}

/// From 60:40, an independent program takes 14.1 ± 0.2 whole units.
#[test]
fn undecided_state_dynamics_agree_as_soon_as_modelled() {
    let start = |turn: &mut Turn| if turn.random.chance(0.6) { 1.0 } else { -1.0 };
    let rule = |own: f64, other: f64| (own + other).clamp(-1.0, 1.0);
    let records =
        run_pairwise(Pairwise { start, rule, pushes: false, waits: false }, "trials = 60");
    assert_near(mean(&records, units_to_goal), 14.1, 0.07);
}
