//! The findings on how often trials broke their protocol's properties.

use std::cmp::Reverse;

use crate::{
    report::{
        data::ReportData,
        label::quoted,
        number::{count, counted, percent},
        row::{Row, by_protocol},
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
    let cut_off: u64 = tested.iter().map(|row| row.stats.untested_ends).sum();
    let caveat = (cut_off > 0).then(|| {
        let trials = counted(cut_off, "trial");
        format!("`max_rounds` cut off {trials} before the `at_end` properties could be tested.")
    });
    if all.hits == 0 {
        let trials = counted(all.of - cut_off, "tested trial");
        let answer = (all.of > cut_off).then(|| format!("No property was broken in {trials}."));
        return answer.into_iter().chain(caveat).collect();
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
    let more = has_more.then(|| "The table has further broken properties.".into());
    sentences.chain(more).chain(caveat).collect()
}

/// `rows` are the tested points of one protocol, and `share` is their sum.
fn sentence(report: &ReportData, rows: &[&Row], property: &str, share: Share) -> String {
    let (name, trials) = (rows[0].point.protocol.name(), counted(share.of, "tested trial"));
    let answer = format!("“{property}” was broken in {} of {trials} of {name}.", count(share.hits));
    let value = |row: &Row| row.breaks_of(property).value().unwrap_or(0.0);
    let highest = rows.iter().map(|row| value(row)).fold(0.0, f64::max);
    let worst = match Vec::from_iter(rows.iter().filter(|row| value(row) == highest))[..] {
        ref all if all.len() == rows.len() => return answer,
        [row] => format!("for {}", quoted(report.name_of(row))),
        ref tied => format!("at {}", counted(tied.len() as u64, "point")),
    };
    let with_worst = format!("{answer} The highest share was {}, {worst}.", percent(highest, 0));
    if with_worst.split_whitespace().count() <= MAX_WORDS { with_worst } else { answer }
}
