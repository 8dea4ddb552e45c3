//! `fanout`: a random call that goes to several neighbours.

use rumorlab::{Engine, Plan, Protocol, Turn};

use crate::support::*;

fn choose(n: usize, k: usize) -> f64 {
    (0..k).map(|i| n.saturating_sub(i) as f64 / (i + 1) as f64).product()
}

/// The mean rounds of push to inform all, from the Markov chain on the number of uninformed nodes.
fn exact_rounds(nodes: usize, fanout: usize, loss: f64) -> f64 {
    // One caller's calls hit a hypergeometric number of the `left`, of which a binomial number arrive.
    let informs = |left: usize, new: usize| -> f64 {
        let hits = |hit| {
            choose(left, hit) * choose(nodes - 1 - left, fanout - hit) / choose(nodes - 1, fanout)
        };
        let arrive =
            |hit| choose(hit, new) * (1.0 - loss).powi(new as i32) * loss.powi((hit - new) as i32);
        (new..=fanout).map(|hit| hits(hit) * arrive(hit)).sum()
    };
    let mut rounds = vec![0.0];
    for uninformed in 1..nodes {
        let mut chances = vec![0.0; uninformed + 1];
        chances[uninformed] = 1.0;
        for _caller in uninformed..nodes {
            let after = |left| {
                (left..=uninformed)
                    .map(|before| chances[before] * informs(before, before - left))
                    .sum()
            };
            chances = (0..=uninformed).map(after).collect();
        }
        let later: f64 = chances.iter().zip(&rounds).map(|(chance, rounds)| chance * rounds).sum();
        rounds.push((1.0 + later) / (1.0 - chances[uninformed]));
    }
    rounds[nodes - 1]
}

#[test]
fn push_takes_the_rounds_of_its_markov_chain() {
    // At a fanout of 1 the chain has to give the known values.
    assert_near(exact_rounds(10, 1, 0.0), 6.04713, 1e-5);
    assert_near(exact_rounds(10, 1, 0.5), 11.11986, 1e-5);
    for (nodes, fanout, loss) in
        [(5, 2, 0.0), (10, 3, 0.0), (12, 7, 0.0), (10, 3, 0.5), (4, 3, 0.5)]
    {
        let keys = format!(
            "protocol = 'push'; nodes = {nodes}; fanout = {fanout}; faults.loss = {loss}; trials = 4000"
        );
        assert_mean(&run(&keys), rounds_to_all, exact_rounds(nodes, fanout, loss));
    }
}

#[test]
fn rounds_match_the_independent_model() {
    for (protocol, modelled, deviation) in
        [("push", 8.20, 0.44), ("pull", 7.06, 0.48), ("push-pull", 5.07, 0.26)]
    {
        let records =
            run(&format!("protocol = '{protocol}'; nodes = 1024; trials = 200; fanout = 3"));
        assert_modelled(&records, rounds_to_all, modelled, deviation, 1000);
    }
}

#[test]
fn a_node_with_fewer_neighbours_calls_them_all() {
    for (engine, timing) in ENGINES_AND_TIMINGS {
        let keys =
            format!("protocol = 'push'; nodes = 9; topology.kind = 'ring'; fanout = 5; {timing}");
        let record = run_on(engine, 2, &keys).remove(0);
        assert_eq!((record.informed, record.calls), (vec![1, 3, 5, 7, 9], 2 * (1 + 3 + 5 + 7)));
    }
}

#[test]
fn quasirandom_takes_the_next_neighbours() {
    let keys = "protocol = 'push'; nodes = 13; topology.kind = 'star'; partner = 'quasirandom'; fanout = 3";
    assert_eq!(one(keys).informed, [1, 4, 7, 10, 13]);
}

#[test]
fn on_poisson_clocks_a_full_fanout_informs_all_at_the_sources_first_tick() {
    let records =
        run("protocol = 'push'; nodes = 6; fanout = 5; timing.mode = 'poisson'; trials = 2000");
    assert_mean(&records, time_to_all, 1.0);
}

#[derive(Clone)]
struct HearsOneReply;

impl Protocol for HearsOneReply {
    type Node = ();
    type Push = ();
    type Answer = ();

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, (): &mut (), _: &mut Turn) -> Plan<(), ()> {
        Plan::silent()
    }
}

#[test]
fn it_needs_the_protocols_consent_and_a_sensible_value() {
    for protocol in ["jpp", "eager-jpp", "cluster"] {
        assert_refused(
            &format!("protocol = '{protocol}'; fanout = 2"),
            &["`fanout` must be 1", protocol],
        );
    }
    assert_refused(
        "protocol = 'push'; fanout = 2; partner = 'no-repeat'",
        &["`fanout`", "no-repeat"],
    );
    assert_refused("protocol = 'push'; fanout = 0", &["`fanout`", "from 1 to 100", "fanout = 0"]);

    let refusal = run_own(HearsOneReply, (Engine::Direct, 1), "nodes = 4; fanout = 2");
    assert!(refusal.unwrap_err().to_string().contains("own hears only one reply"));
}
