pub(crate) mod planted;

use std::{
    path::Path,
    sync::Arc,
    time::{Duration, Instant},
};

use planted::Planted;
use tempfile::TempDir;

use super::{checker::Depth, compare::Reference, shrink::Shrinker, watchdog::Watchdog, *};
use crate::{
    Callee, Definition, Engine, Plan, Protocol, Record, Rumor, Scenario, Turn,
    engine::{Control, Driver, Watching},
    network::TimingMode,
    run::Trial,
    scenario::{KeyTable, Point, Source},
};

const CORES: usize = 2;

fn drawing(seed: u64) -> Drawing {
    Drawing { keys: KeyTable::built_in().clone(), seed, only: None }
}

fn drawn(seed: u64, count: u64) -> impl Iterator<Item = (Case, LoadedCase)> {
    let loaded = (0..count).map(move |index| drawing(seed).case(index, CORES).unwrap());
    loaded.map(|loaded| (loaded.case.clone(), loaded))
}

fn for_runs(campaign: &mut Campaign, runs: u64) -> Option<Finding> {
    campaign.run(Limits { runs: Some(runs), ..Limits::default() }, &|_| ()).unwrap()
}

fn shrunk(checker: &CaseChecker, mut case: Case, mut violation: Violation) -> (Case, Violation) {
    let deadline = Instant::now() + Duration::from_secs(3600);
    assert!(Shrinker { checker, threads: CORES, deadline }.shrink(&mut case, &mut violation));
    (case, violation)
}

fn run(point: &Point, engine: Engine, threads: usize) -> Trial {
    let control = Control { tree: true, ..Control::on(threads) };
    point.run(0, Driver::Engine(engine), &control).unwrap()
}

#[test]
fn the_engines_give_the_same_record_and_tree_on_any_number_of_threads() {
    for (case, loaded) in drawn(2, 200).filter(|(_, loaded)| !loaded.point.is_live()) {
        let expected = run(&loaded.point, Engine::Direct, 1);
        for (engine, threads) in [(Engine::Actors, 1), (Engine::Actors, 3), (Engine::Direct, 2)] {
            let trial = run(&loaded.point, engine, threads);
            let is_same = Record { run: expected.record.run.clone(), ..trial.record }
                == expected.record
                && trial.tree == expected.tree;
            assert!(is_same, "{engine:?} on {threads} threads:\n{}", case.text());
        }
    }
}

#[test]
fn with_slack_0_any_durations_and_live_mode_give_the_counts_of_the_plain_barrier() {
    let mut modes = Vec::new();
    for (case, LoadedCase { mut point, .. }) in drawn(3, 200) {
        let timing = &mut point.conditions.timing;
        (timing.slack, timing.sample) = (0, None);
        if matches!(timing.mode, TimingMode::Poisson | TimingMode::Timers)
            || timing.plain_round_time().is_some()
        {
            continue;
        }
        modes.push(timing.mode);
        let record = run(&point, Engine::Actors, case.header.threads).record;
        let plain = run(&Reference::PLAIN_BARRIER.point(&point), Engine::Direct, 1).record;
        assert!(record.without_times().same_result(&plain.without_times()), "{}", case.text());
    }
    for mode in [TimingMode::Live, TimingMode::Rounds, TimingMode::Steps] {
        assert!(modes.contains(&mode), "{mode:?}");
    }
}

#[test]
fn steps_that_live_threads_take_after_the_end_do_not_reach_the_record() {
    // One thread can reach the round limit before the other has drawn its roles.
    let scenario: Scenario = "seed = 568144\nnodes = 3\nmax_rounds = 37\n\
         topology = { kind = 'power-law', degree = 0.8, exponent = 2.1 }\n\
         faults.churn = { up = 1, down = 2.5 }\ntiming = { mode = 'live', sample = 1 }"
        .parse()
        .unwrap();
    let (point, control) = (&scenario.points()[0], Control { journal: true, ..Control::on(2) });
    for _ in 0..100 {
        let live = point.run(0, Driver::Engine(Engine::Actors), &control).unwrap();
        let journal = live.journal.unwrap();
        let replay = point.run(0, Driver::Replay(&journal), &control).unwrap();
        assert_eq!(live.record.jpp, replay.record.jpp);
    }
}

#[test]
fn the_cases_use_every_key_and_every_name() {
    let texts = String::from_iter(drawn(1, 1000).map(|(case, _)| case.text()));
    let mut table = String::new();
    for line in "".parse::<Scenario>().unwrap().to_toml().lines().filter(|line| !line.is_empty()) {
        let word = line.trim_start_matches("# ").split([' ', ':']).next().unwrap();
        match word.strip_prefix('[') {
            Some(name) => table = name.replace(']', "."),
            // No graph file is drawn, since the engine cannot tell it from a generated graph.
            None if ["name", "trials", "path", "format", "columns", "header", "regions.column"]
                .contains(&word) => {}
            // No built-in protocol reads it, so the test of `runs_for` draws it.
            None if word == "rounds" => {}
            None => assert!(texts.contains(&format!("\n{table}{word} = ")), "{table}{word}"),
        }
    }
    let names = "jpp eager-jpp cluster push pull push-pull median-counter mongering push-sum name-dropper memberlist timers quasirandom no-repeat random \
                 retry auto counter coin complete star ring hypercube gnp regular preferential \
                 power-law paper poisson live steps adversary tailored unbounded exponential uniform log-normal pareto";
    for name in names.split(' ') {
        assert!(texts.replace('"', "'").contains(&format!("'{name}'")), "{name}");
    }
    assert!(texts.contains("\nnodes = 2\n"));
}

#[test]
fn a_modest_batch_breaks_no_rule_and_reaches_every_event() {
    let mut campaign =
        Campaign::new(CaseChecker::new(Control::on(CORES)), Cases::Drawn(drawing(1)));
    if let Some(finding) = for_runs(&mut campaign, 300) {
        panic!("{finding}\n{}", finding.case.as_ref().unwrap().text());
    }
    let listed = OCCURRENCES.iter().flat_map(|(_, events)| events.iter().map(|&(event, _)| event));
    assert_eq!(campaign.coverage.reached(), Vec::from_iter(listed));
}

fn open(file: &Path) -> SavedCase {
    SavedCase::read(KeyTable::built_in(), Source::file(file).unwrap(), &[]).unwrap()
}

/// The first rule that the saved case breaks in up to 100 runs.
fn repeat(checker: CaseChecker, file: &Path) -> Option<Rule> {
    let mut campaign = Campaign::new(checker, Cases::Saved(Box::new(open(file))));
    for_runs(&mut campaign, 100).map(|finding| finding.violation.rule)
}

fn with_defect(defect: Planted) -> CaseChecker {
    defect.checker(Control::on(CORES))
}

#[test]
fn each_planted_defect_is_caught_shrunk_and_repeatable() {
    for (defect, rules) in [
        (Planted::EarlyBarrier, &[Rule::Slack][..]),
        // Either the caller or another node is the first to go on without the reply.
        (Planted::DroppedReply, &[Rule::Calls, Rule::Slack]),
        (Planted::DoubledDelivery, &[Rule::Calls]),
    ] {
        let (checker, folder) = (with_defect(defect), TempDir::new().unwrap());
        // In live mode races decide which rule breaks first, so it has tests of its own.
        let (case, violation) = drawn(1, 100)
            .filter(|(_, loaded)| !loaded.point.is_live())
            // With slack, the plain barrier would become another schedule.
            .filter(|(_, loaded)| loaded.point.conditions.timing.plain_round_time().is_none())
            .find_map(|(case, loaded)| {
                Some((case, checker.check(&loaded, Depth::Audit).unwrap().1?))
            })
            .unwrap();
        let (case, violation) = shrunk(&checker, case, violation);
        let rule = violation.rule;
        assert!(rules.contains(&rule), "{defect:?}: {violation}");

        let file = case.save(folder.path(), "case").unwrap();
        let text = std::fs::read_to_string(&file).unwrap();
        let nodes = open(&file).loaded.point.conditions.nodes;
        let given = text.lines().take_while(|line| !line.is_empty());
        assert!(nodes <= 5 && given.count() <= 8, "{defect:?}:\n{text}");

        assert_eq!(repeat(checker, &file), Some(rule));
        assert_eq!(repeat(CaseChecker::new(Control::on(CORES)), &file), None);
    }
}

fn case(settings: &[(&'static str, &str)]) -> Case {
    let settings = [("protocol", "'push-pull'"), ("seed", "1")].iter().chain(settings);
    let settings = settings.map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
    Case { keys: KeyTable::built_in().clone(), header: Header::new(2, 1), settings }
}

#[test]
fn an_early_barrier_is_caught_in_live_mode_and_in_steps() {
    for mode in ["'live'", "'steps'"] {
        let loaded =
            case(&[("nodes", "20"), ("timing.mode", mode), ("timing.slack", "0")]).load().unwrap();
        let checker = with_defect(Planted::EarlyBarrier);
        let violations = (0..100).filter_map(|_| checker.check(&loaded, Depth::Audit).unwrap().1);
        // The audit and the journal can see a race's steps in different orders, so now and then
        // only the replay finds the early step.
        let rule = violations.map(|violation| violation.rule).find(|&rule| rule != Rule::Replay);
        assert_eq!(rule, Some(Rule::Slack), "{mode}");
    }
}

#[test]
fn a_call_that_overtakes_its_callees_tick_is_caught_in_live_mode() {
    let loaded = case(&[("nodes", "20"), ("timing.mode", "'live'")]).load().unwrap();
    let checker = with_defect(Planted::CallBeforeTick);
    let violations = (0..100).filter_map(|_| checker.check(&loaded, Depth::Audit).unwrap().1);
    let mut overtakings =
        violations.filter(|violation| violation.detail.contains("and finds node"));
    assert_eq!(overtakings.next().map(|violation| violation.rule), Some(Rule::Slack));
}

#[test]
fn a_fifth_of_the_cases_run_in_live_mode_and_a_tenth_in_steps() {
    let modes =
        Vec::from_iter(drawn(1, 600).map(|(_, loaded)| loaded.point.conditions.timing.mode));
    let count = |mode| modes.iter().filter(|&&other| other == mode).count();
    assert!(count(TimingMode::Live) >= 120 && count(TimingMode::Steps) >= 60);
}

#[test]
fn a_permit_lost_in_live_mode_is_a_hang_that_names_the_waiting_node() {
    let checker = CaseChecker { watchdog: Watchdog::new(50), ..with_defect(Planted::LostPermit) };
    let large = case(&[("nodes", "9"), ("timing.mode", "'live'")]);
    let violation = checker.check(&large.clone().load().unwrap(), Depth::Audit).unwrap().1.unwrap();
    assert!(violation.detail.contains("node 1 waits for its tick for round 2"), "{violation}");

    let (kept, violation) = shrunk(&checker, large, violation);
    assert_eq!((kept.number("nodes"), violation.rule), (Some(9), Rule::Ending));
}

/// Runs the case, and gives the rule that the audit finds broken once its record is changed.
fn audited(loaded: &LoadedCase) -> impl Fn(fn(&mut Record)) -> Option<Rule> + use<> {
    let watcher = Arc::new(watcher::StressWatcher::new(loaded, Default::default()));
    let control = Control { watching: Watching::by(watcher.clone()), ..Control::on(1) };
    let record = loaded.point.run(0, Driver::Engine(Engine::Actors), &control).unwrap().record;
    move |change| {
        let mut record = record.clone();
        change(&mut record);
        watcher.notes().audit.close(&record).err().map(|violation| violation.rule)
    }
}

#[test]
fn a_wrong_series_and_a_goal_that_is_passed_over_are_noticed() {
    let rule = audited(&case(&[("nodes", "6"), ("protocol", "'push-sum'")]).load().unwrap());
    assert_eq!(rule(|_| ()), None);
    assert_eq!(
        rule(|record| record.series.as_mut().unwrap().get_mut("error").unwrap().swap(2, 9)),
        Some(Rule::Series)
    );
    assert_eq!(rule(|record| record.rounds_to_goal = Some(1)), Some(Rule::Series));
    let stall = |record: &mut Record| {
        (record.stop, record.rounds_to_goal, record.time_to_goal) =
            (crate::Stop::Stalled, None, None)
    };
    assert_eq!(rule(stall), Some(Rule::Series));
}

fn keys_with_runs_for() -> Arc<KeyTable> {
    KeyTable::built_in().with(vec![crate::protocol::tests::highest::definition().into()]).unwrap()
}

#[test]
fn runs_of_fixed_length_are_drawn_in_every_mode_and_break_no_rule() {
    let drawing = Drawing { keys: keys_with_runs_for(), seed: 1, only: Some("highest".into()) };
    let (checker, mut modes) = (CaseChecker::new(Control::on(CORES)), Vec::new());
    for index in 0..80 {
        let loaded = drawing.case(index, CORES).unwrap();
        let case = &loaded.case;
        if let (_, Some(violation)) = checker.check(&loaded, Depth::Audit).unwrap() {
            panic!("{violation}\n{}", case.text());
        }
        assert!(case.settings.contains_key("rounds"));
        modes.push(loaded.point.conditions.timing.mode);
    }
    use TimingMode::*;
    assert!([Rounds, Live, Steps, Timers, Poisson].iter().all(|mode| modes.contains(mode)));
}

#[test]
fn a_run_that_ends_before_or_after_its_last_round_is_noticed() {
    for mode in ["'rounds'", "'timers'", "'steps'", "'poisson'"] {
        let slack = if mode == "'steps'" { "2" } else { "0" };
        let keys = [
            ("protocol", "'highest'"),
            ("nodes", "6"),
            ("timing.mode", mode),
            ("timing.slack", slack),
        ];
        let loaded = Case { keys: keys_with_runs_for(), ..case(&keys) }.load().unwrap();
        for (rounds, broken) in [(12, None), (8, Some(Rule::Counts)), (16, Some(Rule::Counts))] {
            let watcher = Arc::new(watcher::StressWatcher::new(&loaded, Default::default()));
            let control = Control { watching: Watching::by(watcher.clone()), ..Control::on(1) };
            let mut point = loaded.point.clone();
            point.conditions.rounds = Some(rounds);
            let trial = point.run(0, Driver::Engine(Engine::Actors), &control).unwrap();
            let violation = watcher.notes().audit.close(&trial.record).err();
            assert_eq!(violation.map(|violation| violation.rule), broken, "{mode}, {rounds}");
        }
    }
}

#[test]
fn wrong_figures_of_a_stream_are_noticed() {
    let stream = [("protocol", "'memberlist'"), ("rumor.count", "5"), ("rumor.every", "1")];
    let loaded = case(&[&stream[..], &[("nodes", "9"), ("timing.mode", "'timers'")]].concat());
    let check = audited(&loaded.load().unwrap());
    assert_eq!(check(|_| ()), None);
    assert_eq!(
        check(|record| record.stream.as_mut().unwrap().delivered_share -= 0.01),
        Some(Rule::Stream)
    );
    assert_eq!(
        check(|record| *record.stream.as_mut().unwrap().delay.p90.as_mut().unwrap() *= 1.01),
        Some(Rule::Stream)
    );
    assert_eq!(check(|record| record.stream.as_mut().unwrap().copies += 9), Some(Rule::Counts));
    assert_eq!(check(|record| record.late_replies = Some(1)), Some(Rule::Counts));
}

#[test]
fn each_comparison_notices_a_difference() {
    let point = case(&[("nodes", "8")]).load().unwrap().point;
    let changed = |change: fn(&mut Trial)| {
        let mut trial = run(&point, Engine::Direct, 1);
        change(&mut trial);
        trial
    };
    let original = changed(|_| ());
    for (reference, rule, minds_timing) in [
        (Reference::DIRECT, Rule::Engines, true),
        (Reference::REPLAY, Rule::Replay, true),
        (Reference::PLAIN_BARRIER, Rule::Barrier, false),
    ] {
        let compare = |change| reference.compare(&original, &changed(change));
        let violation = compare(|trial| trial.record.crashed = 3).unwrap_err();
        assert!(violation.rule == rule && violation.detail.starts_with("`crashed` is 0"));
        assert_eq!(compare(|trial| trial.record.time = None).is_err(), minds_timing);
        assert_eq!(compare(|trial| trial.tree = None).is_err(), minds_timing);
    }
}

#[test]
fn a_case_is_saved_with_its_graph_file_and_replaces_no_other() {
    let [source, folder] = [(); 2].map(|()| TempDir::new().unwrap());
    let graph = source.path().join("kite.edges");
    std::fs::write(&graph, "a b\nb c\nc a\nc d\nd e\n").unwrap();
    let case = case(&[("topology.path", &format!("'{}'", graph.display()))]);
    let [first, second] = [(); 2].map(|()| case.save(folder.path(), "case").unwrap());
    assert!(first.ends_with("case.toml") && second.ends_with("case-2.toml"));

    let original = case.clone().load().unwrap();
    drop(source);
    let loaded = [original, open(&second).loaded];
    assert_eq!(loaded[1].case.header, case.header);
    let [drawn, saved] = loaded.map(|loaded| run(&loaded.point, Engine::Direct, 1));
    assert!(drawn.record.same_result(&saved.record) && drawn.tree == saved.tree);
}

#[test]
fn a_saved_case_has_every_default_and_is_the_run_that_was_drawn() {
    let folder = TempDir::new().unwrap();
    for (case, drawn) in drawn(4, 60).filter(|(_, loaded)| !loaded.point.is_live()) {
        let file = case.save(folder.path(), "case").unwrap();
        let text = std::fs::read_to_string(&file).unwrap();
        for key in ["fanout", "timing.mode", "topology.kind", "faults.loss", "rumor.bits"] {
            assert!(text.contains(&format!("\n{key} = ")), "{key} is missing from:\n{text}");
        }
        let [drawn, saved] =
            [drawn, open(&file).loaded].map(|case| run(&case.point, Engine::Direct, 1).record);
        assert!(drawn.same_result(&saved), "{text}");
    }
}

#[test]
fn a_saved_case_is_cut_off_as_its_run_was() {
    let folder = TempDir::new().unwrap();
    for (settings, is_cut_off) in [(&[][..], true), (&[("max_rounds", "900")], false)] {
        let mut case = case(settings);
        case.header.properties = true;
        let saved = open(&case.save(folder.path(), "case").unwrap()).loaded;
        assert_eq!((saved.case.header, saved.cut_off.is_some()), (case.header, is_cut_off));
    }
}

/// The counts are those that version 0.3.0 gives for these files.
#[test]
fn a_case_of_an_old_format_is_the_run_that_it_was() {
    for (name, rounds, calls) in
        [("format-2", 7, 14), ("format-1-memberlist", 13, 96), ("format-2-push-sum", 39, 468)]
    {
        let file = format!("{}/tests/fixtures/stress-case-{name}.toml", env!("CARGO_MANIFEST_DIR"));
        let record = run(&open(Path::new(&file)).loaded.point, Engine::Direct, 1).record;
        assert_eq!((record.rounds, record.calls), (rounds, calls), "{name}");
    }
}

#[test]
fn a_run_of_a_scenario_is_the_one_that_its_case_gives_and_small_ones_come_first() {
    let scenario =
        "protocol = 'push-pull'\ntiming = { mode = 'steps', slack = 3 }".parse().unwrap();
    let variations = Variations::new(scenario, None).unwrap();
    let mut sizes = Vec::new();
    for number in 0..60 {
        let loaded = variations.case(number, CORES).unwrap();
        let case = &loaded.case;
        let (name, text) = ("case", case.compact_text().unwrap());
        let read = SavedCase::read(&case.keys, Source::text(name, &text), &[]).unwrap().loaded;
        let [drawn, read] = [&loaded, &read].map(|case| run(&case.point, Engine::Direct, 1).record);
        assert!(drawn.same_result(&read), "{}", case.text());
        sizes.push(drawn.nodes);
    }
    assert!(sizes[..4].iter().all(|&nodes| nodes <= 8) && sizes.iter().any(|&nodes| nodes > 40));
}

#[test]
fn no_run_at_all_is_inconclusive() {
    let checker = CaseChecker::new(Control::on(CORES));
    let mut campaign = Campaign::new(checker, Cases::Drawn(drawing(1)));
    assert_eq!(campaign.verdict(None), Verdict::Inconclusive(vec!["no run was completed".into()]));
    assert!(for_runs(&mut campaign, 1).is_none());
    assert_eq!(campaign.verdict(None), Verdict::Passed);
}

/// Push, by nodes that claim to be idle and still begin to pull in their third round.
#[derive(Clone)]
struct FalselyIdle;

impl Protocol for FalselyIdle {
    type Node = ();
    type Push = Rumor;
    type Answer = Option<Rumor>;

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, (): &mut (), turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        let plan = Plan::answer(turn.rumor).idle();
        if turn.rumor.is_some() || turn.round >= 3 {
            plan.call(Callee::Random, turn.rumor)
        } else {
            plan
        }
    }
}

#[test]
fn a_false_promise_to_be_idle_is_caught() {
    let definition = Definition::new("falsely-idle", "", |_| Ok(FalselyIdle));
    let mut case = case(&[("nodes", "50"), ("protocol", "'falsely-idle'")]);
    case.keys = KeyTable::built_in().with(vec![definition.into()]).unwrap();
    let checked = CaseChecker::new(Control::on(CORES)).check(&case.load().unwrap(), Depth::Audit);
    let violation = checked.unwrap().1.unwrap();
    assert!(violation.rule == Rule::Engines && violation.detail.contains("idle"), "{violation}");
}

#[test]
fn off_the_strict_barrier_a_wrong_series_or_goal_is_caught() {
    for timing in [
        [("timing.mode", "'steps'"), ("timing.slack", "3")],
        [("timing.mode", "'poisson'"), ("fanout", "1")],
    ] {
        let settings = [&[("protocol", "'push-sum'"), ("nodes", "9")], &timing[..]].concat();
        let rule = audited(&case(&settings).load().unwrap());
        assert_eq!(rule(|_| ()), None);
        assert_eq!(
            rule(|record| record.series.as_mut().unwrap().get_mut("error").unwrap().swap(7, 9)),
            Some(Rule::Series)
        );
        let unmet = |record: &mut Record| {
            (record.stop, record.rounds_to_goal, record.time_to_goal) =
                (crate::Stop::Stalled, None, None)
        };
        assert!(rule(unmet).is_some());
    }
}

/// It takes every push to be of its own round, and panics at any other.
#[derive(Clone)]
struct InLockstep;

#[derive(Clone, Copy)]
struct OfRound(u64);

impl crate::Payload for OfRound {}

impl Protocol for InLockstep {
    type Node = u64;
    type Push = OfRound;
    type Answer = ();

    fn start(&self, _: &mut Turn) -> u64 {
        0
    }

    fn plan(&self, round: &mut u64, turn: &mut Turn) -> Plan<OfRound, ()> {
        *round = turn.round;
        Plan::answer(()).call(Callee::Random, Some(OfRound(turn.round)))
    }

    fn hear_push(&self, round: &mut u64, OfRound(theirs): OfRound) {
        assert!(theirs == *round, "a push of another round");
    }
}

#[test]
fn a_protocols_panic_is_shrunk_and_traced_and_shrinking_says_when_its_time_is_up() {
    let lab = crate::Lab::new().with(Definition::new("lockstep", "", |_| Ok(InLockstep)));
    let scenario = lab
        .parse("protocol = 'lockstep'\nnodes = 40\ntiming = { mode = 'steps', slack = 9 }")
        .unwrap();
    let find = |seconds| {
        let time_to_shrink = Duration::from_secs(seconds);
        let checker = CaseChecker { time_to_shrink, ..CaseChecker::new(Control::on(CORES)) };
        let cases = Cases::Varied(Box::new(Variations::new(scenario.clone(), None).unwrap()));
        let finding = for_runs(&mut Campaign::new(checker, cases), 9).unwrap();
        assert_eq!(finding.violation.detail, "the protocol panicked: a push of another round");
        let run = finding.violation.counterexample.unwrap();
        assert!(run.lines.iter().any(|line| line.ends_with("which fails in it")), "{run}");
        (run.size.nodes, finding.may_shrink_further)
    };
    assert_eq!([find(3600), find(0)], [(2, false), (40, true)]);
}
