//! `Stress` as a test calls it. The manual's page on stress quotes the first protocol and its tests.

use std::error::Error;

use rumorlab::{Callee, Definition, Lab, Payload, Plan, Protocol, Setup, Stress, Turn};
use rumorlab::{ErrorKind, Experiment};

/// The source writes a new version in each round, and every node pushes its own.
#[derive(Clone)]
struct Register {
    is_mended: bool,
}

#[derive(Clone, Debug, Default)]
struct Replica {
    version: u64,
    highest_seen: u64,
}

#[derive(Clone, Debug)]
struct Version(u64);

impl Payload for Version {}

impl Protocol for Register {
    type Node = Replica;
    type Push = Version;
    type Answer = ();

    fn start(&self, _: &mut Turn) -> Replica {
        Replica::default()
    }

    fn plan(&self, node: &mut Replica, turn: &mut Turn) -> Plan<Version, ()> {
        node.version += u64::from(turn.rumor.is_some());
        node.highest_seen = node.highest_seen.max(node.version);
        Plan::answer(()).call(Callee::Random, Some(Version(node.version)))
    }

    fn hear_push(&self, node: &mut Replica, Version(version): Version) {
        if !self.is_mended || version > node.version {
            node.version = version;
        }
    }
}

fn lab(is_mended: bool) -> Lab {
    let build = move |_: &mut Setup| Ok(Register { is_mended });
    let register = Definition::new("register", "spreads versions", build).runs_for(20).debug();
    Lab::new().with(register.always("versions only rise", |_, now| {
        match now.iter().find(|node| node.state.version < node.state.highest_seen) {
            Some(node) => Err(format!("{:?} has gone back", node.address)),
            None => Ok(()),
        }
    }))
}

fn versions_only_rise() -> Result<(), Box<dyn Error>> {
    let scenario = lab(false).parse("protocol = 'register'\nfaults.loss = 0.1")?;
    Stress::new(&scenario).runs(200).check()?;
    Ok(())
}

/// The counterexample, and the case after it.
#[track_caller]
fn parts(error: &str) -> (&str, &str) {
    let (counterexample, case) = error.split_at(error.find("# stress = ").expect(error));
    assert!(counterexample.trim_end().lines().count() <= 40, "{error}");
    assert!(error.lines().all(|line| line.chars().count() <= 120), "{error}");
    (counterexample, case)
}

#[test]
fn a_faulty_protocol_fails_with_a_case_that_fails_until_it_is_mended() -> Result<(), Box<dyn Error>>
{
    let error = versions_only_rise().unwrap_err();
    let text = error.to_string();
    assert_eq!(format!("{error:?}"), text);
    let (counterexample, case) = parts(&text);

    let again = Stress::case(&lab(false), case)?.check().unwrap_err();
    assert!(again.kind() == ErrorKind::Failed && counterexample.starts_with(&again.to_string()));
    Stress::case(&lab(true), case)?.check()?;

    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/stress.md"))?;
    let manual = manual.split("\n## The command").next().unwrap();
    let blocks =
        manual.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    let blocks = Vec::from_iter(blocks);
    assert_eq!(blocks.len(), 3);
    for (language, block) in blocks {
        let source = if language == "rust" { include_str!("stress.rs") } else { &text };
        for part in block.split(['\n', '…']).map(str::trim) {
            assert!(source.contains(part), "{part:?} is not in:\n{text}");
        }
    }
    Ok(())
}

#[test]
fn a_fault_that_needs_the_protocols_own_adversary_is_found_and_shrunk() -> Result<(), Box<dyn Error>>
{
    // The adversary holds each reply back for as long as it can. Random order hears most at once.
    let register = Definition::new("register", "", |_| Ok(Register { is_mended: true }))
        .runs_for(3)
        .adversary(|_, step| step.kind == rumorlab::Step::Finish)
        .always("few replies are under way", |_, now| match now.answers().count() {
            count @ 32.. => Err(format!("{count} are")),
            _ => Ok(()),
        });
    let lab = Lab::new().with(register);
    let steps = "protocol = 'register'\ntiming = { mode = 'steps', slack = 2 }";
    let text = Stress::new(&lab.parse(steps)?).runs(200).check().unwrap_err().to_string();
    let (_, case) = text.split_at(text.find("# stress = ").expect(&text));
    assert!(case.contains("\"tailored\"") && case.contains("slack = 0"), "{text}");
    assert_eq!(Stress::case(&lab, case)?.check().unwrap_err().kind(), ErrorKind::Failed);
    Ok(())
}

/// The source pushes its value in one round only, so a single fault can keep it from a node.
#[derive(Clone)]
struct Once {
    round: u64,
}

#[derive(Clone, Debug)]
struct Value {
    has_it: bool,
    rounds: u64,
}

impl Protocol for Once {
    type Node = Value;
    type Push = ();
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Value {
        Value { has_it: turn.rumor.is_some(), rounds: 0 }
    }

    fn plan(&self, node: &mut Value, turn: &mut Turn) -> Plan<(), ()> {
        node.rounds = turn.round;
        match node.has_it && turn.round == self.round {
            true => Plan::answer(()).call(Callee::Random, Some(())),
            false => Plan::answer(()),
        }
    }

    fn hear_push(&self, node: &mut Value, (): ()) {
        node.has_it = true;
    }
}

fn once(round: u64) -> Definition<Once> {
    Definition::new("once", "pushes once", move |_| Ok(Once { round }))
        .eventually("all have it", |_, now| match now.iter().find(|node| !node.state.has_it) {
            Some(node) => Err(format!("{:?} lacks it", node.address)),
            None => Ok(()),
        })
        .debug()
}

fn on_two_nodes(definition: Definition<Once>, settings: &str) -> Stress {
    let text = format!("protocol = 'once'\nnodes = 2\n{settings}");
    Stress::new(&Lab::new().with(definition).parse(&text).unwrap())
}

#[test]
fn a_counterexample_has_a_fault_of_long_ago_and_is_the_same_on_any_threads() {
    let definition = || {
        let is_late =
            |_: &Once, now: rumorlab::GlobalState<Once>| now.iter().all(|node| node.round > 30);
        once(10).runs_for(70).sometimes("it is late", is_late)
    };
    let stress = on_two_nodes(definition(), "faults.loss = 0.1");
    let [text, on_three] = [1, 3]
        .map(|threads| stress.clone().runs(200).threads(threads).check().unwrap_err().to_string());
    assert_eq!(text, on_three);
    let mut rest = parts(&text).0;
    for part in [
        "#0 loses its call to #1",
        "lines left out",
        "\"it is late\" holds for the first time",
        "lines left out",
        "makes no call → rounds: 70\n",
        "has_it: false",
        "the protocol has come to its end",
    ] {
        rest = rest.split_once(part).unwrap_or_else(|| panic!("{part:?} is missing:\n{text}")).1;
    }

    let stress = on_two_nodes(definition(), "faults.churn = { up = 6, down = 2 }");
    let text = stress.runs(200).check().unwrap_err().to_string();
    assert!(parts(&text).0.contains("#1 is away, and misses a call of #0"), "{text}");
}

#[test]
fn an_eventually_gets_ten_times_the_rounds_before_it_counts_as_broken() {
    let check = |round, settings| on_two_nodes(once(round), settings).runs(1).check();
    check(2900, "").unwrap();
    check(2900, "timing.mode = 'live'").unwrap();
    let error = check(3100, "").unwrap_err().to_string();
    assert!(parts(&error).0.contains("stress cuts it off"), "{error}");
    let error = check(400, "max_rounds = 40").unwrap_err().to_string();
    assert!(parts(&error).0.contains("it has reached `max_rounds`"), "{error}");
}

#[test]
fn properties_and_series_see_who_is_away() {
    let observed = once(3)
        .runs_for(3)
        .series("away", "away", |_, nodes| nodes.iter().filter(|node| node.is_away).count() as f64)
        .metric("has_it", "has it", |_, nodes| nodes.count(|node| node.has_it));
    let text = "protocol = 'once'\nnodes = 2\ntrials = 20\nfaults.churn = { up = 2, down = 2 }";
    let records = Experiment::new(&Lab::new().with(observed).parse(text).unwrap()).run().unwrap();
    let seen = std::collections::BTreeSet::from_iter(records.iter().map(|record| {
        let away = record.series.as_ref().unwrap()["away"][3].unwrap();
        (away as u8, record.metric("has_it").unwrap() as u8)
    }));
    assert_eq!(Vec::from_iter(seen), [(0, 2), (1, 1)]);

    let watched = Definition::new("once", "pushes once", |_| Ok(Once { round: 0 }))
        .runs_for(9)
        .sometimes("a node is away", |_, now| now.iter().any(|node| node.is_away))
        .always("rounds agree", |_, now| {
            let is_right = now.iter().all(|node| node.is_away || node.round == node.state.rounds);
            is_right.then_some(()).ok_or_else(String::new)
        });
    let churn = "faults.churn = { up = 2, down = 2 }\ntiming = { mode = 'steps', slack = 3 }";
    on_two_nodes(watched, churn).runs(4).check().unwrap();
}

#[test]
fn a_test_that_shows_nothing_is_an_error_too() {
    let kind = |stress: Stress| stress.check().unwrap_err().kind();
    let never = || on_two_nodes(once(1).runs_for(2).sometimes("never", |_, _| false), "");
    assert_eq!(kind(never().runs(3)), ErrorKind::Inconclusive);
    assert_eq!(kind(never().threads(0)), ErrorKind::Input);
    assert_eq!(kind(never().seconds(-1)), ErrorKind::Input);
    // One run of this size would take minutes.
    let large = "protocol = 'jpp'\nnodes = 4096".parse().unwrap();
    assert_eq!(kind(Stress::new(&large).seconds(0.02)), ErrorKind::Inconclusive);
}
