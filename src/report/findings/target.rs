//! The answer to a scenario's target.

use super::{Finding, stream, writer::Writer};
use crate::{
    report::{
        data::ReportData,
        number::{as_given, estimate, figure},
        row::Row,
        subject::Subject,
        swept_key::SweptKey,
        target::Standings,
    },
    stats::Unit,
    text::listed,
};

/// The most keys that are named for being at their lowest value.
const MAX_KEYS: usize = 3;

pub(super) fn findings(report: &ReportData, standings: &Standings) -> Vec<Finding> {
    let (answer, unit) = (standings.answer(), standings.unit(report));
    let cost = |w: &mut Writer, row: &Row| {
        // The cost has the digits that the target's table gives it.
        let margin = estimate(Unit::Count, standings.cost(row)).and_then(|(_, margin)| margin);
        let cost = standings.cost(row).value().map(|cost| (figure(cost), margin));
        cost.map_or(String::new(), |cost| format!(", at {} {unit}", w.quote(row, unit, cost)))
    };
    let opening = Finding::write(report, |w| {
        let reliability = as_given(standings.target.reliability, 2);
        let target = match w.has_room() {
            true => format!("shown to {} in {reliability}% of trials", standings.demand(report)),
            false => "shown to meet the target".into(),
        };
        let Some(row) = answer else { return Some(format!("No point is {target}.")) };
        let best = if standings.cheapest.len() > 1 {
            "among the cheapest points"
        } else {
            "the cheapest point"
        };
        Some(format!("{} is {best} {target}{}.", w.name(row), cost(w, row)))
    });
    let rival = standings.rows.iter().find(|row| standings.is_rival(row)).and_then(|row| {
        let claim = if answer.is_some() { "is cheaper" } else { "is the cheapest that may pass" };
        Finding::write(report, |w| {
            let (name, cost) = (w.name(row), cost(w, row));
            Some(format!("{name} {claim}{cost}, but it takes more trials to tell if it passes."))
        })
    });
    let delays = answer
        .filter(|_| report.subject == Subject::Stream)
        .and_then(|row| stream::delays(report, row));
    let lowest = answer.and_then(|row| lowest_values(report, row));
    [opening, rival, lowest, delays].into_iter().flatten().collect()
}

/// Names the keys of which the row has the lowest number that was tried, if a lower is possible.
fn lowest_values(report: &ReportData, row: &Row) -> Option<Finding> {
    let if_lowest = |(key, choice): (&SweptKey, &Option<usize>)| {
        let (own, kind) = (key.values[(*choice)?].as_f64()?, &key.key?.kind);
        let is_lower = |&lower: &f64| lower < own && kind.accept(&lower.into()).is_some();
        let has_lower = [own - 1.0, own * 0.99].iter().any(is_lower);
        let is_lowest = key.values.iter().filter_map(|it| it.as_f64()).all(|other| own <= other);
        let is_amount = !key.is_arbitrary() && key.name != "rumor.source";
        (key.values.len() > 1 && is_amount && has_lower && is_lowest).then(|| key.title())
    };
    let keys = report.keys.iter().zip(&row.effective).filter_map(if_lowest);
    let keys = listed(keys.take(MAX_KEYS), "and");
    let text =
        format!("The answer has the lowest {keys} of the sweep, so a lower value may do too.");
    (!keys.is_empty()).then(|| Finding::plain(text))
}
