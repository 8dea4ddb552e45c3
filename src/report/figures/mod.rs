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
    selection::Picked,
    subject::Subject,
    tables::{self, Intervals, MakeTable, Table},
};
use crate::Error;

const MAX_RESULT_ROWS: usize = 500;
const MAX_DETAIL_ROWS: usize = 128;

/// The most plots of a report without `--details`.
const MAX_PLOTS: usize = 16;

/// What the names of the overlay's pictures begin with.
pub(super) const OVERLAY: &str = "overlay";

pub(super) struct Section {
    pub title: String,
    pub table: Option<Table>,
    pub plots: Vec<Plot>,
    pub notes: Vec<String>,
}

pub(super) struct Plot {
    name: String,
    priority: Priority,
    /// How many panels of the same figure come before it.
    panel: usize,
    /// How many panels the figure would have if none were left out.
    pub panels: usize,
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
    fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), table: None, plots: Vec::new(), notes: Vec::new() }
    }

    fn of_table(table: Table) -> Self {
        let title = table.title;
        Self { table: (table.height() > 0).then_some(table), ..Self::new(title) }
    }

    /// Adds the plot of each item that has one. Their files are numbered if there are several.
    fn plot_each<T>(
        &mut self,
        name: &str,
        priority: Priority,
        Picked { items, of }: &Picked<T>,
        plot: impl Fn(&T) -> Option<Picture>,
    ) {
        let name = name.replace(['.', '_', ' '], "-");
        for (panel, item) in items.iter().enumerate() {
            let name = if items.len() > 1 { format!("{name}-{}", panel + 1) } else { name.clone() };
            self.plots.extend(plot(item).map(|picture| Plot {
                name,
                priority,
                panel,
                panels: *of,
                picture,
            }));
        }
    }
}

/// The sections, and how many plots only `--details` would add to them.
pub(super) fn sections(
    report: &ReportData,
    detail: Detail,
) -> Result<(Vec<Section>, usize), Error> {
    let (mut sections, mut names) = (Vec::new(), HashSet::new());
    for (index, part) in report.parts().iter().enumerate() {
        let mut own = of_part(part)?;
        for plot in own.iter_mut().flat_map(|section| &mut section.plots) {
            if index > 0 {
                plot.name +=
                    &format!("-of-{}{}", part.rows[0].point.protocol.name(), part.subject.suffix())
                        .replace(' ', "-");
            }
            // Names can still clash, as those of a protocol's own figures and of the report's can.
            while !names.insert(plot.name.to_lowercase()) {
                plot.name += "-other";
            }
        }
        sections.extend(own);
    }
    let left_out = if detail == Detail::Brief { keep_main_plots(&mut sections) } else { 0 };
    sections.retain(|section| section.table.is_some() || !section.plots.is_empty());
    Ok((sections, left_out))
}

fn of_part(report: &ReportData) -> Result<Vec<Section>, Error> {
    let results = Section::of_table(tables::results(report, MAX_RESULT_ROWS, Intervals::All));
    let target = tables::target(report, MAX_DETAIL_ROWS)
        .map(|table| target::with_plot(report, Section::of_table(table)));
    let mut sections = vec![Section::of_table(tables::properties(report, MAX_RESULT_ROWS))];
    sections.extend(target.into_iter().chain([ranking::with_plot(report, results)]));
    sections.extend(sweep::sections(report));
    if report.subject == Subject::Rumor {
        sections.extend(of_rumor(report));
    }
    let metrics = match report.subject.has_speed() {
        true => detail_table(report, tables::metrics),
        // The results have the metrics already.
        false => Section::new("Overlay"),
    };
    sections.extend([
        series::with_plots(report, detail_table(report, tables::series)),
        costs::by_kind(report),
        costs::with_phases(report, detail_table(report, tables::phases)),
        overlay::with_plots(report, metrics)?,
    ]);
    Ok(sections)
}

fn of_rumor(report: &ReportData) -> Vec<Section> {
    vec![
        rumors::with_plots(report, detail_table(report, tables::rumors)),
        trade::with_plots(report, detail_table(report, tables::timing)),
        spreading::section(report),
        detail_table(report, tables::reach),
        detail_table(report, tables::variation),
    ]
}

fn detail_table(report: &ReportData, table: MakeTable) -> Section {
    Section::of_table(table(report, MAX_DETAIL_ROWS))
}

/// Keeps [`MAX_PLOTS`] plots, and says how many it dropped. Within a priority, figures take turns
/// with two panels each, so that one cannot crowd out the others.
fn keep_main_plots(sections: &mut [Section]) -> usize {
    let mut plots = Vec::from_iter(sections.iter().flat_map(|section| &section.plots));
    plots.sort_by_key(|plot| (plot.priority, plot.panel / 2));
    let left_out = Vec::from_iter(plots.iter().skip(MAX_PLOTS).map(|plot| plot.name.clone()));
    for section in sections {
        section.plots.retain(|plot| !left_out.contains(&plot.name));
    }
    left_out.len()
}
