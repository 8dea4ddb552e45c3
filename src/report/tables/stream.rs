//! The main table of points that have a stream.

use super::{Table, TableBuilder, results::stops};
use crate::{
    report::{
        data::{ReportData, Row},
        number::{figure, percent},
    },
    stats::Metric,
};

pub(super) fn results(
    mut table: TableBuilder<()>,
    report: &ReportData,
    left_out: Option<String>,
) -> Table {
    let unit = if report.is_in_ms() { " (ms)" } else { "" };
    let share = |metric| move |row: &Row, (): &()| Some(percent(row.value(metric)?, 2));
    let rate = |row: &Row, (): &()| {
        row.rate().map(|rate| if rate.is_finite() { figure(rate) } else { "at once".into() })
    };
    table.number(&format!("rumors\n{}", report.rate_unit()), rate);
    table.estimate(&format!("p99\ndelay{unit}"), |()| Metric::Delay99);
    table.marked_mean(&format!("p50\n{}", unit.trim()), Metric::Delay50);
    table.marked_mean(&format!("p90\n{}", unit.trim()), Metric::Delay90);
    table.marked_mean(&format!("p99.9\n{}", unit.trim()), Metric::Delay999);
    table.number("deliveries\nmade", share(Metric::DeliveredShare));
    table.text("trials\ncut short", |row, ()| stops(row));
    table.mean("copies", Metric::Copies);
    table.mean("bytes per node\nper second", Metric::BytesPerSecond);
    table.table.main_columns = Some(table.table.columns.len());
    table.marked_mean(&format!("longest\ndelay{unit}"), Metric::DelayAll);
    table.number("rumors that\nreached all", share(Metric::CompleteShare));
    table.mean("bits\nper node", Metric::Bits);
    table.note(
        "Means over the trials. A delivery is a rumor's way to a surviving node other than its publisher, \
         and p99 the time within which 99% of all were made. Copies are per node and rumor.",
    );
    table.note_if(
        |_| report.is_in_ms(),
        "Bytes are of the whole run, without the framing of packets.",
    );
    table.star("Covers only the trials that made so many deliveries.");
    table.finish(left_out)
}
