//! The summary as text.

use anstyle::Style;
use comfy_table::{CellAlignment, presets};

use super::{
    data::{ReportData, Row, selection},
    number::count,
    tables::{self, Builder, Intervals, Table},
};
use crate::model::Round;

const WIDTH: usize = 100;
const MAX_DETAIL_ROWS: usize = 40;
const MAX_CURVES: usize = 40;
const CURVE_WIDTH: Round = 40;
const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();

pub(super) fn render(report: &ReportData) -> String {
    let mut lines = vec![styled(BOLD, &report.title()), report.subtitle()];
    lines.extend(report.shortfall().map(|warning| styled(BOLD, &warning)));
    for (style, notes) in [(BOLD, report.scenario.graph_warnings()), (DIM, report.graph_notes())] {
        let wrapped = notes.iter().flat_map(|note| textwrap::wrap(note, WIDTH));
        lines.extend(wrapped.map(|line| styled(style, &line)));
    }
    let results = tables::results(report, usize::MAX, Intervals::Main);
    let first = [results, curves(report)].into_iter().filter(|table| table.height() > 0);
    for table in first.chain(tables::details(report, MAX_DETAIL_ROWS)) {
        lines.extend([String::new(), styled(BOLD, table.title)]);
        lines.extend(grid(&table));
        let notes = table.notes.iter().flat_map(|note| textwrap::wrap(note, WIDTH - 2));
        lines.extend(notes.map(|line| styled(DIM, &format!("  {line}"))));
    }
    lines.join("\n") + "\n"
}

fn styled(style: Style, text: &str) -> String {
    format!("{style}{text}{style:#}")
}

/// The table's lines, with a rule under the headings.
fn grid(table: &Table) -> Vec<String> {
    let heading_lines = table.columns.iter().map(|column| column.heading.lines().count());
    let heading_lines = heading_lines.max().unwrap_or(1);
    let mut grid = comfy_table::Table::new();
    grid.load_style(presets::NOTHING).set_header(table.columns.iter().map(|column| {
        "\n".repeat(heading_lines - column.heading.lines().count()) + &column.heading
    }));
    for line in 0..table.height() {
        grid.add_row(table.columns.iter().map(|column| &column.cells[line]));
    }
    for (laid_out, column) in grid.column_iter_mut().zip(&table.columns) {
        laid_out.set_padding((if column.is_margin() { 1 } else { 2 }, 0));
        if column.is_number {
            laid_out.set_cell_alignment(CellAlignment::Right);
        }
    }
    let mut lines = Vec::from_iter(grid.lines());
    lines.iter_mut().for_each(|line| line.truncate(line.trim_end().len()));
    let width = lines.iter().map(|line| textwrap::core::display_width(line)).max().unwrap_or(0);
    let rule = "─".repeat(width.saturating_sub(2));
    lines.insert(heading_lines, styled(DIM, &format!("  {rule}")));
    lines
}

fn curves(report: &ReportData) -> Table {
    let (rows, left_out) = selection(report.measured(|_| true), MAX_CURVES, "points");
    let end = |row: &Row| row.stats.curve.last_round();
    let step_for = |rounds: Round| rounds.div_ceil(CURVE_WIDTH).max(1);
    // One scale lets the curves be compared, unless it would leave next to nothing of some.
    let shared = rows.iter().map(|row| step_for(end(row))).max();
    let shared = shared.filter(|&step| step == 1 || rows.iter().all(|row| end(row) >= 3 * step));
    let step = |row: &Row| shared.unwrap_or_else(|| step_for(end(row)));

    let mut table = Builder::of_rows("Spreading", report, &rows);
    table.text("share of nodes informed", |row, ()| Some(sparkline(row, step(row))));
    table.number("rounds\nper bar", |row, ()| Some(count(step(row))));
    table.number("last\nround", |row, ()| Some(count(end(row))));
    table.note("The mean over the trials, until the longest has ended. A full bar is every node.");
    table.finish(left_out)
}

/// A bar for the end of every `step` rounds.
fn sparkline(row: &Row, step: Round) -> String {
    let samples = Vec::from_iter(row.stats.curve.samples());
    let bar = |bar: Round| {
        let reached = samples.iter().take_while(|sample| sample.round <= bar * step).last()?;
        let share = reached.mean / f64::from(row.point.conditions.nodes);
        BARS.get((share * (BARS.len() - 1) as f64) as usize)
    };
    (1..=row.stats.curve.last_round().div_ceil(step).max(1)).filter_map(bar).collect()
}
