//! Runs so small that every call and bit can be counted by hand.

use rumorlab::Stop;

use crate::support::*;

#[test]
fn two_nodes_cost_what_the_model_says() {
    for (protocol, calls, messages) in [("push", 1, 1), ("pull", 1, 1), ("push-pull", 2, 2)] {
        let record = one(&format!("protocol = '{protocol}'; nodes = 2; rumor.bits = 100"));
        assert_eq!(
            (record.stop, record.rounds, record.rounds_to_all),
            (Stop::AllInformed, 1, Some(1))
        );
        assert_eq!(
            (record.calls, record.rumor_messages, record.bits.total),
            (calls, messages, calls + 100 * messages)
        );
        assert_eq!((record.informed, record.times), (vec![1, 2], Some(vec![0.0, 1.0])));
    }
}

/// Round 1: B₁ and A talk twice. Round 2: both are in B₁ and move to C. Round 3: both send from C.
#[test]
fn two_median_counters_climb_and_cool_together() {
    let record = one(
        "protocol = 'median-counter'; nodes = 2; median-counter = { cooling_rounds = 1, rounds = 9 }",
    );
    assert_eq!((record.stop, record.rounds, record.calls), (Stop::Finished, 3, 6));
    assert_eq!((record.rumor_messages, record.bits.tags), (2 + 4 + 4, 12 * 2));
}

#[test]
fn the_median_counter_stops_at_the_end_of_its_schedule() {
    let record = one("protocol = 'median-counter'; nodes = 1000; median-counter.rounds = 3");
    assert_eq!((record.stop, record.rounds, record.rounds_to_all), (Stop::Finished, 3, None));
}

#[test]
fn feedback_costs_a_bit_an_answer() {
    let record = one("protocol = 'mongering'; nodes = 2; mongering.k = 1");
    assert_eq!(
        (record.rounds, record.calls, record.rumor_messages, record.bits.tags),
        (2, 3, 3, 3)
    );
}

#[test]
fn jpps_bits_and_phases_add_up() {
    let record = one("nodes = 1000; rumor.bits = 64; faults.loss = 0.1");
    let (bits, phases, jpp) = (record.bits, record.phases.unwrap(), record.jpp.unwrap());
    assert_eq!(
        [bits.channels, bits.pointers, bits.rumor],
        [record.calls * 10, record.pointer_messages * 11, record.rumor_messages * 64]
    );
    assert_eq!(bits.total, bits.channels + bits.pointers + bits.rumor + bits.tags);
    assert_eq!(phases.iter().map(|phase| phase.bits.total).sum::<u64>(), bits.total);
    assert_eq!(
        Vec::from_iter(phases.iter().map(|phase| phase.pointer_messages)),
        [0, record.pointer_messages, 0, 0]
    );
    assert_eq!((phases[0].calls, phases[1].rumor_messages), (record.informed[..7].iter().sum(), 0));
    assert_eq!(
        [jpp.informed_after_seeding, jpp.informed_after_overlay],
        [record.informed[7], record.informed[49]]
    );
}

#[test]
fn a_lone_leader_carries_every_connector_that_finds_it() {
    let records =
        run("nodes = 12; trials = 200; jpp = { leader_probability = 0.1, jumping_rounds = 8 }");
    let lone: Vec<_> = records
        .iter()
        .filter_map(|record| record.jpp.as_ref().filter(|jpp| jpp.leaders == 1))
        .collect();
    assert!(lone.iter().all(|jpp| jpp.two_leaders == 0 && jpp.max_leader_load <= 11));
    assert!(lone.iter().any(|jpp| jpp.max_leader_load == 11));
}

#[test]
fn lost_calls_are_counted_and_paid_for() {
    let records = run("protocol = 'push'; nodes = 500; trials = 20; faults.loss = 0.25");
    assert_near(
        mean(&records, |record| record.lost_calls as f64 / record.calls as f64),
        0.25,
        0.02,
    );
    assert!(records.iter().all(|record| record.rumor_messages == record.calls));
}

#[test]
fn with_everyone_else_crashed_the_source_is_everyone() {
    for protocol in ["jpp", "push", "pull", "push-pull", "median-counter", "mongering"] {
        let record = one(&format!("protocol = '{protocol}'; nodes = 50; faults.crash = 1"));
        assert_eq!(
            (record.crashed, record.uninformed, record.rounds_to_all),
            (49, 0, Some(0)),
            "{protocol}"
        );
        assert_eq!((record.informed.last(), record.pointer_messages), (Some(&1), 0), "{protocol}");
    }
}

#[test]
fn a_node_that_crashes_later_does_not_count_for_rounds_to_all() {
    let keys = "protocol = 'median-counter'; nodes = 2; trials = 50; faults = { crash = 1, crash_until = 3 }";
    let records = run(keys);
    assert!(records.iter().all(|record| record.crashed == 1 && record.rounds_to_all == Some(0)));
    assert!(records.iter().any(|record| record.informed.last() == Some(&2)));
}

#[test]
fn the_round_limit_is_a_result() {
    let record = one("protocol = 'push'; nodes = 100; max_rounds = 3");
    assert_eq!((record.stop, record.rounds, record.rounds_to_all), (Stop::RoundLimit, 3, None));
    assert_eq!(record.uninformed + record.informed[3], 100);
}

#[test]
fn a_two_way_partition_stops_everything_until_it_heals() {
    let record = one(
        "protocol = 'push-pull'; nodes = 2; faults.partitions = [{ from = 1, until = 5, fraction = 0.5 }]",
    );
    assert_eq!(
        (record.rounds_to_all, record.calls, record.lost_calls, record.rumor_messages),
        (Some(6), 12, 10, 7)
    );
}

#[test]
fn a_one_way_partition_lets_the_source_answer_in_vain() {
    let partition = "[{ from = 1, until = 5, fraction = 0.5, one_way = true }]";
    let record = one(&format!("protocol = 'pull'; nodes = 2; faults.partitions = {partition}"));
    assert_eq!((record.rounds_to_all, record.lost_calls, record.rumor_messages), (Some(6), 5, 6));
}
