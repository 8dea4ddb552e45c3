//! The sections of the HTML report, with their plots.

mod costs;
mod measure;
mod overlay;
mod panels;
mod ranking;
mod rumors;
mod series;
mod spreading;
mod sweep;
mod target;
mod trade;

use std::collections::HashSet;

use super::{
    Detail,
    chart::Picture,
    data::ReportData,
    findings::Finding,
    subject::Subject,
    tables::{self, Intervals, MakeTable, Table, declared},
};
use crate::Error;

const MAX_RESULT_ROWS: usize = 500;
const MAX_DETAIL_ROWS: usize = 128;

/// The most plots of a report without `--details`.
const MAX_BRIEF_PLOTS: usize = 16;

/// What the names of the overlay's pictures begin with.
pub(super) const OVERLAY: &str = "overlay";

pub(super) struct Section {
    pub title: String,
    /// It is not shown if it has no lines.
    pub table: Table,
    pub plots: Vec<Plot>,
}

/// One panel of a figure.
pub(super) struct Plot {
    name: String,
    priority: Priority,
    /// Its turn among the panels of its figure. The panel with the answer has the first.
    turn: usize,
    /// How many panels of its figure are drawn, and how many there are.
    pub panels: [usize; 2],
    /// Whether any panel of the figure has other scales.
    pub has_own_scales: bool,
    pub picture: Picture,
}

/// Which plots a report keeps if it has too many.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Priority {
    /// It answers what the scenario asks.
    Answer,
    Main,
    Detail,
}

impl Plot {
    /// Whether it answers what the scenario asks, and so goes before its section's table.
    pub fn is_answer(&self) -> bool {
        self.priority == Priority::Answer
    }

    /// Its two files within a result folder: with title and notes, and bare.
    pub fn paths(&self) -> [String; 2] {
        ["plots", "plots/bare"].map(|folder| format!("{folder}/{}.svg", self.name))
    }
}

impl Section {
    fn new(table: Table, plots: Vec<Plot>) -> Self {
        Self { title: table.title.into(), table, plots }
    }

    fn of_plots(title: &str, plots: Vec<Plot>) -> Self {
        Self { title: title.into(), table: Table::default(), plots }
    }
}

/// The sections, and whether `--details` would add plots to them.
pub(super) fn sections(
    report: &ReportData,
    findings: &[Finding],
    detail: Detail,
) -> Result<(Vec<Section>, bool), Error> {
    let (mut sections, mut names) = (Vec::new(), HashSet::new());
    for (index, mut part) in report.parts().into_iter().enumerate() {
        part.answer = findings.iter().find_map(|finding| Some(finding.quotes.first()?.point));
        part.is_brief = detail == Detail::Brief;
        let quotes = tables::quotes(report, if index == 0 { findings } else { &[] }, &[]);
        let mut own = of_part(&part, quotes)?;
        for plot in own.iter_mut().flat_map(|section| &mut section.plots) {
            if index > 0 {
                plot.name += &format!("-of-{}", part.rows[0].point.protocol.name());
            }
            // Names can still clash, as those of a protocol's own figures and of the report's can.
            while !names.insert(plot.name.to_lowercase()) {
                plot.name += "-other";
            }
        }
        sections.extend(own);
    }
    let has_more_plots = detail == Detail::Brief && keep_main_plots(&mut sections);
    sections.retain(|section| section.table.height() > 0 || !section.plots.is_empty());
    Ok((sections, has_more_plots))
}

/// The answer comes first, then the figures that the findings quote, and then all else.
fn of_part(report: &ReportData, quotes: Table) -> Result<Vec<Section>, Error> {
    let with = |table: MakeTable, plots| Section::new(table(report, MAX_DETAIL_ROWS), plots);
    let results = tables::results(report, MAX_RESULT_ROWS, Intervals::All);
    let mut sections = vec![
        Section::new(declared::properties(report, MAX_RESULT_ROWS), Vec::new()),
        Section::new(
            tables::target(report, MAX_DETAIL_ROWS).unwrap_or_default(),
            target::plots(report),
        ),
        Section::new(results, ranking::plots(report)),
        Section::new(quotes, Vec::new()),
    ];
    sections.extend(sweep::sections(report));
    if report.subject == Subject::Rumor {
        sections.extend([
            with(tables::rumors::table, rumors::plots(report)),
            with(tables::timing::table, trade::plots(report)),
            Section::of_plots("Spreading", spreading::plots(report)),
            with(tables::spreading::reach, Vec::new()),
            with(tables::spreading::variation, Vec::new()),
        ]);
    }
    sections.extend([
        with(declared::series, series::plots(report)),
        Section::of_plots("Bits", costs::by_kind(report)),
        with(declared::phases, costs::by_phase(report)),
        with(declared::metrics, overlay::plots(report)?),
    ]);
    Ok(sections)
}

/// Keeps [`MAX_BRIEF_PLOTS`] plots, and says whether any plot or panel is missing. Within a priority,
/// figures take turns with two panels each, so that one cannot crowd out the others.
fn keep_main_plots(sections: &mut [Section]) -> bool {
    let mut plots = Vec::from_iter(sections.iter().flat_map(|section| &section.plots));
    let lacks_panels = plots.iter().any(|plot| plot.panels[0] < plot.panels[1]);
    plots.sort_by_key(|plot| (plot.priority, plot.turn / 2));
    let left_out = Vec::from_iter(plots.iter().skip(MAX_BRIEF_PLOTS).map(|plot| plot.name.clone()));
    for section in sections {
        section.plots.retain(|plot| !left_out.contains(&plot.name));
    }
    lacks_panels || !left_out.is_empty()
}
