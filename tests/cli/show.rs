//! `show`: the trial in the page, against its record. `.ci/web` plays pages in a browser.

use serde_json::Value;

use crate::support::{Sandbox, assert_mentions};

fn trial_in(page: &str) -> Value {
    let (_, data) = page.split_once(r#"<script id="trial" type="application/json">"#).unwrap();
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

/// The state in which the page draws a node in the frame of this time.
fn state_at(node: &Value, time: f64) -> &Value {
    let is_past = |it: &&Value| it[0].as_f64() < Some(time) || it[0] == time && it[1] == 0;
    items(&node["states"]).iter().rfind(is_past).unwrap()
}

/// When the page's calls and replies first bring the rumor to a node.
fn first_hears(trial: &Value, node: usize) -> Option<f64> {
    let first = |list: &str, hearer: usize, message: usize| {
        let brings_it = |it: &&Value| it[hearer] == node && it[message][0] == -1;
        items(&trial[list]).iter().find(brings_it)?[0].as_f64()
    };
    let answers = if trial["hasLatency"] == true { "replies" } else { "calls" };
    [first("calls", 2, 4), first(answers, 1, 5)].into_iter().flatten().reduce(f64::min)
}

#[test]
fn the_page_has_the_informed_nodes_and_the_calls_of_the_record() {
    let mut sandbox = Sandbox::new();
    sandbox.use_example(true);
    for settings in [
        "protocol = 'jpp'\nfaults = { crash = 0.1, crash_until = 30, loss = 0.1 }",
        "protocol = 'cluster'\nmax_callers = 8\ntiming.round_time = 0.1",
        "protocol = 'eager-jpp'\ntiming = { slack = 3, round_time = { kind = 'exponential' } }",
        "protocol = 'push'\nfanout = 2\ntiming.periodic = true\nfaults.churn = { up = 9, down = 2 }",
        "protocol = 'pull'\ntiming.mode = 'poisson'",
        "protocol = 'push-pull'\nrumor.sources = 3\ntiming.mode = 'timers'",
        "protocol = 'pull'\ntiming = { mode = 'timers', latency = 0.7 }\nfaults.loss = 0.1",
        "protocol = 'jpp'\ntiming = { slack = 2, latency = { kind = 'exponential' } }",
        "protocol = 'push-then-pull'\ntopology.kind = 'ring'",
    ] {
        sandbox.write("s.toml", format!("nodes = 50\n{settings}"));
        assert_eq!(sandbox.ok("show s.toml --trial 3").stdout, "show.html\n");
        let trial = trial_in(&sandbox.read("show.html"));
        let record = sandbox.records("run s.toml --trial 3 --engine direct").remove(0);
        let informed_by = |time: &Value| {
            let times = items(&trial["nodes"]).iter().filter_map(|it| it["informedAt"].as_f64());
            times.filter(|&at| at <= time.as_f64().unwrap()).count()
        };
        let curve = Value::from_iter(items(&trial["times"]).iter().map(informed_by));
        assert_eq!(curve, record["informed"], "{settings}");
        // Calls that are under way at the end are paid for, and never arrive.
        let under_way = if trial["hasLatency"] == true { 50 } else { 0 };
        let missing = record["calls"].as_u64().unwrap() - items(&trial["calls"]).len() as u64;
        assert!(missing <= under_way, "{settings}");
        for (id, node) in items(&trial["nodes"]).iter().enumerate() {
            let told_at = node["informedAt"].as_f64().filter(|_| !node["teller"].is_null());
            assert!(told_at.is_none() || told_at == first_hears(&trial, id), "{settings}");
        }
    }
    assert_mentions(&sandbox.read("show.html"), &["Uninformed nodes ask for the rumor."]);
}

#[test]
fn the_nodes_of_each_frame_give_the_value_of_the_series_beside_them() {
    type Series = fn(&[f64]) -> f64;
    // Push-sum's true mean is 1, and a node of Name-Dropper can know all the others.
    let largest_error: Series = |all| all.iter().map(|it| (it - 1.0).abs()).fold(0.0, f64::max);
    let known_share: Series = |all| all.iter().sum::<f64>() / (all.len() * (all.len() - 1)) as f64;
    let sandbox = Sandbox::new();
    for (protocol, series) in [
        ("protocol = 'push-sum'\nnodes = 2", largest_error),
        ("protocol = 'push-sum'\nnodes = 20\npush-sum.on_silence = 'lose'", largest_error),
        ("protocol = 'name-dropper'\nnodes = 20\ntopology.kind = 'ring'", known_share),
    ] {
        for timing in [
            "{}",
            "{ round_time = 0.1 }",
            "{ latency = 0.3, round_time.kind = 'exponential' }",
            "{ periodic = true }",
            "{ slack = 2, round_time.kind = 'exponential' }",
            "{ slack = 2, stragglers = { fraction = 0.3, factor = 2 } }",
            "{ mode = 'timers' }",
            "{ mode = 'timers', latency = 0.5 }",
            "{ mode = 'poisson' }",
        ] {
            sandbox.write("s.toml", format!("{protocol}\ntiming = {timing}"));
            sandbox.ok("show s.toml");
            let trial = trial_in(&sandbox.read("show.html"));
            let (times, values) = (items(&trial["times"]), items(&trial["series"][1]));
            assert!(times.len() > 1 && times.len() == values.len());
            for (time, value) in times.iter().zip(values) {
                let shade = |node| state_at(node, time.as_f64().unwrap())[8].as_f64().unwrap();
                let drawn = series(&Vec::from_iter(items(&trial["nodes"]).iter().map(shade)));
                assert!(
                    (drawn - value.as_f64().unwrap()).abs() < 1e-4,
                    "{protocol}, {timing}: the nodes give {drawn} at time {time}, and not {value}"
                );
            }
        }
    }
}

#[test]
fn without_arguments_it_shows_chains_that_halve() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("show").stderr, "");
    let trial = trial_in(&sandbox.read("show.html"));
    let state = |node: usize, round: f64| state_at(&trial["nodes"][node], round);
    let longest_chain = |round| {
        let next = |&node: &usize| Some(state(node, round)[6][0].as_u64()? as usize);
        let steps = |node| {
            let mut chain = std::iter::successors(Some(node), next).take(64);
            chain.position(|node| state(node, round)[4] == "leader")
        };
        (0..64).filter_map(steps).max().unwrap()
    };
    let chains = [2.0, 3.0, 4.0, 5.0, 6.0].map(longest_chain);
    assert!(chains[0] >= 8 && chains[4] == 1, "{chains:?}");
    assert!(chains.windows(2).all(|pair| pair[1] == pair[0].div_ceil(2)), "{chains:?}");
}

#[test]
fn names_and_labels_stay_text() {
    let sandbox = Sandbox::new();
    sandbox.write("g.csv", "source,target\n</script><b>,<!--\n<!--,c\n");
    sandbox.write(
        "s.toml",
        "name = '</title><i>'\nprotocol = 'push'\ntopology = { kind = 'file', path = 'g.csv' }",
    );
    sandbox.ok("show s.toml --out page.html");
    let page = sandbox.read("page.html");
    assert!(["<b>,", "<i>", "<!--"].iter().all(|markup| !page.contains(markup)));
    let trial = trial_in(&page);
    assert!(items(&trial["nodes"]).iter().any(|node| node["name"] == "</script><b>"));
}

#[test]
fn what_cannot_be_played_is_refused_with_advice_and_leaves_no_file() {
    let sandbox = Sandbox::new();
    assert_mentions(&sandbox.refused("show --set nodes=2001"), &["2000", "--set nodes="]);
    assert_mentions(&sandbox.refused("show live --set nodes=50"), &["timing.mode=rounds"]);
    let endless = "show --set protocol=pull --set faults.loss=0.99999 --set max_rounds=1e9";
    assert_mentions(&sandbox.refused(endless), &["too long", "max_rounds"]);
    assert_eq!(std::fs::read_dir(sandbox.path(".")).unwrap().count(), 0);

    sandbox.write("notes.html", "<!DOCTYPE html><html>mine");
    assert_mentions(&sandbox.refused("show --out notes.html"), &["not replaced"]);
}

#[test]
fn the_attack_and_the_partition_are_in_their_pages() {
    let sandbox = Sandbox::new();
    sandbox.ok("show attack");
    let trial = trial_in(&sandbox.read("show.html"));
    let is_attacked = |node: &&Value| items(&node["states"]).last().unwrap()[2] == 4;
    let attacked = items(&trial["nodes"]).iter().filter(is_attacked).count();
    let run = "run attack --set case=jpp --set faults.attack.share=1 --trial 0 --engine direct";
    assert!(attacked > 0 && sandbox.records(run)[0]["attacked"] == attacked);

    sandbox.ok("show partition --set nodes=40");
    assert_eq!(items(&trial_in(&sandbox.read("show.html"))["partitions"][0][3]).len(), 20);
    sandbox.ok("show partition --set nodes=40 --set faults.partitions=[]");
    assert!(items(&trial_in(&sandbox.read("show.html"))["partitions"]).is_empty());
}

#[test]
fn the_note_on_a_sweep_has_a_command_that_plays_another_point() {
    let sandbox = Sandbox::new();
    sandbox.write("sub/a b.txt", "0 1\n");
    sandbox.write("sub/c'd.txt", "0 1\n1 2\n");
    for (sweep, another) in [
        ("cases = [{ name = 'a' }, { name = '$(b) 2', fanout = 2 }]", "case=$(b) 2"),
        ("cases = [{ name = 'a' }, { name = '1', fanout = 2 }]", "case=\"1\""),
        ("timing.round_time = ['1s', '2s']", "timing.round_time=2000ms"),
        ("faults = [{}, { loss = 0.5, crash = 0.5 }]", "loss = 0.5"),
        (
            r#"topology = [{ kind = 'file', path = 'a b.txt' }, { kind = 'file', path = "c'd.txt" }]"#,
            "c'd.txt",
        ),
        // The last key's next value is too large, invalid, or the same trial.
        ("fanout = [1, 2]\nnodes = [10, 5000]", "fanout=2"),
        ("fanout = [1, 2]\ntopology.kind = ['ring', 'hypercube']", "fanout=2"),
        ("fanout = [1, 2]\njpp.c0 = [1, 3]", "fanout=2"),
    ] {
        let nodes = if sweep.contains("path") { "" } else { "nodes = 10" };
        sandbox.write("sub/my s.toml", format!("protocol = 'push'\n{nodes}\n[sweep]\n{sweep}"));
        let note = sandbox.ok("show --trial 2 --out p.html -- 'sub/my s.toml'").stderr;
        let first = sandbox.read("p.html");
        let (_, command) = note.split_once("for another, run\n  rumorlab ").expect(&note);
        assert_mentions(&shlex::split(command).unwrap().join(" "), &[another]);
        sandbox.ok(command);
        assert_ne!(trial_in(&sandbox.read("p.html")), trial_in(&first), "{command}");
        assert_mentions(&sandbox.read("p.html"), &["trial 2"]);
    }
}

#[test]
fn a_swept_time_is_named_with_its_unit() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", "nodes = 10\nsweep.timing.round_time = ['1s', '2s']");
    assert_mentions(&sandbox.ok("show s.toml").stderr, &["sweep, timing.round_time = 1000ms;"]);
    assert_mentions(&sandbox.read("show.html"), &["at timing.round_time = 1000ms"]);
}

#[test]
fn captions_say_what_nodes_do_and_the_page_says_which_rumor_it_has() {
    let sandbox = Sandbox::new();
    for (scenario, words) in [
        ("averaging", "pushes half of both"),
        ("discovery", "pushes all its addresses"),
        ("memberlist-settings", "queues each rumor"),
        ("many-rumors", "the first of 20 rumors"),
    ] {
        sandbox.ok(&format!("show {scenario} --set nodes=16"));
        assert_mentions(&sandbox.read("show.html"), &[words]);
    }
}

#[test]
fn only_the_point_that_is_played_is_checked_and_a_built_in_scenario_is_cut_down() {
    let sandbox = Sandbox::new();
    sandbox.write("s.toml", "nodes = 10\nsweep.topology.kind = ['ring', 'hypercube']");
    sandbox.refused("check s.toml");
    sandbox.ok("show s.toml");
    assert_eq!(items(&trial_in(&sandbox.read("show.html"))["edges"]).len(), 10);
    assert_mentions(
        &sandbox.ok("show three-regions").stderr,
        &["5000 nodes are too many", "nodes=256"],
    );
    assert_mentions(&sandbox.read("show.html"), &["cut down to 256 nodes"]);
    assert_eq!(trial_in(&sandbox.read("show.html"))["regions"][2][0], "asia");
    assert_mentions(&sandbox.refused("show three-regions --set nodes=3000"), &["2000"]);
}

#[test]
fn naming_the_default_protocol_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok("show --out default.html");
    sandbox.ok("show --set protocol=jpp --out named.html");
    assert!(
        sandbox.read("default.html")
            == sandbox.read("named.html").replace(", with protocol=jpp", "")
    );
}

#[test]
fn an_attack_that_comes_when_all_is_over_is_owned_up_to() {
    let sandbox = Sandbox::new();
    for (round, is_in_vain) in [(50, true), (37, false)] {
        let options = format!("--set nodes=200 --set case=jpp --set faults.attack.round={round}");
        let notes = sandbox.ok(&format!("show attack {options}")).stderr;
        let is_said = [notes, sandbox.read("show.html")]
            .map(|text| text.contains("after all survivors have heard"));
        assert_eq!(is_said, [is_in_vain; 2]);
    }
}
