//! What the swept keys changed, other than those that choose the protocol.

use super::{counted_nodes, quoted, ranking::Ranking};
use crate::{
    report::{
        data::{ReportData, Row, SweptKey, groups},
        label::capitalised,
        number::{figure, percent, ratio, ratio_at_least},
    },
    stats::Metric,
};

/// The most keys whose effect gets a sentence.
const MAX_KEYS: usize = 2;

/// A smaller factor between two means is not named.
const NOTABLE_RATIO: f64 = 1.1;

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

/// The best and the worst of the rows that differ only in one key.
struct Span<'r, 'a> {
    ranking: Ranking<'r, 'a>,
    ends: [(&'r Row<'a>, f64); 2],
    /// The factor between them. Missed nodes are often 0, so for those the difference in share.
    size: f64,
}

impl<'r, 'a> Span<'r, 'a> {
    fn of(mut ranking: Ranking<'r, 'a>) -> Option<Self> {
        let counts_misses = ranking.focus.metric == Metric::Uninformed;
        if counts_misses {
            ranking.scores.sort_by(|a, b| a.0.missed_share().total_cmp(&b.0.missed_share()));
        }
        let [best, .., worst] = ranking.scores[..] else { return None };
        let size = match counts_misses {
            true => worst.0.missed_share() - best.0.missed_share(),
            false => worst.1 / best.1,
        };
        size.is_finite().then_some(Self { ranking, ends: [best, worst], size })
    }

    /// This line's factor between the two values of `key` that are the ends of `other`.
    fn factor_like(&self, other: &Self, key: usize) -> Option<f64> {
        let [low, high] = other.ends.map(|(end, _)| {
            self.ranking.scores.iter().find(|(row, _)| row.choices[key] == end.choices[key])
        });
        Some(high?.1 / low?.1)
    }
}

fn effect(report: &ReportData, key: usize) -> Option<Effect> {
    let swept = &report.keys[key];
    let others = report.keys_where(|other| other.name != swept.name);
    let lines = groups(&report.measured(|row| row.choices[key].is_some()), &others);
    let lines = Vec::from_iter(lines.iter().map(|rows| Ranking::of(report.focus, rows)));
    let subject = match lines.iter().any(|line| line.unranked > 0) {
        true => format!("Among the points that always informed all, {}", swept.words()),
        false => capitalised(&swept.words()),
    };
    let mut spans = Vec::from_iter(lines.into_iter().filter_map(Span::of));
    spans.sort_by(|a, b| b.size.total_cmp(&a.size));
    let (widest, rest) = spans.split_first()?;
    let [(best, low), (worst, high)] = widest.ends;

    let name = |span: &Span| quoted(report.name_by(span.ends[0].0, &others));
    let [at_best, at_worst] = [best, worst].map(|row| row.choices[key].map(|it| swept.value(it)));
    let (at_best, at_worst) = (at_best?, at_worst?);
    let (unit, evidence) = (report.focus.unit(), widest.ranking.evidence(worst, best));
    let is_factor = report.focus.metric != Metric::Uninformed;
    let is_greatest = rest.first().is_some_and(|next| next.size < widest.size);
    let mut sentence = if !is_factor && best.survivors() != worst.survivors() {
        let [low, high] = [best, worst].map(|row| percent(row.missed_share(), 1));
        format!(
            "{subject} gave {} a mean of {low} of the {} missed at {at_best}, and {high} at {at_worst}.",
            name(widest),
            counted_nodes(&[best, worst])
        )
    } else if low == high {
        format!("{subject} made no difference to the mean of the {unit} ({}).", evidence.text)
    } else {
        let verb = match is_greatest && evidence.is_clear {
            true => format!("mattered most for {}:", name(widest)),
            false => format!("gave {} a mean of", name(widest)),
        };
        let factor = match is_factor && widest.size >= NOTABLE_RATIO {
            true => format!(", {} times as many", ratio(widest.size)),
            false => String::new(),
        };
        let (low, high, evidence) = (figure(low), figure(high), evidence.text);
        format!(
            "{subject} {verb} {low} {unit} at {at_best}, and {high} at {at_worst}{factor} ({evidence})."
        )
    };
    let factors = rest.iter().filter_map(|span| Some((span.factor_like(widest, key)?, span)));
    match factors.filter(|_| is_factor).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((least, _)) if least >= NOTABLE_RATIO => {
            sentence += &format!(" Elsewhere the factor was {} or more.", ratio_at_least(least));
        }
        Some((least, span)) if least * NOTABLE_RATIO <= 1.0 => {
            sentence += &format!(" For {} the means were the other way round.", name(span));
        }
        _ => {}
    }
    Some(Effect { sentence, size: widest.size, is_of_timing: swept.is_of_timing() })
}
