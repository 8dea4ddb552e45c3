//! `stress SCENARIO`: it finds faults in protocols, shows them in a few lines, and raises no false alarm.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_mentions, in_tests};

const LATE_REPLIES: &str =
    "averaging --set faults.loss=0 --set timing.mode=timers --set timing.latency=0.6";

/// The JSON lines of a stress test that ends with this status.
#[track_caller]
fn stress(sandbox: &Sandbox, options: &str, status: i32) -> Vec<Value> {
    let output = sandbox.run(&format!("stress {options} --json"));
    assert_eq!(output.status, Some(status), "{options}:\n{}", output.stderr);
    let lines: Vec<Value> =
        output.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let verdict = match status {
        0 => "passed",
        1 => "broken",
        _ => "inconclusive",
    };
    assert_eq!(lines.last().unwrap()["verdict"], verdict, "{options}");
    lines
}

/// The violation that it finds, after a check that its case repeats it.
#[track_caller]
fn violation(sandbox: &Sandbox, options: &str) -> Value {
    let of = |options: &str| stress(sandbox, options, 1).into_iter().nth_back(1).unwrap();
    let found = of(options);
    let file = found["case"].as_str().unwrap().rsplit(std::path::MAIN_SEPARATOR).next().unwrap();
    let again = of(&format!("--case {file} --runs 1"));
    for field in ["rule", "property", "detail", "nodes", "steps", "trace"] {
        assert_eq!(found[field], again[field], "{options}");
    }
    let lines = found["trace"].as_array().unwrap();
    assert!(lines.len() <= 31, "{found}");
    assert!(lines.iter().all(|line| line.as_str().unwrap().chars().count() <= 118), "{found}");
    found
}

fn runs_of(lines: &[Value], event: &str) -> u64 {
    lines.iter().find(|line| line["event"] == event).unwrap()["in_runs"].as_u64().unwrap()
}

fn with_faults() -> Sandbox {
    let mut sandbox = Sandbox::new();
    sandbox.use_program(Some("faults"));
    sandbox.copy_folder(&in_tests("../examples/faults"), "faults");
    sandbox
}

#[test]
fn a_late_reply_counts_a_half_twice_on_two_nodes_in_four_steps() {
    let sandbox = Sandbox::new();
    let found = violation(&sandbox, &format!("{LATE_REPLIES} --set nodes=50 --runs 2"));
    let figures = ["rule", "property", "nodes", "steps"].map(|field| found[field].clone());
    assert_eq!(figures, [json!("property"), json!("mass is conserved"), json!(2), json!(4)]);

    let shown = sandbox.run(&format!("stress {LATE_REPLIES}")).stderr;
    assert_mentions(
        &shown,
        &["add up to 2.5, and began as 2", "before the reply of", "which is late"],
    );
    assert!(shown.lines().count() <= 19, "{shown}");
}

#[test]
fn each_invented_fault_hides_behind_the_barrier_is_found_and_shrunk_and_is_gone_once_mended() {
    let sandbox = with_faults();
    for (name, property, most_nodes) in
        [("stopping", "all are informed", 4), ("token", "at most one token", 2)]
    {
        let scenario = format!("faults/{name}.toml");
        let plain = "--set timing.mode=rounds --set timing.slack=0 --set timing.latency=0";
        stress(&sandbox, &format!("{scenario} {plain} --runs 10"), 0);
        let found = violation(&sandbox, &format!("{scenario} --runs 40"));
        assert!(
            found["property"] == property && found["nodes"].as_u64() <= Some(most_nodes),
            "{found}"
        );
        stress(&sandbox, &format!("{scenario} --set {name}.mended=true --runs 20"), 0);
    }
}

#[test]
fn two_leaders_take_long_bursts() {
    let sandbox = with_faults();
    let election = "faults/election.toml --set nodes=24";
    for calm in ["--set timing.mode=rounds --set timing.slack=0", "--set timing.burst=1"] {
        let lines = stress(&sandbox, &format!("{election} {calm} --runs 40"), 0);
        assert_eq!(runs_of(&lines, "a node leads"), 40);
    }
    let bursts = format!("{election} --set timing.burst=1000 --runs 40");
    let found = violation(&sandbox, &bursts);
    assert!(found["detail"] == "2 nodes lead" && found["nodes"].as_u64() <= Some(8), "{found}");
    assert_eq!(found["trace"].to_string().matches("→ leader").count(), 2, "{found}");
    stress(&sandbox, &format!("{bursts} --set election.mended=true"), 0);
}

#[test]
fn jpps_properties_hold_in_any_order_and_under_faults() {
    let sandbox = Sandbox::new();
    let sweep = "sweep.timing.slack = [1, 6, 'unbounded']\nsweep.faults.loss = [0, 0.2]";
    sandbox.write(
        "s.toml",
        format!("nodes = 16\ntiming.mode = 'steps'\nfaults = {{ crash = 0.1, crash_until = 30 }}\n{sweep}"),
    );
    let lines = stress(&sandbox, "s.toml --runs 12", 0);
    assert_eq!(runs_of(&lines, "an address that is flagged as a leader's is one"), 12);
    assert!((1..12).contains(&runs_of(&lines, "a connector has found two leaders")));
}

/// A message that were counted too long or too briefly would show as mass.
#[test]
fn push_sum_keeps_its_mass_in_every_mode_if_no_reply_is_late() {
    let sandbox = Sandbox::new();
    let faults =
        "faults = { crash = 0.2, crash_until = 6, loss = 0.2, churn = { up = 4, down = 2 } }";
    let timings = "{}, { mode = 'poisson' }, { mode = 'steps', slack = 3 }, { slack = 2, latency.kind = 'exponential' }, \
                   { mode = 'timers' }, { mode = 'timers', latency = 0.4 }";
    sandbox.write(
        "s.toml",
        format!("protocol = 'push-sum'\nnodes = 9\n{faults}\nsweep.timing = [{timings}]"),
    );
    assert_eq!(runs_of(&stress(&sandbox, "s.toml --runs 18", 0), "mass is conserved"), 18);

    let late = "--set push-sum.on_silence=lose --set timing.latency.kind=exponential --set nodes=9";
    stress(&sandbox, &format!("{LATE_REPLIES} {late} --runs 5"), 0);
}

#[test]
fn a_case_keeps_its_graph_and_all_that_is_no_fault() {
    let sandbox = Sandbox::new();
    sandbox.write("my net.csv", "from,to\na,b\nb,c\n");
    let scenario = "protocol = 'push-sum'\npush-sum.on_silence = 'lose'\nrumor.source = 'b'\n\
                    topology = { kind = 'file', path = 'my net.csv' }\n\
                    faults = { loss = 0.2, partitions = [{ from = 900, until = 901, fraction = 0.3 }] }";
    sandbox.write("s.toml", scenario);
    assert_eq!(violation(&sandbox, "s.toml --runs 3")["nodes"], 3);
    let case = sandbox.read("stress-1-0.toml");
    assert_mentions(
        &case,
        &["format = 3", "mass is conserved", "faults.loss = 0.", "stress-1-0-my net.csv"],
    );
    assert_mentions(&case, &["faults.partitions = []"]);
    assert_eq!(sandbox.read("stress-1-0-my net.csv"), sandbox.read("my net.csv"));
}

#[test]
fn a_stored_case_of_format_2_tests_its_property_and_one_of_format_1_none() {
    let sandbox = Sandbox::new();
    let case = std::fs::read_to_string(in_tests("fixtures/stress-case-format-2.toml")).unwrap();
    sandbox.write("case.toml", &case);
    assert_eq!(
        stress(&sandbox, "--case case.toml --runs 1", 1).iter().nth_back(1).unwrap()["steps"],
        4
    );

    sandbox.write("renamed.toml", case.replace("mass is", "weight is"));
    assert_mentions(
        &sandbox.refused("stress --case renamed.toml"),
        &["weight is conserved", "does not have"],
    );
    let old =
        case.replace("format = 2", "format = 1").replace(", property = \"mass is conserved\"", "");
    sandbox.write("old.toml", old);
    stress(&sandbox, "--case old.toml --runs 1", 0);
}

#[test]
fn a_case_takes_overrides_so_that_a_fix_can_be_tried() {
    let sandbox = Sandbox::new();
    for format in [2, 3] {
        let fixture = in_tests(&format!("fixtures/stress-case-format-{format}.toml"));
        sandbox.write("case.toml", std::fs::read(fixture).unwrap());
        let broken = stress(&sandbox, "--case case.toml --set rumor.bits=8 --runs 1", 1);
        let found = broken.iter().nth_back(1).unwrap();
        assert_eq!(found["steps"], 4);
        assert_mentions(found["repeat"].as_str().unwrap(), &["--set", "rumor.bits=8"]);

        let fixed = "stress --case case.toml --set push-sum.on_silence=lose --runs 1";
        assert!(!sandbox.ok(fixed).stderr.contains("warning"));
        let idle = sandbox.ok(&format!("{fixed} --set jpp.c0=3")).stderr;
        assert_mentions(&idle, &["`jpp.c0` has no effect"]);
        let unknown = sandbox.refused("stress --case case.toml --set on_silense=lose");
        assert_mentions(&unknown, &["unknown key `on_silense`"]);
    }
}

#[test]
fn runs_that_leave_a_property_or_a_goal_untested_are_inconclusive_and_say_why() {
    let sandbox = with_faults();
    // The graph is in pieces, so no node can come to know all the others.
    let in_pieces =
        "protocol = 'name-dropper'\nnodes = 24\ntopology = { kind = 'gnp', degree = 1 }";
    sandbox.write("pieces.toml", in_pieces);
    sandbox.write("case.toml", format!("# stress = {{ format = 3, threads = 1, disturbance = 1, properties = true }}\n{in_pieces}"));
    sandbox.write("two.toml", "nodes = 4\nsweep.protocol = ['token', 'election']");
    for (options, reason) in [
        ("pieces.toml --runs 3", "no run of name-dropper met its goal"),
        (
            "faults/election.toml --set max_rounds=3 --runs 3",
            "\"a node leads\" of election should hold sometimes",
        ),
        (
            "faults/stopping.toml --set max_rounds=1 --runs 3",
            "\"all are informed\" of stopping was never tested",
        ),
        ("two.toml --runs 1", "was completed"),
    ] {
        let reasons = stress(&sandbox, options, 3).pop().unwrap()["reasons"].take();
        assert_mentions(reasons[0].as_str().unwrap(), &[reason]);
        let output = sandbox.run(&format!("stress {options}"));
        assert!(output.stdout.ends_with(": inconclusive.\n"), "{output:?}");
        assert_mentions(&output.stderr, &[reason]);
        assert_eq!(sandbox.unread(&format!("stress {options}")), Some(3));
    }
    for options in ["pieces.toml --set topology.degree=12", "two.toml", "--case case.toml"] {
        stress(&sandbox, &format!("{options} --runs 2"), 0);
    }
}

#[test]
fn runs_are_drawn_from_the_scenarios_seed_unless_another_is_given() {
    let sandbox = Sandbox::new();
    let lines = |options| {
        stress(
            &sandbox,
            &format!(
                "averaging --set faults.loss=0 --set nodes=8 --set timing.mode=steps --runs 2 {options}"
            ),
            0,
        )
    };
    assert_eq!(lines("--set seed=7"), lines("--seed 7"));
    assert_ne!(lines("--set seed=7"), lines(""));
}

#[test]
fn it_says_what_it_has_not_tested() {
    let sandbox = with_faults();
    let endless = sandbox.ok("stress faults/token.toml --set token.mended=true --runs 3");
    assert_mentions(
        &endless.stdout,
        &["always: at most one token", "0 of 3 runs came to their end"],
    );
    assert_mentions(&endless.stderr, &["--set timing.mode=steps"]);
    let short = sandbox.run("stress faults/election.toml --set max_rounds=3 --runs 3").stdout;
    assert!(
        short.lines().any(|line| line.contains("a node leads") && line.ends_with("never")),
        "{short}"
    );
    let plain = sandbox.ok("stress --protocol token --runs 1").stderr;
    assert_mentions(&plain, &["the properties of token were not tested"]);
    let few = sandbox.run("stress default --set nodes=9 --runs 2").stderr;
    assert_mentions(&few, &["only 2 of the 7 points"]);
    assert_mentions(&sandbox.refused("stress jpp --set nodes=5000"), &["up to 4096 nodes"]);
}

#[test]
fn a_trace_interleaves_its_nodes_and_ends_at_a_broken_property() {
    let sandbox = Sandbox::new();
    let run = format!("run {LATE_REPLIES} --set push-sum.on_silence=keep --set nodes=3 --trial 0");
    let lines = |nodes: &str| {
        let output = sandbox.run(&format!("{run} --trace {nodes} --json"));
        assert_eq!(output.status, Some(1));
        Vec::from_iter(
            output.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()),
        )
    };
    let mut all = lines("all");
    assert_eq!(all.last().unwrap()["property"], "mass is conserved");
    assert!(all[..all.len() - 1].is_sorted_by_key(|line| line["step"].as_u64()));
    all.retain(|line| line["node"] != 1);
    assert_eq!(lines("0,2"), all);
    let whole = sandbox.ok(&format!("{run} --trace 0 --ignore-properties")).stdout;
    assert_mentions(&whole, &["too late for its protocol", "the run ends"]);
}

#[test]
fn every_built_in_scenario_can_be_stressed() {
    let sandbox = Sandbox::new();
    let names = std::fs::read_dir(in_tests("../config")).unwrap().map(|file| file.unwrap().path());
    for name in names.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())) {
        let small = match name.as_str() {
            "averaging" => "--set faults.loss=0",
            "memberlist" => "--set rumor.count=5",
            _ => "",
        };
        // One run leaves most of a sweep untried, so it may be inconclusive.
        let output = sandbox.run(&format!("stress {name} --set nodes=16 {small} --runs 1"));
        assert!(matches!(output.status, Some(0 | 3)), "{name}: {output:?}");
    }
}

#[test]
fn a_trace_on_poisson_clocks_ends_a_round_0_in_the_nodes_that_have_heard_a_push() {
    let run = "run --set protocol=push-sum --set timing.mode=poisson --set nodes=12 --trial 0";
    let trace = Sandbox::new().ok(&format!("{run} --trace all --json")).stdout;
    let lines =
        Vec::from_iter(trace.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()));
    let in_round_0 = |action: &str| {
        let steps = lines.iter().filter(|line| line["round"] == 0 && line["action"] == action);
        BTreeSet::from_iter(steps.map(|line| line["node"].as_u64()))
    };
    assert!((1..12).contains(&in_round_0("answer").len()));
    assert_eq!(in_round_0("end-round"), in_round_0("answer"));
}

#[test]
fn times_with_units_are_no_violation_in_any_mode() {
    let sandbox = Sandbox::new();
    let timings = "{ latency = '10ms' }, { periodic = true }, { slack = 1, latency = '1s' }, \
                   { mode = 'steps' }, { mode = 'live' }, { mode = 'timers', latency = '150ms' }";
    let timings = timings.replace("{ ", "{ round_time = '200ms', ");
    sandbox.write("s.toml", format!("protocol = 'push-pull'\nsweep.timing = [{timings}]"));
    assert_eq!(runs_of(&stress(&sandbox, "s.toml --runs 6", 0), "compared-with-barrier"), 4);
}

#[test]
fn run_says_how_often_a_property_is_broken_and_calls_no_such_slack_safe() {
    let sandbox = with_faults();
    let run = "run faults/stopping.toml --set nodes=16 --set timing.scheduler=adversary \
               --set sweep.timing.slack=[0,20]";
    let untested =
        sandbox.ok(&format!("{run} --set trials=2 --out out")).stdout.replace("\n  ", " ");
    assert_mentions(&untested, &["To test the protocol's properties", "`--properties`"]);
    assert!(!untested.contains("kept its properties"), "{untested}");

    // The folder's first two trials of each point stay untested, and must count in no share.
    let run = format!("{run} --set trials=6 --out out --properties");
    assert_mentions(&sandbox.ok(&run).stderr, &["4 of the folder's trials were made without"]);
    let records = sandbox.records(&run);
    for record in &records {
        let expected = match (record["trial"].as_u64() < Some(2), record["uninformed"] == 0) {
            (true, _) => Value::Null,
            (_, true) => json!([]),
            (_, false) => json!(["all are informed"]),
        };
        assert_eq!(record["broken"], expected);
    }
    let breaks = records.iter().filter(|record| record["broken"][0].is_string()).count();
    assert!(breaks > 0);
    let mut stock = sandbox;
    stock.use_program(None);
    let summary = stock.ok("report out").stdout;
    let first = summary.split("• ").nth(1).unwrap();
    assert!(
        first.starts_with(&format!("“all are informed” was broken in {breaks} of 4 trials of")),
        "{summary}"
    );
    assert_mentions(&summary, &["Broken properties", &format!("({breaks}/4)"), "(0/4)"]);
    assert_mentions(&stock.read("out/plots/broken-by-timing-slack.svg"), &["broke a property"]);
    assert_mentions(&stock.read("out/summary.csv"), &["trials_tested,trials_broken,"]);
    assert_mentions(&stock.refused("run jpp --set nodes=5000 --properties"), &["up to 4096 nodes"]);
}

#[test]
fn a_slack_is_safe_only_if_no_trial_broke_a_property_there() {
    let sandbox = Sandbox::new();
    let sweep = "[sweep]\nfaults.loss = [0, 0.02]\ntiming.slack = [0, 2]";
    let scenario = "protocol = 'push-sum'\npush-sum.on_silence = 'lose'\nnodes = 8\ntrials = 5";
    sandbox.write("s.toml", format!("{scenario}\ntiming.mode = 'steps'\n{sweep}"));
    let records = sandbox.records("run s.toml --properties");
    let is_broken = |record: &&Value| record["broken"] == json!(["mass is conserved"]);
    for record in &records {
        assert_eq!(record["stop"], "goal");
        assert_eq!(is_broken(&record), record["lost_calls"] != 0);
    }
    let breaks =
        Vec::from_iter(records.chunks(5).map(|point| point.iter().filter(is_broken).count()));
    let most = breaks.iter().max().unwrap();

    let summary = sandbox.ok("run s.toml --properties").stdout.replace("\n  ", " ");
    let first = summary.lines().find_map(|line| line.strip_prefix("• ")).unwrap();
    let expected = format!(
        "“mass is conserved” was broken in {most} of 5 trials of push-sum (loss probability = 0.02"
    );
    assert!(first.starts_with(&expected) && first.split(' ').count() <= 35, "{summary}");
    assert_mentions(
        &summary,
        &["kept its properties up to slack 2 (largest tried)", "at no slack tried"],
    );
    let sound = sandbox.ok("run s.toml --properties --set faults.loss=0").stdout;
    assert_mentions(&sound, &["• No property was broken in any tested trial."]);
}

#[test]
fn a_trial_that_is_cut_off_has_not_tested_its_end() {
    let sandbox = with_faults();
    sandbox.write("s.toml", "protocol = 'stopping'\nnodes = 4\ntrials = 8\nfaults.loss = 0.85");
    let summary = sandbox.ok("run s.toml --properties --set max_rounds=3").stdout;
    assert_mentions(&summary, &["• `max_rounds` cut off trials before their `at_end` properties"]);
    assert!(!summary.contains("No property was broken"), "{summary}");
}

#[test]
fn no_point_is_blamed_for_a_share_that_all_have() {
    let sandbox = Sandbox::new();
    let scenario = "protocol = 'push-sum'\npush-sum.on_silence = 'lose'\nnodes = 8\ntrials = 2";
    let timing = "timing.mode = 'steps'\nsweep.timing.slack = [0, 4]";
    sandbox.write("s.toml", format!("{scenario}\nfaults.loss = 0.3\n{timing}"));
    let summary = sandbox.ok("run s.toml --properties").stdout;
    assert_mentions(
        &summary,
        &["was broken in 2 of 2 trials of push-sum (slack = 4), and at other points"],
    );
}

/// A duplicate breaks the conservation of mass, so the record's count says which trials must be broken.
#[test]
fn a_duplicate_in_the_round_that_never_takes_place_breaks_no_property() {
    let sandbox = Sandbox::new();
    let scenario = "protocol = 'push-sum'\nnodes = 8\ntrials = 200\npush-sum.tolerance = 0.5\n\
                    faults.duplicate = { chance = 0.01, within = 1 }";
    sandbox.write("s.toml", scenario);
    let records = sandbox.records("run s.toml --properties --engine direct");
    let is_broken = |record: &Value| record["broken"] != json!([]);
    assert!(records.iter().any(is_broken));
    for record in &records {
        assert_eq!(is_broken(record), record["duplicates"].as_u64() > Some(0), "{record}");
    }
}
