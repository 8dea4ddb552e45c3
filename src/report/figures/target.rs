//! Each point's cost against the figure that the target aims at.

use super::{Priority, Section, panels::subtitle};
use crate::{
    report::{
        chart::{self, Canvas, Datum, Lines, Picture, Region, Scale, Series, Style},
        data::ReportData,
        label::clipped,
        row::Row,
        selection::{Picked, spaced},
        target::Standings,
    },
    scenario::Cost,
    stats::{Attainment, Unit},
};

const MAX_MARKERS: usize = 300;

pub(super) fn with_plot(report: &ReportData, mut section: Section) -> Section {
    if let Some(standings) = Standings::of(report) {
        section.plot_each("target", Priority::Answer, &Picked::one(standings), |standings| {
            plot(report, standings)
        });
    }
    section
}

fn plot(report: &ReportData, standings: &Standings) -> Option<Picture> {
    let target = standings.target;
    // If time is the cost, it cannot be the other axis too.
    let within = target.within.filter(|_| target.least != Cost::Time);
    let datum = |row: &Row| {
        let (passes, cost) = (&row.stats.passes, standings.cost(row));
        Some(Datum {
            x: if within.is_some() {
                passes.time.value()?
            } else {
                100.0 * passes.share.value()?
            },
            y: cost.value()?,
            is_hollow: passes.time.count() < row.stats.trials
                && (within.is_some() || target.least == Cost::Time),
            ..Datum::default()
        })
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
    let cheapest = answer.map(|row| {
        let among =
            if standings.cheapest.len() > 1 { "the quickest of those that tie for " } else { "" };
        format!(
            "The answer is {among}the cheapest that met the target: {}.",
            clipped(&report.name_of(row), 120)
        )
    });
    let notes = [
        Some("Each marker is a point."),
        cheapest.as_deref(),
        within.map(
            |_| "A verdict goes by the single trials, so a mean within the shade may still miss.",
        ),
        chart::data(&series)
            .any(|datum| datum.is_hollow)
            .then_some("Hollow: over only the trials that got that far."),
        standings
            .rows
            .iter()
            .any(|row| datum(row).is_none())
            .then_some("A point without such a trial has no marker."),
    ];
    let title = format!("What it costs to {}", standings.demand(report));
    let mut canvas = Canvas::new(&title, &subtitle(report, &standings.rows, &[]));
    let y = Scale::of_data(standings.unit(report), chart::data(&series));
    let regions = vec![Region { name: "target".into(), ends }];
    Lines { regions, ..Lines::new(x, y, series) }.draw(&mut canvas);
    Some(canvas.finish(notes.into_iter().flatten()))
}
