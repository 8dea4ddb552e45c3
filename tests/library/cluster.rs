//! `cluster`, against an independent model of its rules, and the two powers that it needs.

use rumorlab::{
    Address, Callee, Engine, OrdersAddresses, Payload, Plan, Protocol, Record, Rumor, Stop, Turn,
};

use crate::support::*;

#[test]
fn rounds_calls_and_clusters_match_the_independent_model() {
    for (nodes, trials, rounds, calls, deviation) in [
        (1 << 8, 400, 26, 16.05, 0.85),
        (1 << 10, 150, 28, 18.52, 0.37),
        (1 << 12, 40, 28, 18.13, 0.22),
        (1 << 16, 3, 28, 17.37, 0.07),
    ] {
        let records = run(&format!("protocol = 'cluster'; nodes = {nodes}; trials = {trials}"));
        assert!(
            records.iter().all(|record| (record.rounds, record.stop) == (rounds, Stop::Finished))
        );
        assert_modelled(&records, |it| it.calls as f64 / it.nodes as f64, calls, deviation, 100);
        assert!((mean(&records, |record| record.metric("clusters").unwrap()) - 1.0).abs() < 0.04);
        assert!(mean(&records, |record| record.rounds_to_all.is_some().into()) > 0.95);
    }
}

#[test]
fn the_schedule_grows_to_30_rounds_at_2_to_the_20_and_recruits_twice_at_2_to_the_24() {
    for (power, rounds) in [(20, "30 rounds"), (24, "39 rounds")] {
        assert_refused(
            &format!("protocol = 'cluster'; nodes = '2^{power}'; max_rounds = 1"),
            &[rounds],
        );
    }
}

#[test]
fn it_has_no_defence_against_loss() {
    let records = run("protocol = 'cluster'; nodes = 1024; trials = 50; faults.loss = 0.01");
    assert!(records.iter().all(|record| record.uninformed > 0));
}

#[test]
fn a_further_rumor_takes_the_two_rounds_of_sharing() {
    let rumors = one("protocol = 'cluster'; nodes = 300; rumor.count = 3").rumors.unwrap();
    assert!(rumors[1..].iter().all(|rumor| (rumor.rounds, rumor.uninformed) == (2, 0)));
}

/// A node answers with its address three times, and pushes the rumor only to a partner below it.
#[derive(Clone)]
struct Downwards;

#[derive(Clone, Copy)]
struct Thrice(Address);

impl Payload for Thrice {
    fn pointers(&self) -> impl Iterator<Item = Address> {
        [self.0; 3].into_iter()
    }
}

impl OrdersAddresses for Downwards {}

impl Protocol for Downwards {
    type Node = Option<Address>;
    type Push = Rumor;
    type Answer = Option<Thrice>;

    fn start(&self, _: &mut Turn) -> Option<Address> {
        None
    }

    fn plan(&self, partner: &mut Option<Address>, turn: &mut Turn) -> Plan<Rumor, Option<Thrice>> {
        let is_below =
            partner.is_some_and(|it| turn.address_order(self).compare(it, turn.address).is_lt());
        Plan::answer(Some(Thrice(turn.address)))
            .call(Callee::Random, turn.rumor.filter(|_| is_below))
    }

    fn hear_reply(&self, partner: &mut Option<Address>, answer: Option<Thrice>) {
        *partner = answer.map(|Thrice(address)| address);
    }
}

fn downwards(engine: Engine) -> Vec<Record> {
    run_own(Downwards, (engine, 2), "nodes = 2; trials = 400; max_rounds = 2").unwrap()
}

#[test]
fn the_order_does_not_tell_which_node_is_the_source() {
    let records = downwards(Engine::Direct);
    assert_mean(&records, |record| record.uninformed as f64, 0.5);
    assert_same(&records, &downwards(Engine::Actors));
}

#[test]
fn every_address_of_a_message_is_paid_for() {
    // Four answers, each with three addresses of one bit and a flag.
    let record = downwards(Engine::Direct).remove(0);
    assert_eq!((record.pointer_messages, record.bits.pointers), (4, 4 * 3 * 2));
}
