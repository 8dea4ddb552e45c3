//! A user's protocol that is registered, with stored addresses, phases, keys and metrics.

use rumorlab::{
    Activity, Address, Callee, Definition, Engine, Experiment, Key, KeyError, Lab, Payload, Plan,
    Protocol, Record, Rumor, Setup, TimingMode, Turn,
};

use crate::support::*;

/// Each node asks a random partner for its address, and then calls that node `visits` times, with
/// the rumor going both ways. It keeps the address for further rumors.
#[derive(Clone)]
struct Visitor {
    visits: u32,
}

#[derive(Clone)]
struct Node {
    host: Option<Address>,
    is_visiting: bool,
    visits_made: u32,
    was_called: bool,
}

#[derive(Clone, Copy)]
struct Card(Address, Option<Rumor>);

impl Payload for Card {
    fn rumor(&self) -> Option<Rumor> {
        self.1
    }

    fn pointer(&self) -> Option<Address> {
        Some(self.0)
    }
}

impl Protocol for Visitor {
    type Node = Node;
    type Push = Option<Rumor>;
    type Answer = Card;

    const PHASES: &'static [&'static str] = &["asking", "visiting"];

    fn start(&self, _: &mut Turn) -> Node {
        Node { host: None, is_visiting: false, visits_made: 0, was_called: false }
    }

    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Option<Rumor>, Card> {
        let callee = node.host.map_or(Callee::Random, Callee::Stored);
        Plan::answer(Card(turn.address, turn.rumor)).call(callee, Some(turn.rumor))
    }

    fn hear_push(&self, node: &mut Node, _: Option<Rumor>) {
        node.was_called = true;
    }

    fn hear_reply(&self, node: &mut Node, Card(address, _): Card) {
        node.host = Some(address);
    }

    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        node.visits_made += u32::from(node.is_visiting);
        node.is_visiting = true;
    }

    fn activity(&self, node: &Node) -> Activity {
        if node.visits_made < self.visits { Activity::Busy } else { Activity::Done }
    }

    fn phase(&self, node: &Node) -> u8 {
        node.is_visiting.into()
    }

    fn next_rumor(&self, node: &mut Node, _: &mut Turn) {
        node.visits_made = 0;
    }
}

fn named(name: &str) -> Definition<Visitor> {
    let build = |setup: &mut Setup| {
        let visits = setup.get("visits")?;
        assert!(visits != 13, "unlucky");
        if u64::from(visits) > setup.nodes() {
            let error = KeyError::new(&["visits", "nodes"], "more visits than nodes");
            return Err(error.help("stay at home"));
        }
        if visits == 1 {
            setup.warn(KeyError::new(&["visits"], "one visit is few"));
            setup.no_effect("gift", "more than one visit");
        }
        Ok(Visitor { visits })
    };
    Definition::new(name, "visits one node again and again", build)
}

fn lab() -> Lab {
    Lab::new().with(
        named("visitor")
            .key(Key::whole("visits", 1..=100).default(3))
            .key(Key::word("gift", &["wine", "flowers"]).default("wine"))
            .metric("visits", "visits", |_, nodes| {
                nodes.iter().map(|node| f64::from(node.state.visits_made)).sum()
            })
            .metric("called", "nodes called", |_, nodes| nodes.count(|node| node.was_called))
            .metric("survivors", "survivors", |_, nodes| {
                nodes.iter().filter(|node| !node.has_crashed).count() as f64
            })
            .metric("undefined", "undefined", |_, _| f64::NAN)
            .phase_ends(|_| vec![1])
            .modes([TimingMode::Rounds, TimingMode::Poisson, TimingMode::Live]),
    )
}

fn visit_on(engine: Engine, keys: &str) -> Vec<Record> {
    let scenario = lab().parse(&format!("protocol = 'visitor'; {keys}").replace("; ", "\n"));
    Experiment::new(&scenario.unwrap()).engine(engine).threads(3).run().unwrap()
}

/// The records, which are the same on both engines.
fn visit(keys: &str) -> Vec<Record> {
    let records = visit_on(Engine::Direct, keys);
    assert_same(&visit_on(Engine::Actors, keys), &records);
    records
}

#[test]
fn a_key_is_swept_and_the_phases_and_metrics_follow_it() {
    for (record, visits) in visit("nodes = 50; sweep.visitor.visits = [2, 5]").iter().zip([2, 5]) {
        let phases = record.phases.iter().flatten().map(|it| (&*it.name, it.calls, it.last_round));
        let expected = [("asking", 50, Some(1)), ("visiting", 50 * visits, Some(1 + visits))];
        assert_eq!(Vec::from_iter(phases), expected);
        assert_eq!((record.rounds, record.stop), (1 + visits, rumorlab::Stop::Finished));
        assert_eq!(record.metrics.as_ref().unwrap()["visits"], 50 * visits);
        assert_eq!((record.metric("survivors"), record.metric("undefined")), (Some(50.0), None));
    }
}

#[test]
fn stored_addresses_are_called_and_kept_for_further_rumors() {
    let [short, long] = [2, 50].map(|visits| {
        visit(&format!("nodes = 2000; rumor.count = 3; visitor.visits = {visits}")).remove(0)
    });
    // With random partners nearly all would be called. A share of 1/e is nobody's host.
    assert_eq!(short.metric("called"), long.metric("called"));
    assert_near(long.metric("called").unwrap(), 2000.0 * (1.0 - (-1f64).exp()), 0.05);
    assert_eq!(Vec::from_iter(short.rumors.unwrap().iter().map(|rumor| rumor.rounds)), [3, 2, 2]);
}

#[test]
fn metrics_see_who_has_crashed() {
    let record = visit("nodes = 200; faults = { crash = 0.3, crash_until = 9 }").remove(0);
    assert!(record.crashed > 0);
    assert_eq!(record.metric("survivors"), Some((200 - record.crashed) as f64));
}

#[test]
fn on_poisson_clocks_a_round_is_one_tick_and_the_protocol_can_end_the_run() {
    let record = visit("nodes = 50; timing.mode = 'poisson'").remove(0);
    assert_eq!((record.calls, record.metric("visits")), (200, Some(150.0)));
    assert_eq!(record.stop, rumorlab::Stop::Finished);
}

#[test]
fn in_live_mode_metrics_leave_out_what_threads_did_after_the_end() {
    let keys = "nodes = 20; max_rounds = 3; visitor.visits = 20; trials = 5";
    let live = "timing = { mode = 'live', slack = 'unbounded' }";
    for record in visit_on(Engine::Actors, &format!("{keys}; {live}")) {
        // No node has started a fourth round, so none has made more than two visits.
        assert!(record.metric("visits").unwrap() <= 40.0, "{record:?}");
    }
}

#[test]
fn its_keys_get_the_errors_and_warnings_of_any_other() {
    for (keys, expected) in [
        (
            "visitor.visits = 0",
            &["`visitor.visits` must be a whole number from 1 to 100", ":1:"][..],
        ),
        ("visitor.visit = 2", &["did you mean `visitor.visits`"]),
        ("visitor.gift = 'whine'", &["`visitor.gift` must be", "`wine`"]),
        ("protocol = 'visitor'; nodes = 2", &["more visits than nodes", "nodes = 2", "at home"]),
        ("protocol = 'visitor'; visitor.visits = 13", &["visitor cannot be built", "unlucky"]),
    ] {
        let message = lab().parse(&keys.replace("; ", "\n")).unwrap_err().to_string();
        assert!(expected.iter().all(|part| message.contains(part)), "{keys}\n{message}");
    }
    let warnings = |toml| String::from_iter(lab().parse(toml).unwrap().warnings());
    assert!(
        warnings("protocol = 'push'\nvisitor.visits = 2")
            .contains("it needs `protocol` to be `visitor`")
    );
    let both = warnings("protocol = 'visitor'\nvisitor = { visits = 1, gift = 'flowers' }");
    assert!(both.contains("one visit is few") && both.contains("needs more than one visit"));
    assert_eq!(warnings("protocol = 'visitor'\nvisitor.gift = 'flowers'"), "");
}

#[test]
fn a_scenario_that_does_not_use_it_resolves_as_in_the_stock_program() {
    assert_eq!(lab().parse("visitor.visits = 3").unwrap().to_toml(), scenario("").to_toml());
    assert!(lab().parse("protocol = 'visitor'").unwrap().to_toml().contains("visits = 3"));
}

#[test]
fn a_faulty_definition_is_refused_with_its_cause() {
    let key = || Key::whole("visits", 1..=9).default(1);
    for (definition, cause) in [
        (named("pushpull"), "`push-pull` is taken"),
        (named("push-sum"), "`push-sum` is taken"),
        (named("patience"), "a key of every scenario"),
        (named("faults"), "a key of every scenario"),
        (named("a.b"), "small letters"),
        (named("a").key(key()).key(key()), "the key `visits` twice"),
        (named("a").key(key().default(10)), "from 1 to 9, not 10"),
        (named("a").key(key().stress([0])), "from 1 to 9, not 0"),
        (named("a").key(key().excludes("other")), "excludes `a.other`"),
        (named("a").shares_key("jpp.c9"), "no protocol's key"),
        (named("a").metric("Big", "", |_, _| 0.0), "the metric \"Big\""),
        (named("a").modes([]), "no timing mode"),
        (named("a"), "reads `visits`, but declares no such key"),
        (named("a").key(Key::whole("visits", 1..=9)), "a needs `a.visits`"),
        (named("a").key(Key::boolean("visits").default(true)), "cannot read `a.visits`"),
        (named("a").key(key()).modes([TimingMode::Live]), "`timing.mode` to be `live`"),
    ] {
        let message = Lab::new().with(definition).parse("protocol = 'a'").unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
