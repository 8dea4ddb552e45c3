//! Reading, checking and resolving scenarios.

use std::collections::BTreeSet;

use proptest::{prelude::*, sample::select, test_runner::RngSeed};
use rumorlab::{ErrorKind, Scenario};

use crate::support::*;

#[track_caller]
fn refusal(keys: &str) -> String {
    let error = keys.replace("; ", "\n").parse::<Scenario>().expect_err(keys);
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}

fn warnings(keys: &str) -> Vec<String> {
    scenario(keys).warnings().collect()
}

#[test]
fn other_spellings_of_a_value_mean_the_same() {
    let clean =
        scenario("protocol = 'push-pull'; nodes = 1000000; jpp.c2 = 3.0; faults.loss = 0.0")
            .to_toml();
    for name in ["Push-Pull", "push_pull", " PUSH PULL "] {
        assert_eq!(
            scenario(&format!("protocol = '{name}'; nodes = 1e6; jpp.c2 = 3; faults.loss = -0.0"))
                .to_toml(),
            clean
        );
    }
}

#[test]
fn mistakes_are_refused_with_their_key_line_and_cure() {
    for (keys, expected) in [
        ("seed = 1; nodse = 5", &["unknown key `nodse`", ":2:", "`nodes`"][..]),
        ("loss = 0.1", &["did you mean `faults.loss`"]),
        ("[faults]; nodes = 9", &["`faults.nodes`", ":2:", "top level"]),
        ("[median_counter]; rounds = 9", &["`median-counter`"]),
        ("protocol = 'pushpul'", &["`protocol`", "did you mean `push-pull`"]),
        ("nodes = '12'", &["`nodes` must be a whole number", "without quotes"]),
        ("nodes = 2.5", &["`nodes` must be a whole number"]),
        ("nodes = 1", &["from 2 to"]),
        ("nodes = [2, 3]", &["`[sweep]`"]),
        ("faults.loss = nan", &["`faults.loss`", "nan"]),
        ("faults.loss = 1", &["below 1"]),
        ("jpp.c2 = inf", &["`jpp.c2`"]),
        ("topology = 'ring'", &["`topology.kind`"]),
        ("jpp.c2 = 3; jpp.jumping_rounds = 4", &["`jpp.c2` and `jpp.jumping_rounds`"]),
        ("nodes = 5; rumor.source = 5", &["`rumor.source`", "0 to 4"]),
        ("rumor.source = 9; sweep.nodes = [10, 9]", &["at the point nodes = 9"]),
        ("sweep.faults.loss = [0.1, 2]", &["`faults.loss`", "not 2"]),
        ("sweep.nodes = []", &["at least one value"]),
        ("sweep.nodes = [10, 1e1]", &["twice"]),
        ("[sweep]; timing.slack = [1]; 'timing.slack' = [2]", &["swept twice"]),
        ("faults.loss = 0.1; 'faults.loss' = 0.2", &["set twice"]),
        ("timing.mode = 'poisson'", &["jpp needs `timing.mode` to be", "not `poisson`"]),
        ("timing.round_time = 0", &["above 0"]),
        ("timing.round_time = {}", &["needs a `kind`"]),
        (
            "timing.latency = { kind = 'uniform', min = 2, max = 1 }",
            &["`timing.latency` has `min` above"],
        ),
        (
            "timing.latency = { kind = 'pareto', min = 2 }",
            &["`timing.latency`", "missing field `shape`"],
        ),
        (
            "timing.latency = { kind = 'exponential', median = 2 }",
            &["`timing.latency`", "`median`", "`mean`"],
        ),
        ("rumor.count = 2; timing.slack = 1", &["strict barrier"]),
        ("faults.partitions = [{ from = 5, until = 2, fraction = 0.5 }]", &["until"]),
        (
            "faults.partitions = [{ from = 1, untill = 2, fraction = 0.5 }]",
            &["`until`", "not `untill`"],
        ),
        ("topology.kind = 'gnp'", &["needs `topology.degree`"]),
        ("nodes = 1000; topology.kind = 'hypercube'", &["1024"]),
        (
            "nodes = 1024; jpp.estimate_spread = 2; jpp.padding = 'auto'; max_rounds = 4667",
            &["4668"],
        ),
        ("mine.k = 1; sweep.protocol = ['mine']", &["lacks the `protocol` \"mine\""]),
        ("nodes\u{a0}= 100", &["no-break"]),
        ("name = “x”", &["straight quotes"]),
        ("n = 100", &["did you mean `nodes`"]),
    ] {
        let message = refusal(keys);
        assert!(expected.iter().all(|part| message.contains(part)), "{keys}\n{message}");
    }
}

#[test]
fn nothing_is_suggested_that_is_not_close() {
    for keys in [
        "colour = 1",
        "timing.foo = 1",
        "protocol = 'gossip'",
        "partner = 'nearest'",
        "faults.crash = 'often'",
        "faults.partitions = [{ size = 1 }]",
        "sweep.nodes = { from = 2, to = 9, by = 1 }",
        "timing.latency = { kind = 'exponential', shape = 2 }",
    ] {
        assert!(!refusal(keys).contains("did you mean"), "{}", refusal(keys));
    }
    let missing = |name| rumorlab::Scenario::load(name, &[]).unwrap_err().to_string();
    assert!(missing("falures.toml").contains("did you mean `failures`"));
    assert!(!missing("thesis.toml").contains("did you mean"));
}

#[test]
fn a_scenario_in_another_encoding_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s.toml");
    std::fs::write(&path, b"topology = { kind = 'file', path = '\xf1\xe5\xf2\xfc.txt' }").unwrap();
    let message = rumorlab::Scenario::load(&path, &[]).unwrap_err().to_string();
    assert!(message.contains("s.toml: this is not UTF-8 text"), "{message}");
}

#[test]
fn limits_are_named() {
    let list = Vec::from_iter((2..402).map(|number| number.to_string())).join(",");
    assert!(
        refusal(&format!("sweep = {{ nodes = [{list}], seed = [{list}] }}"))
            .contains("more than 100000 points")
    );
    assert!(refusal(&format!("nodes = {}{}", "[".repeat(20), "]".repeat(20))).contains("16 deep"));
    assert!(refusal(&format!("nodes = {}", "[".repeat(100_000))).len() < 2000);
}

#[test]
fn a_setting_without_effect_gets_one_warning() {
    for (keys, key) in [
        ("protocol = 'push'; jpp.c2 = 3", "jpp.c2"),
        ("jpp.on_silence = 'retry'", "jpp.on_silence"),
        ("protocol = 'jpp'; sweep.mongering.k = [1, 2, 3]", "mongering.k"),
        ("faults.partitions = [{ from = 1, until = 2, fraction = 1e-4 }]", "faults.partitions"),
        ("nodes = 50; sweep.nodes = [10, 20]", "nodes"),
        (
            "timing = { slack = 2, round_time = 3, stragglers = { fraction = 1, factor = 2 } }",
            "timing.slack",
        ),
        ("timing = { mode = 'live', latency = 1 }", "timing.latency"),
        ("timing = { mode = 'live', round_time = 2 }", "timing.round_time"),
        ("timing = { mode = 'steps', slack = 'unbounded', sample = 3 }", "timing.sample"),
        ("faults = { loss = 0, until = 9 }", "faults.until"),
    ] {
        let warnings = warnings(keys);
        assert!(
            warnings.len() == 1 && warnings[0].starts_with(&format!("`{key}` has no effect")),
            "{warnings:?}"
        );
    }
}

#[test]
fn defaults_and_settings_that_affect_some_point_get_no_warning() {
    assert_eq!(warnings("protocol = 'push'; jpp.c2 = 2; timing.slack = 0"), [""; 0]);
    assert_eq!(warnings("jpp.c2 = 3; sweep.protocol = ['push', 'jpp']"), [""; 0]);
    assert_eq!(warnings("timing = { slack = 2, latency = 0.5 }"), [""; 0]);
}

#[test]
fn too_little_padding_gets_a_warning_with_enough() {
    let keys = "nodes = 1024; jpp.estimate_spread = 1.5";
    assert!(warnings(&format!("{keys}; jpp.padding = 1.22"))[0].contains("1.23"));
    assert_eq!(warnings(&format!("{keys}; jpp.padding = 1.23")), [""; 0]);
}

#[test]
fn points_come_in_the_order_written_with_the_last_key_fastest() {
    let records = run(
        "protocol = 'push'; [sweep]; faults.loss = [0, 0.5]; nodes = [2, 3e0]; faults.crash = [0]",
    );
    let points =
        Vec::from_iter(records.iter().map(|record| serde_json::to_string(&record.point).unwrap()));
    let point =
        |loss, nodes| format!(r#"{{"faults.loss":{loss},"nodes":{nodes},"faults.crash":0.0}}"#);
    assert_eq!(points, [point("0.0", 2), point("0.0", 3), point("0.5", 2), point("0.5", 3)]);
}

#[test]
fn overrides_pin_swept_keys_and_replace_rival_settings() {
    let resolved = |name, overrides: &[&str]| Scenario::load(name, overrides).unwrap().to_toml();
    assert!(!resolved("default", &["protocol=push"]).contains("[sweep]"));
    assert!(!resolved("jpp", &["jpp.jumping_rounds=3"]).contains("\nc2"));
    assert!(
        resolved("slack", &["timing.round_time.mean=2"])
            .contains("round_time.kind = \"exponential\"\nround_time.mean = 2.0")
    );
    assert!(!resolved("slack", &["timing.round_time=2"]).contains("exponential"));
    assert!(resolved("jpp", &["name=2026-01-02"]).contains("name = \"2026-01-02\""));
    let uniform =
        ["timing.round_time.min=1", "timing.round_time.kind=uniform", "timing.round_time.max=2"];
    assert!(!resolved("slack", &uniform).contains("round_time.mean"));
    assert!(Scenario::load("jpp", &["jpp.c2=3", "jpp.jumping_rounds=3"]).is_err());
}

/// Keys with values that suit them.
const SETTINGS: &[(&str, &[&str])] = &[
    ("name", &["'a \"b\" \\ é'", "\"x\\ny\""]),
    ("protocol", &["'jpp'", "'Push'", "'mongering'", "'median_counter'"]),
    ("nodes", &["8", "1.6e1"]),
    ("rumor.source", &["1", "'random'"]),
    ("jpp.c2", &["1", "2.5"]),
    ("jpp.jumping_rounds", &["1", "3"]),
    ("jpp.padding", &["'auto'", "1.1"]),
    ("topology", &["{ kind = 'ring' }", "{ kind = 'gnp', degree = 3 }", "{}"]),
    ("faults.crash", &["'paper'", "0.25"]),
    ("faults.partitions", &["[]", "[{ from = 1, until = 2, fraction = 0.5 }]"]),
    ("timing.slack", &["1", "'unbounded'"]),
    (
        "timing.round_time",
        &["2", "{ kind = 'exponential' }", "{ kind = 'uniform', min = 1, max = 2 }"],
    ),
    ("timing.latency.kind", &["'exponential'"]),
    ("timing.latency.mean", &["1", "2"]),
    ("timing.stragglers", &["{ fraction = 0.5 }", "{ fraction = 0.5, factor = 3 }"]),
];

fn line() -> impl Strategy<Value = String> {
    select(SETTINGS).prop_flat_map(|(key, values)| {
        prop_oneof![
            select(values).prop_map(move |value| format!("{key} = {value}")),
            Just(format!("sweep.{key} = [{}]", values.join(", "))),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_resolved_scenario_resolves_to_itself_and_gives_the_same_records(lines in prop::collection::vec(line(), 0..5)) {
        let nodes = if lines.iter().any(|line| line.contains("nodes")) { "" } else { "nodes = 6\n" };
        let text = format!("{nodes}{}", lines.join("\n"));
        let original = text.parse::<Scenario>();
        prop_assume!(original.is_ok());
        let resolved = original.unwrap().to_toml();
        prop_assert_eq!(&scenario(&resolved).to_toml(), &resolved);
        assert_same(&run(&resolved), &run(&text));
    }

    #[test]
    fn damaged_text_is_refused_with_its_place_or_read_as_the_toml_that_it_is(
        lines in prop::collection::vec(line(), 1..4),
        at: prop::sample::Index,
        junk in "[\\PC\\[\\]{}=.,'\"\n]{0,3}|[ 0-9#]",
    ) {
        let mut text = lines.join("\n");
        text.insert_str(text.floor_char_boundary(at.index(text.len())), &junk);
        match (text.parse::<Scenario>(), text.parse::<toml::Table>()) {
            (Err(error), _) => prop_assert!(error.to_string().contains("--> scenario:"), "{}", error),
            (Ok(_), Err(error)) => prop_assert!(false, "{} was read, but {}", text, error),
            (Ok(read), Ok(table)) => {
                // Writing a table out can reorder a sweep's keys, and so its lines.
                let lines = |scenario: Scenario| {
                    BTreeSet::from_iter(scenario.to_toml().lines().map(str::to_owned))
                };
                prop_assert_eq!(lines(read), lines(table.to_string().parse().unwrap()));
            }
        }
    }

    #[test]
    fn an_override_does_what_the_same_line_does_in_a_file(
        (key, value) in select(SETTINGS).prop_flat_map(|(key, values)| {
            (Just(key), prop_oneof![select(values).prop_map(String::from), "[-+.e0-9\\[\\]{}= ]{0,4}"])
        }),
    ) {
        let empty = tempfile::NamedTempFile::new().unwrap();
        let set = Scenario::load(empty.path(), &[&format!("{key}={value}")]);
        match format!("{key} = {value}").parse::<Scenario>() {
            Ok(written) => prop_assert_eq!(set.unwrap().to_toml(), written.to_toml()),
            // On the command line a name needs no quotes.
            Err(_) if key == "name" => {}
            Err(_) => prop_assert!(set.unwrap_err().to_string().contains("--> --set:")),
        }
    }
}

/// The list that a swept key's range stands for.
#[track_caller]
fn listed(key: &str, range: &str) -> String {
    let resolved = scenario(&format!("protocol = 'push'; sweep.{key} = {{ {range} }}")).to_toml();
    resolved.trim_end().rsplit_once(" = ").unwrap().1.to_owned()
}

#[test]
fn a_range_stands_for_the_list_that_one_would_write() {
    for (key, range, expected) in [
        ("nodes", "from = 256, to = '2^14', factor = 4", "[256, 1024, 4096, 16384]"),
        ("nodes", "from = '2^3', to = 1e2, step = '2^5'", "[8, 40, 72]"),
        ("nodes", "from = 64, to = 10, factor = 0.5", "[64, 32, 16]"),
        ("nodes", "from = 5, to = 5, step = 1", "[5]"),
        ("faults.loss", "from = 0, to = 0.35, step = 0.1", "[0.0, 0.1, 0.2, 0.3]"),
        ("faults.loss", "from = 0.3, to = 0, step = -0.1", "[0.3, 0.2, 0.1, 0.0]"),
        ("faults.crash", "from = 0.1, to = 0.9, factor = 3", "[0.1, 0.3, 0.9]"),
        ("timing.latency", "from = 1, to = 0.001, factor = 0.1", "[1.0, 0.1, 0.01, 0.001]"),
        ("rumor.source", "from = 0, to = 4, step = 2", "[0, 2, 4]"),
        (
            "seed",
            "from = 9223372036854775806, to = 9223372036854775807, step = 1",
            "[9223372036854775806, 9223372036854775807]",
        ),
    ] {
        assert_eq!(listed(key, range), expected, "{range}");
    }
}

#[test]
fn a_duration_takes_a_range_and_so_do_its_parameters() {
    let mean = "timing.latency.kind = 'exponential'; sweep.timing.latency.mean";
    assert_eq!(
        scenario(&format!("{mean} = {{ from = 1, to = 2, step = 1 }}")).to_toml(),
        scenario(&format!("{mean} = [1, 2]")).to_toml()
    );
    let set = Scenario::load("jpp", &["sweep.nodes={ from = '2^4', to = 32, factor = 2 }"]);
    assert!(set.unwrap().to_toml().ends_with("nodes = [16, 32]\n"));
}

#[test]
fn a_faulty_range_is_refused_with_its_cause() {
    for (range, expected) in [
        ("nodes = { from = 2, to = 9 }", "either `step` or `factor`"),
        ("nodes = { from = 2, to = 9, step = 1, factor = 2 }", "either `step` or `factor`"),
        ("nodes = { from = 2, to = 9, stp = 1 }", "`step` or `factor`, not `stp`"),
        ("nodes = { from = 2, to = 9, step = 0 }", "does not lead"),
        ("nodes = { from = 9, to = 2, step = 1 }", "does not lead"),
        ("nodes = { from = 2, to = 9, factor = 1 }", "does not lead"),
        ("nodes = { from = 2, to = inf, step = 1 }", "finite number as `to`"),
        ("nodes = { from = 2, to = '2^64', step = 1 }", "finite number as `to`"),
        ("nodes = { from = 2, to = 9, factor = 1.5 }", "reaches 4.5"),
        ("seed = { from = 0, to = 9, factor = 2 }", "above 0"),
        ("seed = { from = 0, to = 1e18, step = 1 }", "more than 100000 points"),
        ("faults.loss = { from = 0, to = 1, step = 0.5 }", "below 1"),
        ("faults.partitions = { from = 1, to = 2, step = 1 }", "must be a list"),
        ("topology.columns = { from = 1, to = 2, step = 1 }", "must be a list"),
        ("name = { from = 1, to = 2, step = 1 }", "must be a string"),
    ] {
        let message = refusal(&format!("sweep.{range}"));
        assert!(message.contains(expected), "{range}: {message}");
    }
}

#[test]
fn a_whole_number_may_be_a_power_wherever_it_stands() {
    let with = |number: &str| {
        let cut = format!("faults.partitions = [{{ from = 1, until = {number}, fraction = 0.5 }}]");
        scenario(&format!("nodes = {number}; {cut}; sweep.seed = [{number}]")).to_toml()
    };
    assert_eq!(with("'2^10'"), with("1024"));
    assert!(refusal("nodes = '2^64'").contains("must be a whole number"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn steps_in_thousandths_land_on_thousandths(from in 0..300, step in 1..70, steps in 0..10) {
        let decimal = |thousandths: i32| format!("0.{thousandths:03}");
        let list = Vec::from_iter((0..=steps).map(|at| decimal(from + at * step)));
        let range = format!("from = {}, to = {}, step = {}", list[0], list[list.len() - 1], decimal(step));
        prop_assert_eq!(
            scenario(&format!("sweep.faults.loss = {{ {range} }}")).to_toml(),
            scenario(&format!("sweep.faults.loss = [{}]", list.join(", "))).to_toml()
        );
    }
}
