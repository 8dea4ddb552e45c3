//! The summary as text.

use anstyle::Style;
use comfy_table::{CellAlignment, presets};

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
    let findings = findings(report);
    let mut lines = opening(report, &findings);
    let rows = if is_brief { MAX_BRIEF_ROWS } else { usize::MAX / 2 };
    let (parts, mut is_cut, mut lacks_points) = (report.parts(), false, false);
    let mut shown = Vec::new();
    for part in &parts {
        let properties = declared::properties(part, rows);
        if properties.height() > 0 {
            lines.extend(block(&properties));
        }
        if let Some(target) = tables::target(part, if is_brief { MAX_BRIEF_TARGETS } else { rows })
        {
            lines.extend(block(&target));
            if is_brief {
                shown.push(target);
                lacks_points = true;
                continue;
            }
        }
        let mut results = tables::results(part, rows, Intervals::Main);
        is_cut |= is_brief && narrow(&mut results);
        lacks_points |= results.height() == rows && part.distinct(|_| true).len() > rows;
        lines.extend(block(&results));
        shown.extend(is_brief.then_some(results));
    }

    let mut quotes = tables::quotes(report, &findings, &shown);
    if quotes.height() > 0 {
        is_cut |= is_brief && narrow(&mut quotes);
        lines.extend(block(&quotes));
    }

    let mut left_out: Vec<_> =
        lacks_points.then(|| "the results of all points".to_owned()).into_iter().collect();
    let details = parts.iter().flat_map(|part| {
        tables::details(part.subject).iter().map(|table| table(part, MAX_DETAIL_ROWS))
    });
    for mut table in details {
        let is_narrowed = is_brief && narrow(&mut table);
        let block = if table.height() > 0 { block(&table) } else { continue };
        // The last two lines name what is left out.
        if !is_brief || lines.len() + block.len() + 2 < HEIGHT && width(&block) <= WIDTH {
            lines.extend(block);
            is_cut |= is_narrowed;
        } else {
            left_out.push(table.title.to_lowercase());
        }
    }
    left_out.extend(is_cut.then(|| "more columns".into()));
    if !left_out.is_empty() {
        lines.push(String::new());
        lines.extend(wrapped(DIM, &format!("`--details` adds: {}.", left_out.join(", "))));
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
    lines.extend(
        findings
            .iter()
            .flat_map(|finding| textwrap::wrap(&finding.text, &bullet))
            .map(String::from),
    );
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
