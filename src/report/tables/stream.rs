//! The main table of points that have a stream.

use super::{Intervals, TableBuilder, results::stops};
use crate::{report::number::figure, stats::Metric};

pub(super) fn delays(table: &mut TableBuilder<()>, _: Intervals) {
    let report = table.report;
    table.number(&format!("rumors\n{}", report.rate_unit()), |row, ()| {
        Some(row.rate().map_or("at once".into(), figure))
    });
    table.mean(Metric::Drain);
    table.estimate(Metric::Delay99);
    table.mean(Metric::Delay50);
    table.mean(Metric::DeliveredShare);
    table.text("trials\ncut short", |row, ()| stops(row));
    table.mean(Metric::BytesPerSecond);
    table.keep_columns();
    use Metric::{Bits, CompleteShare, Copies, Delay90, Delay999, DelayAll};
    for metric in [Delay90, Delay999, DelayAll, Copies, CompleteShare, Bits] {
        table.mean(metric);
    }
    table.note(
        "Means over the trials. The time to drain is from the last publication until no node is busy. A delivery \
         is a rumor's way to a surviving node other than its publisher, and p99 the time within which 99% of all \
         were made.",
    );
    table.note_if(
        |_| report.is_in_ms(),
        "Bytes are of the whole run, without the framing of packets.",
    );
    table.note_if(
        |row| row.stats.lacks_drain,
        "Records of an earlier version have no time to drain, so no rate is said to keep up.",
    );
    table.star("Covers only the trials that have the figure.");
}
