//! Several rumors in one trial.

use rumorlab::{Engine, RumorRecord};

use crate::support::*;

#[test]
fn the_record_has_totals_and_the_first_rumors_spread() {
    for protocol in ["jpp", "push-pull", "median-counter", "mongering"] {
        let keys = format!("protocol = '{protocol}'; nodes = 300; partner = 'quasirandom'");
        let (single, several) = (one(&keys), one(&format!("{keys}; rumor.count = 4")));
        let rumors = several.rumors.unwrap();
        assert_eq!(
            (rumors.len(), rumors[0].rounds, rumors[0].bits),
            (4, single.rounds, single.bits)
        );
        assert_eq!(several.rounds, rumors.iter().map(|rumor| rumor.rounds).sum::<u64>());
        assert_eq!(several.bits.total, rumors.iter().map(|rumor| rumor.bits.total).sum::<u64>());
        assert_eq!((several.informed, several.jpp), (single.informed, single.jpp));
    }
}

#[test]
fn jpp_jumps_only_for_the_first_rumor() {
    for padding in ["'none'", "1.1"] {
        let rumors =
            one(&format!("nodes = 300; rumor.count = 3; jpp.padding = {padding}")).rumors.unwrap();
        assert!(rumors[1..].iter().all(|rumor| rumor.bits.pointers == 0 && rumor.uninformed == 0));
    }
}

#[test]
fn further_rumors_agree_across_engines_and_durations() {
    let keys = "nodes = 200; rumor.count = 5; faults = { crash = 0.5, crash_until = 120 }; sweep.protocol = ['jpp', 'push']";
    let plain = run(keys);
    assert_same(&run_on(Engine::Actors, 6, keys), &plain);
    for (timed, plain) in run(&format!("{keys}; timing.latency = 0.3")).iter().zip(&plain) {
        assert_eq!((&timed.rumors, timed.crashed), (&plain.rumors, plain.crashed));
    }
}

/// The independent model has about 10 rounds for JPP with these phases, and 13.7 for push-pull.
#[test]
fn with_its_overlay_built_jpp_beats_push_pull() {
    let further = |keys: &str| {
        let rumors =
            run(&format!("nodes = 65536; rumor.count = 9; {keys}")).remove(0).rumors.unwrap();
        rumors[1..]
            .iter()
            .map(|rumor: &RumorRecord| rumor.rounds_to_all.unwrap() as f64)
            .sum::<f64>()
            / 8.0
    };
    assert_near(further("jpp = { seeding_rounds = 2, overlay_rounds = 6 }"), 10.0, 0.07);
    assert_near(further("protocol = 'push-pull'"), 13.7, 0.05);
}
