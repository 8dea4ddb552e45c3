use std::sync::atomic::{AtomicU64, Ordering};

use super::*;
use crate::{
    Engine, Scenario,
    engine::{Control, Driver, OwnLoops, World},
    model::{Callee, Payload, Plan, Purpose, Rumor, Seeds, Turn},
    network::{Network, Scheduler},
};

/// Push-pull in which every message changes its hearer, and some rounds have no call or no push.
struct Counting;

impl Protocol for Counting {
    type Node = u64;
    type Push = Option<Rumor>;
    type Answer = Option<Rumor>;

    const HEARS_SEVERAL_REPLIES: bool = true;

    fn start(&self, _: &mut Turn) -> u64 {
        0
    }

    fn plan(&self, _: &mut u64, turn: &mut Turn) -> Plan<Self::Push, Self::Answer> {
        match turn.random.below(5) {
            0 => Plan::silent(),
            1 => Plan::answer(turn.rumor),
            2 => Plan::answer(turn.rumor).call(Callee::Random, None),
            _ => Plan::answer(turn.rumor).call(Callee::Random, Some(turn.rumor)),
        }
    }

    fn hear_push(&self, heard: &mut u64, _: Self::Push) {
        *heard += 1;
    }

    fn hear_reply(&self, heard: &mut u64, _: Self::Answer) {
        *heard += 1;
    }
}

/// A rank that changes with all that a step shows. Only some steps look at their callers.
fn scramble(step: &EnabledStep<Counting>) -> u64 {
    let of_node = |node: &StepNode<Counting>| {
        let answer = node.standing_answer.map_or(0, |it| 1 + u64::from(it.rumor().is_some()));
        let seeds = Seeds::new(*node.state, node.round, Purpose::Stress);
        seeds.at(answer).at(node.has_heard).at(node.address.node()).rank() % 1009
    };
    let own = of_node(&step.node) + step.kind as u64 + step.callee().as_ref().map_or(0, of_node);
    let callers =
        if own.is_multiple_of(3) { 0 } else { step.callers().map(|it| of_node(&it)).sum() };
    (own + callers) % 13
}

/// Ranks every enabled step from new lists of calls, and compares that with the queue.
fn assert_current<F>(ranker: &Ranker<Counting, u64, F>, run: &mut ScheduledRun) {
    let mut fresh = Ranker::new(run, scramble, Seeds::new(0, 0, Purpose::Stress).rng());
    let nodes = 0..run.steps.network.nodes();
    for (id, callee) in nodes.clone().flat_map(|node| run.waiting_calls_of(node)) {
        fresh.open_calls.insert(id, callee);
    }
    for id in nodes.flat_map(|node| run.slots(node)) {
        fresh.rank_step(run, id);
        assert_eq!(ranker.queue.rank_of(id), fresh.queue.rank_of(id), "{id:?}");
    }
}

#[test]
fn every_enabled_step_is_queued_under_the_rank_that_it_has_now() {
    static STEPS: AtomicU64 = AtomicU64::new(0);
    let take_steps = |run: &mut ScheduledRun, random| {
        let mut ranker = Ranker::new(run, scramble, random);
        while !run.is_over() {
            ranker.rank_released(run);
            assert_current(&ranker, run);
            ranker.take_lowest(run);
            STEPS.fetch_add(1, Ordering::Relaxed);
        }
    };
    let tailored = Tailored { take_steps: Arc::new(take_steps), ..Tailored::new(scramble) };
    let control = Control { tailored: Some(tailored), ..Control::on(1) };
    let toml = "protocol = 'push-pull'\nnodes = 12\ntiming.mode = 'steps'\n\
                faults = { crash = 0.2, crash_until = 6, loss = 0.2 }\n\
                [sweep]\nfanout = [1, 3]\n\
                cases = [{}, { faults = { restart = { up = 3, down = 1 }, churn = { up = 4, down = 1 }, \
                duplicate = { chance = 0.3, within = 2 } } }]\ntiming.slack = [0, 3]\ntopology.kind = ['complete', 'star']";
    for point in toml.parse::<Scenario>().unwrap().points() {
        for (trial, engine) in (0..).zip([Engine::Direct, Engine::Actors]) {
            let mut conditions = point.conditions.clone();
            conditions.timing.scheduler = Scheduler::Tailored;
            let network = Network::draw(&conditions, trial);
            let world = Arc::new(World::new(Counting, network, OwnLoops::NONE));
            Driver::Engine(engine).run(&world, &control).unwrap();
        }
    }
    assert!(STEPS.load(Ordering::Relaxed) > 5000);
}

/// Each of four ties should come first 1,000 times, with a deviation of 27.
#[test]
fn the_lowest_rank_comes_first_and_its_ties_are_drawn_uniformly() {
    let mut firsts = [0; 4];
    for seed in 0..4000 {
        let mut queue = Queue::new(6, 1, Seeds::new(seed, 0, Purpose::Scheduler).rng());
        for (node, rank) in [(3, 7), (4, 5), (0, 5), (5, 1), (1, 5), (4, 9), (2, 5), (3, 5), (5, 8)]
        {
            queue.set(CallId::first(node), rank);
        }
        let order = Vec::from_iter(std::iter::from_fn(|| Some(queue.pop()?.caller)));
        assert_eq!(order[4..], [5, 4]);
        firsts[order[0] as usize] += 1;
    }
    assert!(firsts.iter().all(|count| (900..1100).contains(count)), "{firsts:?}");
}
