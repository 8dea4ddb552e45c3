//! The summary as text.

use anstyle::Style;
use comfy_table::{CellAlignment, presets};
use indexmap::IndexSet;

use super::{
    Detail,
    data::ReportData,
    findings::{Finding, findings},
    tables::{self, Intervals, Table, declared},
};

const WIDTH: usize = 100;

/// A brief summary adds tables to its results for as long as they fit in so many lines.
const HEIGHT: usize = 60;
const MAX_BRIEF_ROWS: usize = 50;
const MAX_BRIEF_TARGETS: usize = 20;
const MAX_DETAIL_ROWS: usize = 40;

const BOLD: Style = Style::new().bold();
const DIM: Style = Style::new().dimmed();

pub(super) fn render(report: &ReportData, detail: Detail) -> String {
    let is_brief = detail == Detail::Brief;
    let (findings, parts) = (findings(report), report.parts());
    let (mut tables, mut left_out) = (Vec::new(), IndexSet::new());
    let [rows, targets] =
        if is_brief { [MAX_BRIEF_ROWS, MAX_BRIEF_TARGETS] } else { [usize::MAX; 2] };
    for part in &parts {
        let target = tables::target(part, targets);
        // In a brief summary, the table of a target takes the place of the results.
        let has_results = !is_brief || target.is_none();
        tables.push(declared::properties(part, rows));
        tables.extend(target);
        tables.extend(has_results.then(|| tables::results(part, rows, Intervals::Main)));
        if !has_results || part.distinct(|_| true).len() > rows {
            left_out.insert("the results of all points".to_owned());
        }
    }
    let mut is_narrowed = false;
    tables.iter_mut().for_each(|table| is_narrowed |= is_brief && narrow(table));
    tables.push(tables::quotes(report, &findings, if is_brief { &tables } else { &[] }));
    let needed = tables.len();
    for part in &parts {
        tables
            .extend(tables::details(part.subject).iter().map(|table| table(part, MAX_DETAIL_ROWS)));
    }

    let mut lines = opening(report, &findings);
    for (at, table) in tables.iter_mut().enumerate().filter(|(_, table)| table.height() > 0) {
        let (lacks_columns, block) = (is_brief && narrow(table), block(table));
        // The last two lines name what is left out.
        let fits = lines.len() + block.len() + 2 < HEIGHT && width(&block) <= WIDTH;
        if !is_brief || at < needed || fits {
            lines.extend(block);
            is_narrowed |= lacks_columns;
        } else {
            left_out.insert(table.title.to_lowercase());
        }
    }
    left_out.extend(is_narrowed.then(|| "more columns".into()));
    if !left_out.is_empty() {
        let left_out = Vec::from_iter(left_out).join(", ");
        lines.extend(wrapped(DIM, &format!("\n`--details` adds: {left_out}.")));
    }
    lines.join("\n") + "\n"
}

/// What was run, and what it found.
fn opening(report: &ReportData, findings: &[Finding]) -> Vec<String> {
    let mut lines = vec![styled(BOLD, &report.title()), report.subtitle()];
    lines.extend(report.warnings().flat_map(|warning| wrapped(BOLD, &warning)));
    lines.extend(report.notes().iter().flat_map(|note| wrapped(DIM, note)));
    lines.push(String::new());
    let bullet = textwrap::Options::new(WIDTH).initial_indent("• ").subsequent_indent("  ");
    let bullet = bullet.word_splitter(textwrap::WordSplitter::NoHyphenation);
    for finding in findings {
        lines.extend(textwrap::wrap(&finding.text, &bullet).into_iter().map(String::from));
    }
    lines
}

/// Drops columns from the right until the table fits, and says whether it dropped any.
fn narrow(table: &mut Table) -> bool {
    let all = table.columns.len();
    while table.columns.len() > table.main_columns.unwrap_or(all) && width(&grid(table)) > WIDTH {
        while table.columns.pop().is_some_and(|column| column.is_margin()) {}
    }
    table.columns.len() < all
}

/// A table with its title and its notes, after an empty line.
fn block(table: &Table) -> Vec<String> {
    let mut lines = vec![String::new(), styled(BOLD, table.title)];
    lines.extend(grid(table));
    let notes = table.notes.iter().flat_map(|note| textwrap::wrap(note, WIDTH - 2));
    lines.extend(notes.map(|line| styled(DIM, &format!("  {line}"))));
    lines
}

fn width(lines: &[String]) -> usize {
    lines.iter().map(|line| textwrap::core::display_width(line)).max().unwrap_or(0)
}

fn wrapped(style: Style, text: &str) -> Vec<String> {
    textwrap::wrap(text, WIDTH).iter().map(|line| styled(style, line)).collect()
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
    let rule = "─".repeat(width(&lines).saturating_sub(2));
    lines.insert(heading_lines, styled(DIM, &format!("  {rule}")));
    lines
}
