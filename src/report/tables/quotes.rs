//! The figures that the findings quote, with the intervals that bear the findings out.

use super::{MARGIN, Table, TableBuilder};
use crate::{
    report::{
        data::ReportData,
        findings::{Finding, Quote},
        number::{count, interval},
        ranking::Lag,
    },
    stats::Unit,
};

/// Leaves out the figures that are in the tables that are `shown`. It may be left with no rows.
pub(in crate::report) fn quotes(
    report: &ReportData,
    findings: &[Finding],
    shown: &[Table],
) -> Table {
    let mut lines = Vec::<(_, &Quote)>::new();
    let is_shown = |finding: &&Finding| {
        let has = |quote| shown.iter().any(|table| table.has(quote));
        !finding.numbers_points && finding.quotes.iter().all(has)
    };
    for quote in findings.iter().filter(|it| !is_shown(it)).flat_map(|finding| &finding.quotes) {
        let is_same =
            |(_, other): &(_, &Quote)| (other.point, &other.figure) == (quote.point, &quote.figure);
        if quote.lag.is_some() || !lines.iter().any(is_same) {
            lines.push((&report.rows[quote.point], quote));
        }
    }
    let has_lags = lines.iter().any(|(_, quote)| quote.lag.is_some());
    let mut table = TableBuilder::new("The figures in the findings", report, lines);
    if findings.iter().any(|finding| finding.numbers_points) {
        table.number("point", |row, _| Some(count(row.number as u64 + 1)));
    }
    table.text("figure", |_, quote| Some(quote.figure.clone()));
    table.number("value", |_, quote| Some(quote.value.clone()));
    table.text(MARGIN, |_, quote| quote.margin.clone());
    table.keep_columns();
    table.text("paired\ndifference", |_, quote| difference(quote.lag?));
    table.note(match has_lags {
        true => "Means over the trials. A paired difference is to the lower figure of its finding. Its 95% \
                 interval holds for all comparisons at once.",
        false => "Means over the trials.",
    });
    table.finish()
}

impl Table {
    fn has(&self, Quote { figure, value, .. }: &Quote) -> bool {
        let share = format!("({})", value.replace(" of ", "/"));
        let named = self.columns.iter().filter(|it| it.heading.replace('\n', " ") == *figure);
        named.flat_map(|column| &column.cells).any(|cell| cell == value || cell.ends_with(&share))
    }
}

/// As in `1.50 (0.65 to 2.35)`. A difference of shares is in percentage points.
fn difference(Lag { difference, unit, error_rate }: Lag) -> Option<String> {
    let (scale, most) = (unit.scale(), if unit == Unit::Share { 1.0 } else { f64::MAX });
    let ends = difference.interval(error_rate)?.map(|end| scale * end.min(most));
    let [mean, low, high] = interval(scale * difference.mean.value()?, ends);
    Some(format!("{mean} ({low} to {high})"))
}
