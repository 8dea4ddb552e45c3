//! Timers, streams and `memberlist`, against independent models and the real library.

use rumorlab::{
    Activity, Callee, Calls, Engine, Experiment, Plan, Protocol, Record, RumorSet, Scenario, Stop,
    StreamRumor, Turn,
};

use crate::support::run_own;

pub fn run(toml: &str) -> Vec<Record> {
    let scenario: Scenario = toml.parse().unwrap_or_else(|error| panic!("{error}"));
    Experiment::new(&scenario).engine(Engine::Direct).run().unwrap()
}

pub fn mean(records: &[Record], figure: impl Fn(&Record) -> Option<f64>) -> f64 {
    let values: Vec<_> = records.iter().filter_map(figure).collect();
    values.iter().sum::<f64>() / values.len() as f64
}

#[track_caller]
pub fn assert_near(measured: f64, expected: f64, tolerance: f64) {
    assert!((measured / expected - 1.0).abs() <= tolerance, "{measured}, not {expected}");
}

/// The means are of 200 trials of an independent program, and the tolerance is three standard errors.
#[test]
fn the_uniform_protocols_take_the_times_of_an_independent_model() {
    for (protocol, latency, time, tolerance) in [
        ("push", 0.0, 14.4, 0.045),
        ("pull", 0.0, 16.1, 0.04),
        ("push-pull", 0.0, 8.2, 0.03),
        ("push", 1.5, 23.5, 0.025),
        ("pull", 1.5, 21.6, 0.035),
        ("push-pull", 1.5, 15.2, 0.02),
    ] {
        let timing = format!("timing = {{ mode = 'timers', latency = {latency} }}");
        let records = run(&format!("protocol = '{protocol}'\nnodes = 1024\ntrials = 60\n{timing}"));
        assert_near(mean(&records, |it| it.time_to_all), time, tolerance);
        let has_late_rumors = protocol != "push" && latency > 0.0;
        assert!(records.iter().all(|it| (it.late_replies > Some(0)) == has_late_rumors));
    }
}

#[test]
fn jpp_informs_everyone_on_timers_as_in_an_independent_model() {
    let records = run("nodes = 1024\ntrials = 20\ntiming = { mode = 'timers', latency = 0.1 }");
    assert_near(mean(&records, |it| Some(it.time_to_all.unwrap())), 50.6, 0.005);
    assert_near(mean(&records, |it| it.metric("two_leaders_share")) * 1024.0, 691.0, 0.2);
}

#[test]
fn a_run_is_not_finished_while_the_rumor_is_under_way() {
    for protocol in ["mongering", "median-counter"] {
        let timing = "timing = { mode = 'timers', latency = 40 }";
        let record = &run(&format!(
            "protocol = '{protocol}'\nnodes = 2\nmedian-counter.rounds = 200\n{timing}"
        ))[0];
        assert_eq!((record.stop, record.uninformed), (Stop::Finished, 0));
        assert!(record.time > record.time_to_all && record.time_to_all > Some(40.0));
    }
}

#[test]
fn push_sum_does_not_overflow_when_every_half_counts_twice() {
    let toml = "protocol = 'push-sum'\nnodes = 40\ntopology.kind = 'ring'\nmax_rounds = 400\n\
                timing = { mode = 'timers', latency = 1 }";
    assert!(run(toml)[0].rounds > 150);
}

#[test]
fn a_region_is_cut_off_from_one_moment_up_to_the_other() {
    let records = run("protocol = 'push-pull'\nnodes = 60\ntrials = 5\npatience = 3\n\
         faults.partitions = [{ region = 'a', from = 0, until = '10s' }]\n\
         [timing]\nmode = 'timers'\nround_time = '200ms'\n\
         regions = { names = ['a', 'b'], shares = [20, 40], latency = [[1, 30], [30, 1]] }");
    for record in records {
        let before = record.times.unwrap().iter().rposition(|&time| time < 10_030.0).unwrap();
        assert_eq!((record.informed[before], record.stop), (20, Stop::AllInformed));
        assert!(record.time_to_all < Some(12_000.0) && record.time_unit.as_deref() == Some("ms"));
    }
}

fn memberlist(more: &str, latency: &str) -> Vec<Record> {
    let timing =
        format!("timing = {{ mode = 'timers', round_time = '200ms', latency = '{latency}' }}");
    run(&format!("protocol = 'memberlist'\nnodes = 96\nfanout = 3\n{timing}\n{more}"))
}

/// Measured on unmodified memberlist 0.2.2 under a virtual clock, with standard errors of 1 to 3%.
#[test]
fn one_update_takes_within_a_tenth_of_the_real_librarys_time() {
    for (more, latency, real, modelled) in [
        ("", "0.1ms", [304.0, 434.0, 621.0], [303.0, 430.0, 606.0]),
        ("faults.loss = 0.1", "0.1ms", [321.0, 454.0, 661.0], [328.0, 470.0, 665.0]),
        ("", "150ms", [771.0, 1005.0, 1233.0], [769.0, 1003.0, 1234.0]),
    ] {
        let records = memberlist(&format!("trials = 400\n{more}"), latency);
        let times: [fn(&Record) -> _; 3] =
            [|it| it.time_to?.p50, |it| it.time_to?.p90, |it| it.time_to_all];
        for (at, time) in times.into_iter().enumerate() {
            assert_near(mean(&records, time), real[at], 0.1);
            assert_near(mean(&records, time), modelled[at], 0.045);
        }
        assert!(records.iter().all(|it| it.rumor_messages == 8 * it.informed.last().unwrap()));
    }
}

#[test]
fn a_stream_has_the_real_librarys_delays_under_load_too() {
    for (rumor, real) in [
        ("{ count = 200, every = '100ms' }", [307.0, 469.0, 612.0]),
        ("{ count = 2000, every = '10ms' }", [721.0, 19_001.0, 46_348.0]),
    ] {
        let records = memberlist(&format!("trials = 2\nrumor = {rumor}"), "0.1ms");
        let delays: [fn(&Record) -> _; 3] =
            [|it| it.stream?.delay.p50, |it| it.stream?.delay.p90, |it| it.stream?.delay.p99];
        for (delay, real) in delays.into_iter().zip(real) {
            assert_near(mean(&records, delay), real, 0.06);
        }
        assert!(records.iter().all(|it| it.bits.rumor == 1024 * it.stream.unwrap().copies));
    }
}

#[test]
fn a_stream_that_waits_for_its_next_rumor_has_not_stalled() {
    let record = &memberlist("patience = 10\nrumor = { count = 3, every = '10s' }", "1ms")[0];
    assert_eq!(record.stop, Stop::Finished);
}

#[test]
fn syncs_deliver_what_gossip_has_missed_as_far_as_the_graph_allows() {
    let stream = "rumor = { count = 30, every = '50ms' }\nmemberlist.transmit_limit = 1";
    let outcome = |more: &str| {
        let record = memberlist(&format!("{stream}\n{more}"), "1ms").remove(0);
        (record.stop, record.stream.unwrap().complete_share)
    };
    assert_eq!(outcome(""), (Stop::Finished, 0.0));
    assert_eq!(outcome("memberlist.sync_rounds = 5"), (Stop::AllInformed, 1.0));
    let islands = "memberlist.sync_rounds = 5\ntopology = { kind = 'gnp', degree = 1 }";
    assert_eq!(outcome(islands), (Stop::Unreachable, 0.0));
}

/// Nodes pull each other's whole sets. If it `cheats`, they also answer with a rumor of any node's.
#[derive(Clone)]
struct AntiEntropy {
    cheats: Option<std::sync::OnceLock<StreamRumor>>,
}

impl Protocol for AntiEntropy {
    type Node = RumorSet;
    type Push = ();
    type Answer = RumorSet;

    const STREAMS: bool = true;

    fn start(&self, _: &mut Turn) -> RumorSet {
        RumorSet::new()
    }

    fn publish(&self, has: &mut RumorSet, rumor: StreamRumor) {
        has.insert(rumor);
        if let Some(shared) = &self.cheats {
            shared.get_or_init(|| rumor);
        }
    }

    fn plan(&self, has: &mut RumorSet, _: &mut Turn) -> Plan<(), RumorSet> {
        if let Some(&rumor) = self.cheats.as_ref().and_then(|shared| shared.get()) {
            has.insert(rumor);
        }
        Plan::answer(has.clone()).call(Callee::Random, None)
    }

    fn hear_reply(&self, has: &mut RumorSet, heard: RumorSet) {
        has.union_with(&heard);
    }
}

#[test]
fn a_users_protocol_can_spread_a_stream_but_not_a_rumor_that_it_has_not_heard() {
    let keys = "nodes = 30; rumor = { count = 70, every = 0.5 }; timing.latency = { kind = 'exponential', mean = 0.2 }";
    let run = |engine, cheats: bool| {
        run_own(AntiEntropy { cheats: cheats.then(Default::default) }, (engine, 2), keys)
    };
    let [direct, actors] =
        [Engine::Direct, Engine::Actors].map(|it| run(it, false).unwrap().remove(0));
    assert!(direct.same_result(&actors) && direct.late_replies > Some(0));
    assert_eq!((direct.stop, direct.stream.unwrap().delivered_share), (Stop::AllInformed, 1.0));
    assert!(
        run(Engine::Direct, true)
            .unwrap_err()
            .to_string()
            .contains("only rumors that it has heard")
    );
}

/// Each node calls so many neighbours once, and counts the pushes that it hears.
#[derive(Clone)]
struct Greeter(u32);

impl Protocol for Greeter {
    type Node = (bool, u32);
    type Push = ();
    type Answer = ();

    const PLANS_CALLS: bool = true;

    fn start(&self, _: &mut Turn) -> (bool, u32) {
        (false, 0)
    }

    fn plan(&self, _: &mut (bool, u32), _: &mut Turn) -> Plan<(), ()> {
        Plan::answer(())
    }

    fn plan_calls(&self, (has_called, _): &mut (bool, u32), _: &mut Turn, calls: &mut Calls<()>) {
        if !std::mem::replace(has_called, true) {
            (0..self.0).for_each(|_| calls.random(Some(())));
        }
    }

    fn hear_push(&self, (_, heard): &mut (bool, u32), (): ()) {
        *heard += 1;
    }

    fn activity(&self, &(has_called, heard): &(bool, u32)) -> Activity {
        if has_called && heard == self.0 { Activity::Quiet } else { Activity::Busy }
    }
}

#[test]
fn the_random_calls_of_one_round_go_to_distinct_neighbours() {
    for partner in ["uniform", "quasirandom"] {
        let keys = format!("nodes = 20; max_rounds = 9; partner = '{partner}'");
        let run = |calls| run_own(Greeter(calls), (Engine::Actors, 2), &keys);
        assert_eq!(run(19).map(|it| (it[0].stop, it[0].calls)).unwrap(), (Stop::Finished, 380));
        assert!(run(20).unwrap_err().to_string().contains("more neighbours than it has"));
    }
}

#[test]
fn what_timers_streams_and_units_rule_out_is_refused_by_name() {
    let timers = "timing.mode = 'timers'";
    let in_ms = "timing.round_time = '1s'";
    for (toml, cause) in [
        (format!("{timers}\ntiming.slack = 'unbounded'"), "`timing.slack` needs `timing.mode`"),
        (format!("{timers}\ntiming.sample = 1"), "`timing.sample` needs `timing.mode`"),
        (format!("{timers}\ntiming.periodic = true"), "`timing.periodic` needs `timing.mode`"),
        (format!("{timers}\nmax_callers = 1"), "`max_callers` needs the strict barrier"),
        (format!("{timers}\nrumor.count = 2"), "needs `rumor.every` on timers"),
        (format!("{timers}\nrumor.every = 1"), "jpp cannot tell rumors apart"),
        ("rumor.every = 1".into(), "`rumor.every` needs `timing.mode"),
        ("protocol = 'memberlist'\ntiming.mode = 'rounds'".into(), "`timing.mode` to be `timers`"),
        (
            format!("protocol = 'memberlist'\n{timers}\nrumor.bits = 11161"),
            "a packet of 1401 bytes",
        ),
        ("timing.latency = '5ms'".into(), "`timing.round_time` must be set"),
        (format!("{in_ms}\ntiming.latency = 5"), "`timing.latency` needs a unit"),
        (format!("{in_ms}\ntiming.latency.kind = 'exponential'"), "missing field `mean`"),
        ("sweep.timing.round_time = [1, '2ms']".into(), "needs a unit"),
        ("sweep.timing.round_time = ['1s', '1000ms']".into(), "this value twice"),
        (
            "sweep.timing.round_time = { from = '1s', to = '2s', step = 1 }".into(),
            "with a unit as `step`",
        ),
        (format!("protocol = 'push'\n{in_ms}\ntiming.mode = 'poisson'"), "a unit of its own"),
        ("timing.round_time = '2h'".into(), "`us`, `ms`, `s` or `min`"),
        (
            format!("{in_ms}\nfaults.partitions = [{{ from = '1s', until = '2s', fraction = 1 }}]"),
            "needs `timing.mode",
        ),
        ("faults.partitions = [{ from = 1, until = '2s', fraction = 1 }]".into(), "must both be"),
        ("faults.partitions = [{ from = 1, until = 2 }]".into(), "either `fraction` or `region`"),
        (
            "faults.partitions = [{ from = 1, until = 2, region = 'eu' }]".into(),
            "the region \"eu\"",
        ),
    ] {
        let error = toml.parse::<Scenario>().expect_err(&toml).to_string();
        assert!(error.contains(cause), "{toml}\n{error}");
    }
    let periodic: Scenario = "timing = { periodic = true, slack = 'unbounded' }".parse().unwrap();
    assert!(periodic.warnings().any(|warning| warning.contains("\"timers\"")));
}

#[test]
fn times_with_units_are_milliseconds_in_records_and_keep_their_unit_in_the_resolved_scenario() {
    let toml = "protocol = 'push'\nnodes = 2\nsweep.timing.round_time = { from = '500ms', to = '0.025min', step = '1s' }";
    let resolved = toml.parse::<Scenario>().unwrap().to_toml();
    for records in [toml, &resolved].map(run) {
        let times = records
            .iter()
            .map(|it| (it.point["timing.round_time"].as_f64(), it.time, it.time_unit.as_deref()));
        assert!(times.eq([500.0, 1500.0].map(|time| (Some(time), Some(time), Some("ms")))));
    }
}
