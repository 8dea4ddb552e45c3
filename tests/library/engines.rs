//! A record depends on the scenario and the trial, and on nothing else.

use rumorlab::{Engine, ErrorKind, Experiment};

use crate::support::*;

const EVERY_PROTOCOL: &str =
    "sweep.protocol = ['jpp', 'push', 'pull', 'push-pull', 'median-counter', 'mongering']";

#[test]
fn a_lone_trial_is_the_same_on_any_engine_and_any_number_of_threads() {
    for protocol in ["jpp", "push-pull", "median-counter", "mongering"] {
        for nodes in [2, 3, 1500] {
            let keys = format!(
                "protocol = '{protocol}'; nodes = {nodes}; faults = {{ crash = 0.1, crash_until = 9, loss = 0.1 }}"
            );
            let expected = run(&keys);
            for threads in [1, 2, 7] {
                for engine in [Engine::Actors, Engine::Direct] {
                    let records = run_on(engine, threads, &keys);
                    assert_same(&records, &expected);
                    assert_eq!(records[0].run.threads, threads.min(nodes));
                }
            }
        }
    }
}

#[test]
fn lanes_longer_than_a_wave_agree_with_the_actors() {
    let keys = "protocol = 'median-counter'; nodes = 70_000; median-counter.rounds = 12";
    assert_same(&run_on(Engine::Direct, 2, keys), &run_on(Engine::Actors, 2, keys));
}

#[test]
fn a_mailbox_takes_thousands_of_calls_in_one_round() {
    let record = one("protocol = 'pull'; nodes = 5000; topology.kind = 'star'");
    assert_eq!((record.rounds_to_all, record.rumor_messages), (Some(1), 4999));
}

#[test]
fn a_trial_is_the_same_alone_and_within_a_sweep() {
    let mut swept =
        run_on(Engine::Actors, 3, &format!("nodes = 200; trials = 3; {EVERY_PROTOCOL}"));
    swept.iter_mut().for_each(|record| record.point.clear());
    assert_same(&swept[9..12], &run("nodes = 200; trials = 3; protocol = 'push-pull'"));
    assert_same(&swept[..1], &run("nodes = 200"));
}

#[test]
fn seeds_and_trials_give_different_runs() {
    let records = run("nodes = 200; trials = 2; sweep.seed = [1, 2]");
    let calls: std::collections::BTreeSet<_> = records.iter().map(|record| record.calls).collect();
    assert_eq!(calls.len(), 4);
}

#[test]
fn faults_leave_the_other_draws_as_they_were() {
    let leaders = |faults| run(&format!("nodes = 500; {faults}")).remove(0).jpp.unwrap().leaders;
    assert_eq!(leaders("faults.loss = 0.3"), leaders(""));
    let crashed = |other| run(&format!("nodes = 500; faults.crash = 0.2; {other}"))[0].crashed;
    assert_eq!(crashed("protocol = 'pull'; faults.loss = 0.3"), crashed(""));
}

#[test]
fn a_run_beyond_the_memory_is_refused_with_its_estimate() {
    let error =
        Experiment::new(&scenario("nodes = 2e9; topology = { kind = 'gnp', degree = 1e6 }"))
            .run()
            .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Input);
    assert!(error.to_string().contains("needs about"), "{error}");
}

#[test]
fn an_experiment_runs_inside_an_async_runtime() {
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    assert_eq!(runtime.block_on(async { one("nodes = 10").nodes }), 10);
}
