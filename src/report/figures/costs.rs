//! What the bits were spent on.

use super::{Priority, Section, panels::subtitle};
use crate::{
    report::{
        chart::{self, Bar, Canvas, Picture, Scale},
        data::ReportData,
        number::figure,
        row::{Row, by_protocol},
    },
    stats::Metric,
};

const MAX_PLOTS: usize = 4;
const BARS_PER_PLOT: usize = 15;

/// Beside a bar this many times as long, a bar's parts could not be seen.
const MAX_RATIO: f64 = 25.0;

const KINDS: [(&str, Metric); 5] = [
    ("the rumor", Metric::RumorBits),
    ("opening channels", Metric::ChannelBits),
    ("pointers", Metric::PointerBits),
    ("tags", Metric::TagBits),
    ("data", Metric::DataBits),
];

pub(super) fn by_kind(report: &ReportData) -> Section {
    let is_spent =
        |&(_, metric): &(_, Metric)| report.rows.iter().any(|row| row.value(metric) > Some(0.0));
    let (parts, kinds): (_, Vec<_>) = KINDS.into_iter().filter(is_spent).unzip();
    let bits = &|row: &Row| kinds.iter().filter_map(|&metric| row.value(metric)).collect();
    let bars = Bars { report, by: "kind", parts, bits };
    bars.add_to(Section::new("Bits"), report.distinct(|_| true))
}

pub(super) fn with_phases(report: &ReportData, section: Section) -> Section {
    let protocols = by_protocol(report.distinct(Row::has_phases));
    let are_several = protocols.len() > 1;
    protocols.into_iter().fold(section, |section, rows| {
        let parts = rows[0].stats.phases.iter().map(|phase| phase.name.as_str()).collect();
        let bits = &|row: &Row| {
            row.stats.phases.iter().filter_map(|phase| phase.cost(Metric::Bits).value()).collect()
        };
        let name = rows[0].point.protocol.name();
        let by = if are_several { &format!("phase of {name}") } else { "phase" };
        Bars { report, by, parts, bits }.add_to(section, rows)
    })
}

/// A bar for each point, split into parts.
struct Bars<'a> {
    report: &'a ReportData<'a>,
    by: &'a str,
    parts: Vec<&'a str>,
    bits: &'a dyn Fn(&Row) -> Vec<f64>,
}

impl Bars<'_> {
    fn add_to(&self, mut section: Section, rows: Vec<&Row>) -> Section {
        // All plots get one scale, and about as many bars each.
        let totals = rows.iter().filter_map(|row| row.value(Metric::Bits));
        let longest = totals.clone().fold(0.0, f64::max);
        let longest =
            totals.into_iter().all(|total| total * MAX_RATIO >= longest).then_some(longest);
        let each = rows.len().div_ceil(rows.len().div_ceil(BARS_PER_PLOT).max(1)).max(1);
        let parts = self.report.picking.pick(rows.chunks(each).map(Vec::from).collect(), MAX_PLOTS);
        let priority = if parts.of == 1 { Priority::Main } else { Priority::Detail };
        section.plot_each(&format!("bits-by-{}", self.by), priority, &parts, |rows| {
            Some(self.plot(rows, longest))
        });
        section
    }

    /// Plots the bits on an axis up to `longest`. If that is `None`, each bar is scaled to 100%.
    fn plot(&self, rows: &[&Row], longest: Option<f64>) -> Picture {
        let bar = |row: &&Row| {
            let mut parts = (self.bits)(row);
            let total: f64 = parts.iter().sum();
            if longest.is_none() && total > 0.0 {
                parts.iter_mut().for_each(|part| *part *= 100.0 / total);
            }
            Bar { name: self.report.name_of(row), parts, caption: figure(total) }
        };
        let scale = match longest {
            Some(longest) => Scale::up_to("mean bits per node", longest),
            None => Scale::percent("share of the bits (%)"),
        };
        let notes = [
            longest.is_none().then_some("The number beside a bar is its mean bits per node."),
            rows.iter().any(|row| row.has_many_rumors()).then_some("Totals over all rumors."),
        ];
        let mut canvas =
            Canvas::new(&format!("Bits by {}", self.by), &subtitle(self.report, rows, &[]));
        chart::stacked_bars(
            &mut canvas,
            &self.parts,
            &scale,
            &Vec::from_iter(rows.iter().map(bar)),
        );
        canvas.finish(notes.into_iter().flatten())
    }
}
