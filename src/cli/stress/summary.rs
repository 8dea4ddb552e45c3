//! What happened in the runs of `stress`, as a table or as JSON lines.

use serde_json::{Value, json};

use super::Failure;
use crate::{
    stress::{Campaign, Coverage, Frequency, OCCURRENCES, Verdict},
    text::plain,
};

/// `source` says where the cases came from.
pub(super) fn table(campaign: &Campaign, verdict: &Verdict, source: &str) -> String {
    let mut lines = match campaign.tests_properties() {
        true if *verdict == Verdict::Broken => Vec::new(),
        true => protocol_lines(&campaign.coverage),
        false => engine_lines(&campaign.coverage),
    };
    let runs = if campaign.coverage.runs == 1 { "run" } else { "runs" };
    let verdict = match verdict {
        Verdict::Broken => "broken, by a violation in the last",
        Verdict::Inconclusive(_) => "inconclusive",
        Verdict::Passed => "passed, with no violation",
    };
    lines.push(format!("{} {runs} {}: {verdict}.\n", campaign.coverage.runs, plain(source)));
    lines.join("\n")
}

fn protocol_lines(coverage: &Coverage) -> Vec<String> {
    let properties = coverage.properties.iter();
    let properties =
        properties.map(|((kind, name), &held)| (format!("{}: {}", kind.name(), plain(name)), held));
    let mut lines = rows("properties that held", properties.collect());
    // The scenario rules out most of the engine's events, so only those that happened are news.
    let events = OCCURRENCES[..2].iter().flat_map(|(_, events)| *events);
    let events = events.map(|&(event, words)| (words.into(), coverage.of(event)));
    lines.extend(rows(
        &format!("faults and races in the runs that were audited ({})", coverage.audited),
        events.filter(|(_, frequency)| frequency.times > 0).collect(),
    ));

    let Coverage { ended, runs, .. } = *coverage;
    if ended < runs {
        lines.push(format!("{ended} of {runs} runs came to their end. The others were cut off."));
    }
    lines
}

fn engine_lines(coverage: &Coverage) -> Vec<String> {
    let (mut lines, mut missed) = (Vec::new(), 0);
    for &(heading, events) in OCCURRENCES {
        let events =
            Vec::from_iter(events.iter().map(|&(event, words)| (words.into(), coverage.of(event))));
        missed += events.iter().filter(|(_, frequency)| frequency.times == 0).count();
        lines.extend(rows(heading, events));
    }
    lines.extend(
        (missed > 0).then(|| format!("{missed} of these never happened, and so went untested.")),
    );
    lines
}

fn rows(heading: &str, rows: Vec<(String, Frequency)>) -> Vec<String> {
    let Some(longest) = rows.iter().map(|(words, _)| words.chars().count()).max() else {
        return Vec::new();
    };
    let width = longest.max(56);
    let row = |(words, Frequency { times, runs })| match times {
        0 => format!("  {words:<width$} {:>11}", "never"),
        _ => format!("  {words:<width$} {times:>11} {runs:>8}"),
    };
    let heading = format!("{heading:<width$}   {:>11} {:>8}", "times", "in runs");
    [heading].into_iter().chain(rows.into_iter().map(row)).chain([String::new()]).collect()
}

pub(super) fn json_lines(
    campaign: &Campaign,
    failure: Option<&Failure>,
    verdict: &Verdict,
) -> String {
    let coverage = &campaign.coverage;
    let row = |event: Value, group: Value, Frequency { times, runs }| json!({ "event": event, "group": group, "times": times, "in_runs": runs });
    let mut lines = Vec::new();
    for ((kind, name), &held) in &coverage.properties {
        lines.push(row(json!(name), json!(kind), held));
    }
    if campaign.tests_properties() {
        for (event, runs) in [("ended", coverage.ended), ("audited", coverage.audited)] {
            lines.push(row(json!(event), json!("runs"), Frequency { times: runs, runs }));
        }
    }
    for (group, events) in OCCURRENCES {
        lines.extend(
            events.iter().map(|&(event, _)| row(json!(event), json!(group), coverage.of(event))),
        );
    }
    lines.extend(failure.map(violation));
    let violations = u8::from(failure.is_some());
    let mut last =
        json!({ "runs": coverage.runs, "violations": violations, "verdict": verdict.name() });
    if let Verdict::Inconclusive(reasons) = verdict {
        last["reasons"] = json!(reasons);
    }
    lines.push(last);
    lines.iter().map(|line| format!("{line}\n")).collect()
}

fn violation(Failure { finding, saved }: &Failure) -> Value {
    let (violation, run) = (&finding.violation, finding.violation.counterexample.as_ref());
    json!({
        "rule": violation.rule,
        "property": violation.property(),
        "detail": violation.detail,
        "case": saved.as_ref().ok().map(|(file, _)| file.to_string_lossy()),
        "repeat": saved.as_ref().ok().map(|(_, command)| command),
        "nodes": run.map(|run| run.size.nodes),
        "faults": run.map(|run| run.size.faults),
        "steps": run.map(|run| run.size.steps),
        "trace": run.map(|run| &run.lines),
        "may_shrink_further": finding.may_shrink_further,
    })
}
