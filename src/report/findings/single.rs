//! One point by itself: how soon the rumor spread, and how much was wasted.

use super::counted_nodes;
use crate::{
    report::{
        data::Row,
        number::{count, counted, figure, mean_and_margin, percent},
    },
    stats::Metric,
};

pub(super) fn describe(row: &Row) -> Vec<String> {
    [reach(row, row.point.protocol.name()), further_rumors(row), waste(row)]
        .into_iter()
        .flatten()
        .collect()
}

/// A mean with its margin, if every trial has the figure.
fn whole_mean(row: &Row, metric: Metric) -> Option<String> {
    let (mean, margin) = mean_and_margin(row.stats.mean(metric))?;
    (!row.stats.is_partial(metric))
        .then(|| margin.map_or(mean.clone(), |it| format!("{mean} {it}")))
}

pub(super) fn reach(row: &Row, name: &str) -> Option<String> {
    let by_time = row.is_timed() && !row.point.is_live();
    let (unit, variation) = match row.stats.variation() {
        [_, time] if by_time => ("time units", time),
        [rounds, _] => ("rounds", rounds),
    };
    let steps =
        [("half", Metric::TimeToHalf), ("99%", Metric::TimeTo99), ("all", variation.metric)];
    let mut steps =
        steps.iter().filter_map(|&(share, metric)| Some((share, whole_mean(row, metric)?)));
    let ((share, mean), nodes) = (steps.next()?, counted_nodes(&[row]));
    let mut text = format!("On average, {name} informed {share} of the {nodes} in {mean} {unit}");
    text.extend(steps.map(|(share, mean)| format!(", {share} in {mean}")));
    text += if row.stats.trials > 1 { " (95% intervals of the means)." } else { "." };
    if let Some((least, most)) = variation.range.filter(|(least, most)| least < most) {
        let text_of = |value: f64| if by_time { figure(value) } else { count(value as u64) };
        let trials = counted(row.stats.all_informed().hits, "trial");
        text += &format!(
            " The {trials} that informed all took from {} to {}.",
            text_of(least),
            text_of(most)
        );
    }
    Some(text)
}

fn further_rumors(row: &Row) -> Option<String> {
    let rounds = whole_mean(row, Metric::FurtherRoundsToAll)?;
    Some(format!("Each further rumor informed all in {rounds} rounds."))
}

fn waste(row: &Row) -> Option<String> {
    let redundancy = row.value(Metric::Redundancy)?;
    Some(format!(
        "Of the rumor messages sent until the run ended, {} were waste: {} for each one that informed a node.",
        percent(redundancy / (1.0 + redundancy), 0),
        figure(redundancy)
    ))
}
