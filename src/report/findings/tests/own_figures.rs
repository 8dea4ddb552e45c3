//! Checks the findings on a protocol's own metrics against its records.

use super::{Finding, findings, margin, mean, numbers, text, texts, with_report};
use crate::Record;

const HIGHEST: &str = "protocol = 'highest'\nnodes = 64\ntrials = 8";

/// The percentage of nodes that know the highest number, in each trial.
fn knowing(records: &[Record]) -> Vec<f64> {
    records.iter().map(|record| 100.0 * record.metric("knowing_share").unwrap()).collect()
}

#[track_caller]
fn assert_numbers(sentence: &str, expected: &[f64]) {
    let stated = numbers(sentence);
    assert_eq!(stated.len(), expected.len(), "{sentence}");
    for ((number, rounding), expected) in stated.into_iter().zip(expected) {
        assert!((number - expected).abs() <= rounding, "{expected} is not in: {sentence}");
    }
}

#[test]
fn an_effect_has_both_means_and_their_paired_difference() {
    let toml = format!("{HIGHEST}\nrounds = 4\nsweep.faults.loss = [0, 0.3, 0.7]");
    with_report(&toml, |report, records| {
        let [effect, level] = &texts(report)[..] else { panic!("{:?}", texts(report)) };
        assert!(effect.starts_with("“nodes that know the highest” depends on loss"), "{effect}");
        let [calm, lossy] = [&records[..8], &records[16..]].map(knowing);
        assert_numbers(effect, &[mean(&lossy), 0.7, mean(&calm), 0.0]);
        let differences = Vec::from_iter(calm.iter().zip(&lossy).map(|(calm, lossy)| calm - lossy));
        // Two metrics, each with three pairs of points, share the error rate.
        let (gap, margin) = (mean(&differences), margin(&differences, 0.05 / 6.0));
        let table = crate::report::tables::quotes(report, &findings(report), &[]);
        assert_numbers(&table.columns.last().unwrap().cells[1], &[gap, gap - margin, gap + margin]);
        assert!(level.starts_with("No key is shown to change “rounds of the slowest”"), "{level}");
        assert_numbers(level, &[4.0]);
    });
}

#[test]
fn one_point_has_each_mean_with_its_interval() {
    with_report(&format!("{HIGHEST}\nrounds = 3"), |report, records| {
        let (Finding { text, quotes, .. }, values) = (&findings(report)[0], knowing(records));
        assert!(text.contains("for highest"), "{text}");
        assert_numbers(text, &[mean(&values)]);
        assert_numbers(quotes[0].margin.as_ref().unwrap(), &[margin(&values, 0.05)]);
    });
}

#[test]
fn protocols_are_compared_in_all_their_variants_and_never_with_a_rumor() {
    let sweep = "[sweep]\nprotocol = ['push', 'highest', 'rival']\nhighest.lifetime = [0, 50]";
    let found = text(&format!("{HIGHEST}\n{sweep}"));
    let of_own = Vec::from_iter(found.lines().filter(|line| line.contains('“')));
    assert!(
        of_own[1].contains("depends on the protocol: 2.00 for rival, against 12.0 for highest"),
        "{found}"
    );
    assert!(of_own.iter().all(|line| !line.contains("push")), "{found}");
}

#[test]
fn trials_that_the_round_limit_ends_are_named_first() {
    let timing = "timing.round_time.kind = 'exponential'\nsweep.timing.slack = [0, 4]";
    let found = text(&format!("{HIGHEST}\nmax_rounds = 12\n{timing}"));
    assert!(
        found.starts_with("`max_rounds` cut short 8 of 8 trials of highest (slack = 4),"),
        "{found}"
    );
}

#[test]
fn a_target_asks_that_a_trial_finishes_in_time() {
    let target = "target = { within = 5, reliability = 0.5 }\nsweep.rounds = [6, 5]";
    let found = text(&format!("{HIGHEST}\n{target}"));
    assert!(
        found.contains("highest (rounds = 5) is the cheapest point shown to finish all rounds within 5 rounds in 50%"),
        "{found}"
    );
}

#[test]
fn findings_are_short_and_pass_no_judgement() {
    for sweep in [
        "sweep.seed = [1, 2]",
        "[sweep]\nrounds = [2, 5]\nfaults.loss = [0, 0.5]\nfaults.crash = [0, 0.5]\nnodes = [16, 32]",
        "timing.mode = 'steps'\nsweep.timing.slack = [0, 3]",
    ] {
        for line in text(&format!("{HIGHEST}\n{sweep}")).lines() {
            assert!(line.split_whitespace().count() <= 35, "{line}");
            let barred = ["rumor", "inform", "best", "better", "worse", "quickest", "behind"];
            assert!(line.contains('“') && barred.iter().all(|word| !line.contains(word)), "{line}");
        }
    }
}

/// At a true rate of 5%, more than 7 of 60 has a chance of 1%.
#[test]
fn a_key_that_cannot_matter_has_an_effect_on_at_most_one_seed_in_twenty() {
    // The source is special only in that it never crashes.
    let sweep = "rounds = 3\nfaults.crash = 0.5\nsweep.rumor.source = [0, 1, 2, 3, 4, 5]";
    let claims =
        |seed: &u32| text(&format!("{HIGHEST}\nseed = {seed}\n{sweep}")).contains("depends on");
    assert!((0..60).filter(claims).count() <= 7);
}

#[test]
fn a_protocol_that_declares_nothing_and_never_sends_the_rumor_is_told_so() {
    let keys = "nodes = 16\nmax_rounds = 5\nundeclared.lifetime = 9";
    let found = text(&format!("{keys}\nsweep.protocol = ['undeclared', 'push']"));
    let [unsent, push, ..] = found.lines().collect::<Vec<_>>()[..] else { panic!("{found}") };
    assert!(unsent.starts_with("The protocol undeclared never sent the rumor."), "{found}");
    assert!(
        unsent.contains("`runs_for`")
            && unsent.contains("`goal`")
            && push.starts_with("push informed")
    );
}
