//! The progress bar, which shows only on a terminal.

use std::{
    fmt::Write,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

/// A bar over `total` of `unit`, which is cleared when dropped. The count of `rounds` shows that
/// a lone long trial is moving.
pub(super) fn bar(total: u64, unit: &'static str, rounds: &Arc<AtomicU64>) -> ProgressBar {
    let rounds = Arc::clone(rounds);
    let show_rounds = move |_: &ProgressState, out: &mut dyn Write| {
        let _ = write!(out, "{}", rounds.load(Ordering::Relaxed));
    };
    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}, {rounds} rounds, {elapsed}")
            .expect("the template is well formed")
            .with_key("rounds", show_rounds);
    let bar = ProgressBar::new(total)
        .with_style(style)
        .with_message(unit)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}
