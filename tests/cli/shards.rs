//! `rumorlab run --shard` and `rumorlab report`

use serde_json::Value;

use crate::{
    folders::{SWEEP, edit, snapshot, with_scenario},
    support::{Sandbox, assert_mentions, results_in},
};

fn sorted(mut records: Vec<Value>) -> Vec<Value> {
    records.sort_by_key(Value::to_string);
    records
}

/// Runs the commands in the warning of `report`, checks that they complete it, and gives them.
#[track_caller]
fn follow_advice(sandbox: &Sandbox, report: &str, whole_run: &str) -> Vec<String> {
    let warning = sandbox.ok(report).stderr;
    let commands = warning.lines().filter_map(|line| line.strip_prefix("  rumorlab "));
    let commands = Vec::from_iter(commands.map(String::from));
    commands.iter().for_each(|command| drop(sandbox.ok(command)));
    assert!(!sandbox.ok(report).stderr.contains("warning"));
    assert_eq!(sandbox.records(report), sandbox.records(whole_run));
    commands
}

#[test]
fn shards_are_disjoint_and_together_are_the_whole_run() {
    let sandbox = with_scenario(SWEEP);
    for (options, count) in
        [("", 1), ("", 3), ("--trial 7", 3), ("--set trials=1", 6), ("--set sweep.trials=[1,5]", 2)]
    {
        let shard =
            |number| sandbox.records(&format!("run s.toml {options} --shard {number}/{count}"));
        let whole = sandbox.records(&format!("run s.toml {options}"));
        assert_eq!(sorted((1..=count).flat_map(shard).collect()), sorted(whole), "{options}");
    }
}

#[test]
fn shards_of_an_uneven_sweep_do_about_equal_work() {
    let sandbox = with_scenario(
        "trials = 3\n[sweep]\nprotocol = ['jpp', 'push', 'pull', 'push-pull']\nnodes = [32, 256, 2048]",
    );
    let work = [1, 2, 3, 4].map(|number| {
        let records = sandbox.records(&format!("run s.toml --engine direct --shard {number}/4"));
        let steps = |record: &Value| Some(record["nodes"].as_u64()? * record["rounds"].as_u64()?);
        records.iter().map(|record| steps(record).unwrap()).sum::<u64>()
    });
    let mean = work.iter().sum::<u64>() / 4;
    assert!(work.iter().all(|work| work.abs_diff(mean) < mean / 10), "{work:?}");
}

#[test]
fn a_shard_that_is_not_one_of_n_is_refused() {
    for shard in ["0/4", "5/4", "1/0", "2", "a/b", "1/2/3"] {
        assert_mentions(&Sandbox::new().refused(&format!("run --shard {shard}")), &["I/N"]);
    }
}

#[test]
fn merged_shards_equal_one_run_in_any_order_and_with_repeats() {
    let sandbox = with_scenario(SWEEP);
    for (shard, folder) in [("1/3", "a"), ("2/3", "b"), ("3/3", "c"), ("1/2", "d"), ("99/99", "e")]
    {
        sandbox.ok(&format!("run s.toml --shard {shard} --out {folder}"));
    }
    let before = snapshot(&sandbox.path(""));
    let merged = sandbox.ok("report a b c d e --json");
    assert_eq!(results_in(&merged.stdout), sandbox.records("run s.toml"));
    assert_eq!(merged.stderr, "");
    assert_eq!(sandbox.ok("report e d ./c b a/ b --json").stdout, merged.stdout);
    assert_eq!(snapshot(&sandbox.path("")), before);

    for (inputs, out) in [("a b c d", "new"), ("a b c d", "b"), ("a b c", "d")] {
        sandbox.ok(&format!("report {inputs} --out {out}"));
        assert_eq!(sandbox.read(&format!("{out}/trials.jsonl")), merged.stdout);
        assert_eq!(sandbox.ok(&format!("run s.toml --out {out} --json")).stdout, merged.stdout);
    }
}

#[test]
fn mixed_scenarios_and_other_folders_are_refused() {
    let sandbox = with_scenario(SWEEP);
    sandbox.ok("run s.toml --out a");
    sandbox.ok("run s.toml --set seed=2 --out b");
    let before = snapshot(&sandbox.path(""));
    for arguments in ["a b", "b a --out new", "a --out b"] {
        let message = sandbox.refused(&format!("report {arguments}"));
        assert_mentions(&message, &["different scenarios", "`seed` is 1 in a, but 2 in b"]);
    }
    assert_mentions(&sandbox.refused("report a absent"), &["absent", "no such folder"]);
    assert_mentions(&sandbox.refused("report a --out ."), &["not a result folder"]);
    assert_eq!(snapshot(&sandbox.path("")), before);
}

#[test]
fn repeats_that_differ_are_an_error_unless_they_raced() {
    for (timing, raced) in [("", false), ("timing = { mode = 'live', slack = 2 }", true)] {
        let sandbox = with_scenario(&format!("nodes = 32\ntrials = 4\n{timing}"));
        sandbox.ok("run s.toml --out a");
        sandbox.ok("run s.toml --out b");
        edit(&sandbox, "b/trials.jsonl", "\"crashed\":0", "\"crashed\":1");
        if raced {
            let merged = sandbox.ok("report a b --json").stdout;
            assert_eq!(merged.lines().count(), 4);
            std::fs::rename(sandbox.path("a"), sandbox.path("c")).unwrap();
            assert_eq!(sandbox.ok("report b c --json").stdout, merged);
        } else {
            assert_mentions(&sandbox.refused("report a b"), &["trial 0 has two different results"]);
        }
    }
}

#[test]
fn the_warning_names_just_the_shards_that_lack_trials() {
    let sandbox = with_scenario(SWEEP);
    for (shard, folder) in [("1/4", "\"it's $1\""), ("2/4", "-b"), ("4/4", "d")] {
        sandbox.ok(&format!("run s.toml --shard {shard} --out={folder}"));
    }
    sandbox.write("d/trials.jsonl", sandbox.read("d/trials.jsonl").split_once('\n').unwrap().1);
    let report = "report \"it's $1\" ./-b d";
    assert_mentions(&sandbox.ok(report).stderr, &["5 of 16 trials are missing"]);
    let commands = follow_advice(&sandbox, report, "run s.toml");
    assert_eq!(commands.len(), 2);
    assert!(commands[0].ends_with("--shard 3/4") && commands[1].ends_with("--out d --shard 4/4"));
}

#[test]
fn the_advice_completes_any_merge() {
    for (runs, report, commands) in [
        (["--shard 1/2", "--trial 0"], "report 'a b'", 1),
        (["--shard 1/2", "--trial 0"], "report 'a b' \"c's\"", 2),
        (["--shard 1/2", "--trial 0"], "report 'a b' \"c's\" --out '$all'", 1),
        (["--shard 1/2", "--shard 2/2 --set trials=2"], "report 'a b' \"c's\"", 1),
    ] {
        let sandbox = with_scenario(SWEEP);
        sandbox.ok(&format!("run s.toml {} --out 'a b'", runs[0]));
        sandbox.ok(&format!("run s.toml {} --out \"c's\"", runs[1]));
        assert_eq!(follow_advice(&sandbox, report, "run s.toml").len(), commands, "{report}");
    }
}

#[test]
fn results_of_several_versions_merge_with_a_warning() {
    let sandbox = with_scenario(SWEEP);
    sandbox.ok("run s.toml --out a");
    edit(&sandbox, "a/rumorlab.json", env!("CARGO_PKG_VERSION"), "0.0.1");
    sandbox.ok("report a --out b");
    assert_mentions(&sandbox.ok("report b").stderr, &["several versions", "0.0.1"]);
}

#[test]
fn times_that_differ_in_their_last_digits_merge() {
    let sandbox = with_scenario("protocol = 'push'\nnodes = 16\ntiming.mode = 'poisson'");
    sandbox.ok("run s.toml --out a");
    sandbox.copy_folder(&sandbox.path("a"), "b");
    for (factor, status) in [(1.0 + 4.0 * f64::EPSILON, 0), (1.0 + 1e-9, 2)] {
        let mut record: Value = serde_json::from_str(&sandbox.read("a/trials.jsonl")).unwrap();
        for time in ["/time", "/time_to_all", "/times/1"] {
            let time = record.pointer_mut(time).unwrap();
            *time = (time.as_f64().unwrap() * factor).into();
        }
        sandbox.write("b/trials.jsonl", record.to_string());
        assert_eq!(sandbox.run("report a b").status, Some(status));
        assert_eq!(sandbox.run("run s.toml --out b --tree t.csv").status, Some(status));
    }
}

#[test]
fn shards_that_are_merged_again_with_another_target_are_held_to_that() {
    let sandbox = with_scenario("nodes = 16\ntrials = 4\nprotocol = 'push'\ntarget.within = 20");
    for within in [20, 7] {
        for shard in [1, 2] {
            sandbox.ok(&format!(
                "run s.toml --shard {shard}/2 --out s{shard} --set target.within={within}"
            ));
        }
        let (merged, target) =
            (sandbox.ok("report s1 s2 --out all"), format!("within {within} rounds"));
        for text in
            [merged.stdout, sandbox.read("all/report.html"), sandbox.ok("report all").stdout]
        {
            assert_mentions(&text, &[&target]);
        }
    }
    sandbox.ok("run s.toml --shard 2/2 --out s2");
    sandbox.ok("report s2 --out all");
    // The first input decides, even if the folder of `--out` sorts before it and agrees with another.
    assert_mentions(&sandbox.ok("report s1 s2 --out all").stdout, &["within 7 rounds"]);
}
