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
    selection::{Picked, Picking},
    subject::Subject,
    tables::{self, Intervals, MakeTable, Table, declared},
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
    /// Whether a figure has more panels than are shown.
    has_more_plots: bool,
}

pub(super) struct Plot {
    name: String,
    priority: Priority,
    /// Its turn among the panels of its figure. The panel with the answer has the first.
    turn: usize,
    /// How many panels the figure would have if none were left out.
    pub panels: usize,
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
    fn new(title: impl Into<String>) -> Self {
        Self {
            title: title.into(),
            table: None,
            plots: Vec::new(),
            notes: Vec::new(),
            has_more_plots: false,
        }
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
        Picked { items, of, answer }: &Picked<T>,
        plot: impl Fn(&T) -> Option<Picture>,
    ) {
        let name = name.replace(['.', '_', ' '], "-");
        let pictures = Vec::from_iter(
            (1..).zip(items).filter_map(|(number, item)| Some((number, plot(item)?))),
        );
        let has_own_scales = pictures.windows(2).any(|pair| pair[0].1.scales != pair[1].1.scales);
        for (number, picture) in pictures {
            let name = if items.len() > 1 { format!("{name}-{number}") } else { name.clone() };
            let turn = if *answer == Some(number - 1) {
                0
            } else {
                number - usize::from(answer.is_none())
            };
            self.plots.push(Plot { name, priority, turn, panels: *of, has_own_scales, picture });
        }
        self.has_more_plots |= items.len() < *of;
    }
}

/// The sections, and whether `--details` would add plots to them.
pub(super) fn sections(
    report: &ReportData,
    findings: &[Finding],
    detail: Detail,
) -> Result<(Vec<Section>, bool), Error> {
    let answer =
        findings.iter().flat_map(|finding| &finding.quotes).next().map(|quote| quote.point);
    let picking = Picking { answer, is_brief: detail == Detail::Brief };
    let (mut sections, mut names) = (Vec::new(), HashSet::new());
    for (index, part) in report.parts().iter_mut().enumerate() {
        part.picking = picking;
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
    // The figures in the findings follow the answer, which the first sections give.
    let after_answer = sections.iter().position(|section| section.title.starts_with("Results"));
    sections.insert(
        after_answer.map_or(0, |at| at + 1),
        Section::of_table(tables::quotes(report, findings, &[])),
    );
    if picking.is_brief {
        keep_main_plots(&mut sections);
    }
    let has_more_plots = picking.is_brief && sections.iter().any(|section| section.has_more_plots);
    sections.retain(|section| section.table.is_some() || !section.plots.is_empty());
    Ok((sections, has_more_plots))
}

fn of_part(report: &ReportData) -> Result<Vec<Section>, Error> {
    let results = Section::of_table(tables::results(report, MAX_RESULT_ROWS, Intervals::All));
    let target = tables::target(report, MAX_DETAIL_ROWS)
        .map(|table| target::with_plot(report, Section::of_table(table)));
    let mut sections = vec![Section::of_table(declared::properties(report, MAX_RESULT_ROWS))];
    sections.extend(target.into_iter().chain([ranking::with_plot(report, results)]));
    sections.extend(sweep::sections(report));
    if report.subject == Subject::Rumor {
        sections.extend(of_rumor(report));
    }
    let metrics = match report.subject.has_speed() {
        true => detail_table(report, declared::metrics),
        // The results have the metrics already.
        false => Section::new("Overlay"),
    };
    sections.extend([
        series::with_plots(report, detail_table(report, declared::series)),
        costs::by_kind(report),
        costs::with_phases(report, detail_table(report, declared::phases)),
        overlay::with_plots(report, metrics)?,
    ]);
    Ok(sections)
}

fn of_rumor(report: &ReportData) -> Vec<Section> {
    vec![
        rumors::with_plots(report, detail_table(report, tables::rumors::table)),
        trade::with_plots(report, detail_table(report, tables::timing::table)),
        spreading::section(report),
        detail_table(report, tables::spreading::reach),
        detail_table(report, tables::spreading::variation),
    ]
}

fn detail_table(report: &ReportData, table: MakeTable) -> Section {
    Section::of_table(table(report, MAX_DETAIL_ROWS))
}

/// Keeps [`MAX_PLOTS`] plots. Within a priority, figures take turns
/// with two panels each, so that one cannot crowd out the others.
fn keep_main_plots(sections: &mut [Section]) {
    let mut plots = Vec::from_iter(sections.iter().flat_map(|section| &section.plots));
    plots.sort_by_key(|plot| (plot.priority, plot.turn / 2));
    let left_out = Vec::from_iter(plots.iter().skip(MAX_PLOTS).map(|plot| plot.name.clone()));
    for section in sections {
        section.has_more_plots |=
            section.plots.extract_if(.., |plot| left_out.contains(&plot.name)).count() > 0;
    }
}
