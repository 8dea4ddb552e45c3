//! Runs that would not fit in memory.

use crate::{
    folders::with_scenario,
    support::{Sandbox, assert_mentions},
};

const CUT_OFF: &str =
    "nodes = 2\nmax_rounds = 1e9\nfaults.partitions = [{ from = 1, until = 1e9, fraction = 0.5 }]";

#[test]
fn a_partition_is_refused_if_the_protocol_would_wait_for_it_too_long() {
    let sandbox = with_scenario(CUT_OFF);
    let run = |options| format!("run s.toml --engine direct --memory 1G {options}");
    for options in ["--set protocol=push-pull", "--set protocol=push", "--set protocol=pull"] {
        assert_mentions(&sandbox.refused(&run(options)), &["149.", "lower `max_rounds`"]);
    }
    for options in ["--set protocol=jpp", "--set protocol=push --set faults.partitions=[]"] {
        assert!(sandbox.records(&run(options))[0]["rounds"].as_u64().unwrap() < 100);
    }
}

#[test]
fn a_trial_that_goes_on_and_on_is_ended_before_its_curve_fills_the_memory() {
    let sandbox = with_scenario(
        "protocol = 'push'\nnodes = 2\nmax_rounds = 1e9\nfaults.loss = 0.999999999999",
    );
    for options in ["--engine direct", "--set timing.latency.kind=exponential"] {
        let message = sandbox.refused(&format!("run s.toml --threads 1 --memory 30M {options}"));
        assert_mentions(&message, &["trial 0 goes on for", "lower `max_rounds`"]);
    }
}

#[test]
fn a_run_that_informs_nobody_for_long_names_patience_once() {
    let sandbox =
        with_scenario("protocol = 'push'\nnodes = 99\ntrials = 2\nfaults.loss = 0.999999");
    let notes = |options| {
        let run = format!("run s.toml --engine direct --set max_rounds=3000 {options}");
        sandbox.ok(&run).stderr.matches("`--set patience=").count()
    };
    assert_eq!(["", "--set patience=2000", "--set faults.loss=0.5"].map(notes), [1, 0, 0]);
}

#[test]
fn a_sweep_whose_results_would_not_fit_is_refused() {
    let sandbox = with_scenario(
        "protocol = 'push'\nnodes = 2\nsweep.seed = { from = 1, to = 1e4, step = 1 }",
    );
    let message = sandbox.refused("run s.toml --threads 1 --memory 100M --out out");
    assert_mentions(&message, &["the 10000 points of the sweep need"]);
}

#[cfg(target_os = "linux")]
#[test]
fn points_share_a_large_value_unless_it_is_swept_and_then_it_counts() {
    let matrix = |latency| format!("{:?}", [[latency; 100]; 100]);
    let regions = format!("[timing.regions]\nshares = {:?}\nlatency = {}", [0.01; 100], matrix(1));
    let seeds = "[sweep]\nseed = { from = 1, to = 5000, step = 1 }";
    let swept = format!("timing.regions.latency = [{}, {}]", matrix(1), matrix(2));
    for (swept, status) in [("", 0), (&swept, 2)] {
        let sandbox = with_scenario(&format!("{regions}\n{seeds}\n{swept}"));
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", "ulimit -v 400000; \"$0\" check s.toml", crate::support::BINARY]);
        let output = shell.current_dir(sandbox.path("")).output().unwrap();
        assert_eq!(output.status.code(), Some(status));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn the_polls_of_a_large_sample_take_little_memory_in_live_mode() {
    let keys =
        "--set protocol=push --set nodes=2000 --set timing.mode=live --set timing.sample=1000";
    let script =
        format!("ulimit -d 200000; \"$0\" run jpp --trial 0 --threads 2 {keys} --set max_rounds=1");
    let output =
        std::process::Command::new("sh").args(["-c", &script, crate::support::BINARY]).output();
    assert_eq!(output.unwrap().status.code(), Some(0));
}

/// Each file has about as many nodes or edges as its format can have in its size.
#[cfg(target_os = "linux")]
#[test]
fn a_large_graph_file_is_read_or_refused_under_a_ulimit() {
    let sandbox = with_scenario("protocol = 'push'\ntopology.kind = 'file'");
    let each = |item: fn(u32) -> String| String::from_iter((0..200_000).map(item));
    for (name, text) in [
        ("g.txt", each(|id| format!("a{id:x} b{id:x}\n")).replace("a0 b0", "from to")),
        ("g.adjlist", each(|_| "1 2 3 4 5\n".into())),
        ("g.json", format!(r#"{{"nodes":[{}"a"],"links":[]}}"#, each(|id| format!("{id},")))),
    ] {
        sandbox.write(name, text);
        for (limit, status) in [(45_000, 2), (160_000, 0)] {
            let script =
                format!("ulimit -d {limit}; \"$0\" check s.toml --set topology.path={name}");
            let mut shell = std::process::Command::new("sh");
            shell.args(["-c", &script, crate::support::BINARY]);
            let output = shell.current_dir(sandbox.path("")).output().unwrap();
            assert_eq!(output.status.code(), Some(status), "{script}");
        }
    }
}

#[test]
fn the_limit_on_memory_holds_for_a_graph_file_too() {
    let sandbox = with_scenario("protocol = 'push'\ntopology = { kind = 'file', path = 'g.txt' }");
    sandbox.write("g.txt", "1 2\n".repeat(300_000));
    assert_mentions(
        &sandbox.refused("run s.toml --memory 40M"),
        &["g.txt", "40.00 MiB are available"],
    );
    assert_eq!(sandbox.records("run s.toml --memory 200M")[0]["nodes"], 2);
}

#[test]
fn only_the_points_that_are_run_have_to_fit() {
    let sandbox = with_scenario("protocol = 'push-pull'\nsweep.nodes = [16, 30000]");
    let small = "run s.toml --threads 1 --memory 25M";
    assert_mentions(&sandbox.refused(&format!("{small} --shard 1/2 --out out")), &["30000 nodes"]);
    assert!(!sandbox.path("out").exists());
    assert_eq!(sandbox.records(&format!("{small} --shard 2/2"))[0]["nodes"], 16);
    sandbox.ok("run s.toml --engine direct --shard 1/2 --out out");
    assert_eq!(sandbox.records(&format!("{small} --out out")).len(), 2);
}

#[test]
fn the_last_limit_counts_and_many_threads_give_the_same_records() {
    let (sandbox, run) = (Sandbox::new(), "run jpp --set nodes=5000 --trial 0 --engine direct");
    assert_eq!(
        sandbox.records(&format!("{run} --threads 1 --memory 1M --threads 1024 --memory 100%")),
        sandbox.records(run)
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_ulimit_refuses_a_large_run_and_lets_a_small_one_through() {
    for (limit, nodes, status) in [("-v", 1e6, 2), ("-d", 1e6, 2), ("-v", 1e3, 0), ("-d", 1e3, 0)] {
        let script = format!(
            "ulimit {limit} 400000; \"$0\" run jpp --trial 0 --threads 2 --set nodes={nodes}"
        );
        let mut shell = std::process::Command::new("sh");
        let output = shell.args(["-c", &script, crate::support::BINARY]).output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{script}");
    }
}

/// Each limit is met at another length of the lists of messages, which grow by doubling.
#[cfg(target_os = "linux")]
#[test]
fn messages_that_pile_up_on_timers_end_the_run_with_an_error_under_any_ulimit() {
    let sandbox = with_scenario(
        "protocol = 'push-pull'\ntiming = { mode = 'timers', round_time = '200us', latency = '50s' }",
    );
    for limit in [700_000, 800_000, 900_000] {
        let script = format!("ulimit -v {limit}; \"$0\" run s.toml --engine direct");
        let mut shell = std::process::Command::new("sh");
        let output = shell
            .args(["-c", &script, crate::support::BINARY])
            .current_dir(sandbox.path(""))
            .output();
        assert_eq!(output.unwrap().status.code(), Some(2), "{script}");
    }
}
