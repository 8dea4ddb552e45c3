//! What the bits were spent on.

use super::{Section, panels::subtitle};
use crate::{
    experiment::summary::Metric,
    report::{
        chart::{self, Canvas},
        study::{Row, Study, selection},
    },
};

const MAX_BARS: usize = 60;
const BARS_A_PLOT: usize = 15;

const KINDS: [(&str, Metric); 4] = [
    ("the rumor", Metric::RumorBits),
    ("opening channels", Metric::ChannelBits),
    ("pointers", Metric::PointerBits),
    ("tags", Metric::TagBits),
];

pub(super) fn by_kind(study: &Study) -> Section {
    let bits = |row: &Row| KINDS.iter().filter_map(|&(_, metric)| row.value(metric)).collect();
    let bars = Bars { study, by: "kind", parts: KINDS.map(|(name, _)| name).into(), bits };
    bars.add_to(Section::new("Bits"), study.measured(|_| true))
}

pub(super) fn with_phases(study: &Study, section: Section) -> Section {
    let rows = study.measured(|row| row.is_jpp());
    let phases = rows.iter().take(1).flat_map(|row| &row.stats.phases);
    let parts = phases.map(|phase| phase.name.as_str()).collect();
    let bits = |row: &Row| row.stats.phases.iter().filter_map(|phase| phase.bits.value()).collect();
    Bars { study, by: "phase", parts, bits }.add_to(section, rows)
}

/// A bar for each point, split into parts.
struct Bars<'a> {
    study: &'a Study<'a>,
    by: &'a str,
    parts: Vec<&'a str>,
    bits: fn(&Row) -> Vec<f64>,
}

impl Bars<'_> {
    fn add_to(&self, mut section: Section, rows: Vec<&Row>) -> Section {
        let (rows, left_out) = selection(rows, MAX_BARS, "bars");
        section.notes.extend(left_out);
        // All plots get one scale, and about as many bars each.
        let longest = rows.iter().filter_map(|row| row.value(Metric::Bits)).fold(0.0, f64::max);
        let each = rows.len().div_ceil(rows.len().div_ceil(BARS_A_PLOT).max(1)).max(1);
        let parts = Vec::from_iter(rows.chunks(each));
        section.plot_each(&format!("bits-by-{}", self.by), &parts, |rows| {
            Some(self.plot(rows, longest))
        });
        section
    }

    fn plot(&self, rows: &[&Row], longest: f64) -> String {
        let bars = rows.iter().map(|row| (self.study.name_of(row), (self.bits)(row))).collect();
        let mut canvas =
            Canvas::new(&format!("Bits by {}", self.by), &subtitle(self.study, rows, &[]));
        chart::stacked_bars(&mut canvas, "mean bits a node", longest, &self.parts, bars);
        canvas.finish(
            rows.iter().any(|row| row.has_many_rumors()).then_some("Totals over all rumors."),
        )
    }
}
