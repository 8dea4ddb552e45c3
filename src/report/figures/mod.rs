//! The sections of the HTML report, with their plots.

mod costs;
mod measure;
mod overlay;
mod panels;
mod rumors;
mod spreading;
mod sweep;
mod trade;

use super::{
    data::ReportData,
    tables::{self, Intervals, Table},
};
use crate::Error;

const MAX_RESULT_ROWS: usize = 500;
const MAX_DETAIL_ROWS: usize = 128;

pub(super) struct Section {
    pub title: String,
    pub table: Option<Table>,
    pub plots: Vec<Plot>,
    pub notes: Vec<String>,
}

pub(super) struct Plot {
    name: String,
    pub svg: String,
}

impl Plot {
    /// Its file within a result folder.
    pub fn path(&self) -> String {
        format!("plots/{}.svg", self.name)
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
    fn plot_each<T>(&mut self, name: &str, items: &[T], plot: impl Fn(&T) -> Option<String>) {
        let name = name.replace(['.', '_', ' '], "-");
        for (item, number) in items.iter().zip(1..) {
            let name = if items.len() > 1 { format!("{name}-{number}") } else { name.clone() };
            self.plots.extend(plot(item).map(|svg| Plot { name, svg }));
        }
    }
}

pub(super) fn sections(report: &ReportData) -> Result<Vec<Section>, Error> {
    let detail =
        |table: fn(&ReportData, usize) -> Table| Section::of_table(table(report, MAX_DETAIL_ROWS));
    let mut sections = vec![
        Section::of_table(tables::results(report, MAX_RESULT_ROWS, Intervals::All)),
        detail(tables::reach),
        detail(tables::variation),
        spreading::section(report),
    ];
    sections.extend(sweep::sections(report));
    sections.extend([
        rumors::with_plots(report, detail(tables::rumors)),
        trade::with_plots(report, detail(tables::trade)),
        costs::by_kind(report),
        costs::with_phases(report, detail(tables::phases)),
        overlay::with_plots(report, detail(tables::metrics))?,
    ]);
    sections.retain(|section| section.table.is_some() || !section.plots.is_empty());
    Ok(sections)
}
