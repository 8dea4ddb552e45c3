//! Each point's cost against the figure that the target aims at.

use super::{
    Plot, Priority,
    panels::{Panel, Panels},
};
use crate::{
    report::{
        chart::{self, Datum, Lines, Picture, Region, Scale, Series, Style},
        data::ReportData,
        label::clipped,
        row::Row,
        selection::spaced,
        target::Standings,
    },
    scenario::Cost,
    stats::{Attainment, Unit},
};

const MAX_MARKERS: usize = 300;

pub(super) fn plots(report: &ReportData) -> Vec<Plot> {
    let Some(standings) = Standings::of(report) else { return Vec::new() };
    let panels = Panels::new(report, std::slice::from_ref(&standings.rows), &[], 1);
    panels.plots("target", Priority::Answer, |panel| plot(report, &standings, panel))
}

fn plot(report: &ReportData, standings: &Standings, panel: &Panel) -> Option<Picture> {
    let target = standings.target;
    // If time is the cost, it cannot be the other axis too.
    let within = target.within.filter(|_| target.least != Cost::Time);
    let datum = |row: &Row| {
        let (passes, cost) = (&row.stats.passes, standings.cost(row));
        let x =
            if within.is_some() { passes.time.value()? } else { 100.0 * passes.share.value()? };
        let shows_time = within.is_some() || target.least == Cost::Time;
        let is_hollow = shows_time && passes.time.count() < row.stats.trials;
        Some(Datum { x, y: cost.value()?, is_hollow, ..Datum::default() })
    };
    let markers = |label: &str, look: usize, rows: Vec<&Row>| {
        let data = spaced(rows.into_iter().filter_map(datum).collect(), MAX_MARKERS);
        // A gap after each marker keeps them from being joined.
        let data = data.into_iter().flat_map(|datum| [Some(datum), None]).collect();
        Series { label: label.into(), style: Style::numbered(look), data }
    };
    let answer = standings.answer();
    let is_other = |row: &&Row| answer.is_none_or(|answer| !std::ptr::eq(answer, *row));
    let others = Attainment::ALL.into_iter().zip([2, 0, 1]).map(|(attainment, look)| {
        markers(attainment.name(), look, standings.with(attainment).filter(is_other).collect())
    });
    let series = Vec::from_iter(others.chain(answer.map(|row| markers("answer", 3, vec![row]))));
    let (x, ends) = match within {
        Some(within) => {
            let times = chart::data(&series).map(|datum| datum.x).chain([within]);
            let least = times.clone().fold(f64::MAX, f64::min);
            let x = Scale::of_ratios(&report.axis("mean time to reach", Unit::Time), times);
            let start = if x.is_log() { least / 1.3 } else { 0.0 };
            (x, [start, within])
        }
        None => (Scale::percent("trials that passed (%)"), [100.0 * target.reliability, 100.0]),
    };
    chart::data(&series).next()?;
    let cheapest = answer.map(|row| format!("The answer: {}.", clipped(&report.name_of(row), 120)));
    let has_hollows = chart::data(&series).any(|datum| datum.is_hollow);
    let notes = [
        Some("Each marker is a point of the sweep."),
        cheapest.as_deref(),
        within.and(Some(
            "A point misses if too many trials are late, even with its mean in the shade.",
        )),
        has_hollows.then_some("Hollow: the mean covers only the trials that got that far."),
        panel.any(|row| datum(row).is_none()).then_some("No marker: no trial got that far."),
    ];
    let mut canvas = panel.canvas(&format!("What it costs to {}", standings.demand(report)));
    let y = Scale::of_data(standings.unit(report), chart::data(&series));
    let regions = vec![Region { name: "target".into(), ends }];
    Lines { regions, ..Lines::new(x, y, series) }.draw(&mut canvas);
    Some(canvas.finish(notes.into_iter().flatten()))
}
