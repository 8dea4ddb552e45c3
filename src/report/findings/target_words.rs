//! The answer to a target in words.

use crate::{
    report::{
        data::ReportData,
        label::quoted,
        number::{as_given, count, counted, figure},
        row::Row,
        swept_key::SweptKey,
        target::Standings,
    },
    stats::Attainment,
};

/// The most undecided points that are named. The table has the others.
pub(super) const MAX_RIVALS: usize = 3;

pub(super) fn answer(report: &ReportData, standings: &Standings) -> String {
    let with_cost = |row: &Row| {
        let cost = standings
            .cost(row)
            .value()
            .map(|cost| format!(", at {} {}", figure(cost), standings.unit(report)));
        quoted(report.name_of(row)) + &cost.unwrap_or_default()
    };
    let reliability = as_given(standings.target.reliability, 2);
    let target = format!("to {} in {reliability}% of trials", standings.demand(report));
    let opening = match (standings.answer(), standings.cheapest.len()) {
        (None, _) => format!("No point is shown {target}."),
        (Some(row), 1) => format!(
            "The cheapest point that is shown {target} is {}.{}",
            with_cost(row),
            lowest_values(report, row)
        ),
        (Some(row), tied) => {
            let time = row.stats.passes.time.value().filter(|_| standings.metric().is_some());
            let time =
                time.map(|time| format!(" and {} {}", figure(time), standings.time_unit(report)));
            format!(
                "Of the points that are shown {target}, {} tie for the cheapest, to within 1% or their margins. {} of them is {}{}.{}",
                count(tied as u64),
                if row.stats.passes.time.count() > 0 { "The quickest" } else { "One" },
                with_cost(row),
                time.unwrap_or_default(),
                lowest_values(report, row)
            )
        }
    };
    let [met, undecided, missed] =
        Attainment::ALL.map(|attainment| count(standings.with(attainment).count() as u64));
    let points = counted(standings.rows.len() as u64, "point");
    let mut text = format!(
        "{opening} Of {points}, {met} met that target, {missed} missed it, and {undecided} remained undecided."
    );
    let all_rivals = standings.rows.iter().copied().filter(|row| standings.is_rival(row));
    let rivals: Vec<_> = all_rivals.clone().take(MAX_RIVALS).map(with_cost).collect();
    if !rivals.is_empty() {
        let lead = if standings.answer().is_some() {
            "Undecided and cheaper"
        } else {
            "The cheapest undecided"
        };
        let more = match all_rivals.count() - rivals.len() {
            0 => String::new(),
            more => format!("; and {} more", count(more as u64)),
        };
        text += &format!(" {lead}: {}{more}. More trials may decide.", rivals.join("; "));
    }
    text
}

/// Names the keys of which the row has the lowest number that was tried, if a lower is possible.
fn lowest_values(report: &ReportData, row: &Row) -> String {
    let is_lowest = |(key, choice): &(&SweptKey, &Option<usize>)| {
        let Some((own, kind)) =
            choice.and_then(|choice| key.values[choice].as_f64()).zip(key.key.map(|key| &key.kind))
        else {
            return false;
        };
        let has_lower = [own - 1.0, own * 0.99]
            .iter()
            .any(|&lower| lower < own && kind.accept(&lower.into()).is_some());
        let mut others = key.values.iter().filter_map(|value| value.as_f64());
        let is_amount = !key.is_arbitrary() && key.name != "rumor.source";
        key.values.len() > 1 && is_amount && has_lower && others.all(|other| own <= other)
    };
    let keys = report.keys.iter().zip(&row.effective).filter(is_lowest);
    match Vec::from_iter(keys.map(|(key, _)| key.title())).join(" and of ") {
        keys if keys.is_empty() => keys,
        keys => format!(" It has the lowest value of {keys} that was tried."),
    }
}
