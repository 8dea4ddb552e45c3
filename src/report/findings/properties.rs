//! The findings on how often trials broke their protocol's properties.

use std::cmp::Reverse;

use crate::{
    report::{
        data::{ReportData, Row, by_protocol},
        label::quoted,
        number::{count, counted, percent},
    },
    stats::Share,
};

/// The most properties that get a sentence.
const MAX_SENTENCES: usize = 3;

/// A finding that would be longer does not name its worst point.
const MAX_WORDS: usize = 35;

/// A sentence for each broken property, the most often broken first. None if no trial was tested.
pub(super) fn sentences(report: &ReportData) -> Vec<String> {
    let tested = report.distinct(|row| row.is_tested());
    let all: Share = tested.iter().map(|row| row.stats.breaks).sum();
    if all.hits == 0 {
        let trials = counted(all.of, "tested trial");
        return Vec::from_iter(
            (all.of > 0).then(|| format!("No property was broken in {trials}.")),
        );
    }
    let mut broken = Vec::new();
    for rows in by_protocol(tested) {
        for property in report.broken_properties() {
            let share: Share = rows.iter().map(|row| row.breaks_of(property)).sum();
            broken.extend(
                (share.hits > 0).then(|| (share, sentence(report, &rows, property, share))),
            );
        }
    }
    broken.sort_by_key(|(share, _)| Reverse(share.hits));
    let has_more = broken.len() > MAX_SENTENCES;
    let sentences = broken.into_iter().take(MAX_SENTENCES).map(|(_, sentence)| sentence);
    sentences.chain(has_more.then(|| "The table has further broken properties.".into())).collect()
}

/// `rows` are the tested points of one protocol, and `share` is their sum.
fn sentence(report: &ReportData, rows: &[&Row], property: &str, share: Share) -> String {
    let (name, trials) = (rows[0].point.protocol.name(), counted(share.of, "tested trial"));
    let answer = format!("“{property}” was broken in {} of {trials} of {name}.", count(share.hits));
    let value = |row: &Row| row.breaks_of(property).value().unwrap_or(0.0);
    let worst = rows.iter().max_by(|a, b| value(a).total_cmp(&value(b))).filter(|_| rows.len() > 1);
    let with_worst = worst.map(|row| {
        let (share, point) = (percent(value(row), 0), quoted(report.name_of(row)));
        format!("{answer} The highest share was {share}, for {point}.")
    });
    with_worst.filter(|text| text.split_whitespace().count() <= MAX_WORDS).unwrap_or(answer)
}
