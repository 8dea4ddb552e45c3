//! The answer to a target in words.

use super::words::quoted;
use crate::{
    report::{
        data::{ReportData, Row},
        number::{count, counted, figure, percent},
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
            .map(|cost| format!(", at {} {}", figure(cost), standings.unit()));
        quoted(report.name_of(row)) + &cost.unwrap_or_default()
    };
    let target = format!(
        "to {} in {} of trials",
        standings.demand(report),
        percent(standings.target.reliability, 0)
    );
    let opening = match standings.answer() {
        Some(row) => format!("The cheapest point that is shown {target} is {}.", with_cost(row)),
        None => format!("No point is shown {target}."),
    };
    let [met, undecided, missed] =
        Attainment::ALL.map(|attainment| count(standings.with(attainment).count() as u64));
    let points = counted(standings.rows.len() as u64, "point");
    let mut text = format!(
        "{opening} Of {points}, {met} met that target, {missed} missed it, and {undecided} remained undecided."
    );
    let rivals: Vec<_> = standings.rivals().take(MAX_RIVALS).map(with_cost).collect();
    if !rivals.is_empty() {
        let lead = if standings.answer().is_some() {
            "Undecided and cheaper"
        } else {
            "The cheapest undecided"
        };
        let more = match standings.rivals().count() - rivals.len() {
            0 => String::new(),
            more => format!("; and {} more", count(more as u64)),
        };
        text += &format!(" {lead}: {}{more}. More trials may decide.", rivals.join("; "));
    }
    text
}
