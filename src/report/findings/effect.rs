//! What the swept keys changed, other than those that choose the protocol.

use super::{quoted, ranking::Ranking};
use crate::{
    report::{
        data::{ReportData, Row, SweptKey, groups},
        label::capitalised,
        number::{figure, ratio},
    },
    stats::Metric,
};

/// The most keys whose effect gets a sentence.
const MAX_KEYS: usize = 2;

/// A smaller factor between two means is not named.
const NOTABLE_RATIO: f64 = 1.1;

/// Counts of missed nodes are compared only where the surviving nodes differ by less than this.
const SAME_SIZE_RATIO: f64 = 1.01;

/// What one key did where it mattered most.
pub(super) struct Effect {
    pub sentence: String,
    pub is_of_timing: bool,
    size: f64,
}

/// The effects of the keys that mattered most.
pub(super) fn largest(report: &ReportData) -> Vec<Effect> {
    let is_condition =
        |key: &SweptKey| !key.chooses_protocol() && !["name", "seed", "trials"].contains(&key.name);
    let effects = report.keys_where(is_condition).into_iter().filter_map(|key| effect(report, key));
    let mut effects = Vec::from_iter(effects);
    effects.sort_by(|a, b| b.size.total_cmp(&a.size));
    effects.truncate(MAX_KEYS);
    effects
}

/// How far the worst row is from the best: a factor, or for missed nodes, often 0, a difference.
fn size(ranking: &Ranking) -> Option<f64> {
    let [(best, low), .., (worst, high)] = ranking.scores[..] else { return None };
    if ranking.focus.metric != Metric::Uninformed {
        return Some(high / low).filter(|factor| factor.is_finite());
    }
    let (ours, theirs) = (best.survivors(), worst.survivors());
    (ours.max(theirs) < SAME_SIZE_RATIO * ours.min(theirs)).then_some(high - low)
}

fn effect(report: &ReportData, key: usize) -> Option<Effect> {
    let swept = &report.keys[key];
    let others = report.keys_where(|other| other.name != swept.name);
    let lines = groups(&report.measured(|row| row.choices[key].is_some()), &others);
    let lines = Vec::from_iter(lines.iter().map(|rows| Ranking::of(report.focus, rows)));
    let is_partial = lines.iter().any(|line| line.unranked > 0);
    let mut lines = Vec::from_iter(lines.into_iter().filter_map(|line| Some((size(&line)?, line))));
    lines.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (size, line) = lines.first()?;
    let [(best, low), .., (worst, high)] = line.scores[..] else { return None };

    let subject = match is_partial {
        true => format!("Among the points that always informed all, {}", swept.words()),
        false => capitalised(&swept.words()),
    };
    let (unit, evidence) = (report.focus.unit(), line.evidence(worst, best));
    let is_notable = |size| report.focus.metric != Metric::Uninformed && size >= NOTABLE_RATIO;
    let value = |row: &Row| row.choices[key].map(|choice| swept.value(choice));
    let mut sentence = if low == high {
        format!("{subject} made no difference to the mean of the {unit} ({evidence})")
    } else {
        format!(
            "{subject} {} for {}: {} {unit} at {}, and {} at {}{} ({evidence})",
            if lines.len() > 1 { "mattered most" } else { "changed the result" },
            quoted(report.name_by(best, &others)),
            figure(low),
            value(best)?,
            figure(high),
            value(worst)?,
            if is_notable(*size) {
                format!(", {} times as many", ratio(*size))
            } else {
                String::new()
            },
        )
    };
    if let [_, .., (least, _)] = lines[..]
        && is_notable(least)
    {
        sentence += &format!(". Elsewhere the factor was {} or more", ratio(least));
    }
    Some(Effect { sentence: sentence + ".", size: *size, is_of_timing: swept.is_of_timing() })
}
