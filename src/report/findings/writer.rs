//! Writes a finding: it keeps the finding short, and notes each figure that goes into it.

use crate::{
    protocol::MetricLabel,
    report::{
        data::ReportData,
        number::{count, counted, estimate},
        ranking::Lag,
        row::Row,
        swept_key::SweptKey,
        wording::own_figure,
    },
    stats::{Metric, Share, Unit},
    text::listed,
};

const MAX_WORDS: usize = 35;

pub(in crate::report) struct Finding {
    pub text: String,
    pub quotes: Vec<Quote>,
    /// Whether it calls points by their numbers, since their names are too long.
    pub numbers_points: bool,
}

/// A figure that a finding quotes.
pub(in crate::report) struct Quote {
    /// The index of its point in the scenario.
    pub point: usize,
    /// What the figure is.
    pub figure: String,
    pub value: String,
    pub margin: Option<String>,
    pub lag: Option<Lag>,
}

/// The forms of a finding, from the longest to the shortest.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Brevity {
    Full,
    NoAsides,
    NumberedPoints,
}

pub(super) struct Writer<'r> {
    report: &'r ReportData<'r>,
    brevity: Brevity,
    quotes: Vec<Quote>,
}

impl Finding {
    /// Writes the text in the fullest form that is short enough. `None` if the records lack a figure for it.
    pub(super) fn write(
        report: &ReportData,
        text: impl Fn(&mut Writer) -> Option<String>,
    ) -> Option<Self> {
        let write = |brevity| {
            let mut writer = Writer { report, brevity, quotes: Vec::new() };
            let (text, numbers_points) = (text(&mut writer)?, brevity == Brevity::NumberedPoints);
            Some(Self { text, quotes: writer.quotes, numbers_points })
        };
        let mut fuller = [Brevity::Full, Brevity::NoAsides].into_iter().filter_map(write);
        fuller.find(Self::is_short).or_else(|| write(Brevity::NumberedPoints))
    }

    /// A finding that quotes no figure and names no point.
    pub(super) fn plain(text: impl Into<String>) -> Self {
        Self { text: text.into(), quotes: Vec::new(), numbers_points: false }
    }

    pub(super) fn is_short(&self) -> bool {
        self.text.split_whitespace().count() <= MAX_WORDS
    }

    pub(super) fn has_figures(&self) -> bool {
        !self.quotes.is_empty()
    }
}

impl Writer<'_> {
    /// False once the finding has proved too long in its fullest form.
    pub fn has_room(&self) -> bool {
        self.brevity == Brevity::Full
    }

    /// The row's protocol with all its swept settings, as in `jpp (slack = 8)`.
    pub fn name(&self, row: &Row) -> String {
        self.name_by(&[row], |_| true)
    }

    /// The protocol of these rows with the `wanted` settings, which they have in common. A setting
    /// is named if it has an effect in any of the rows.
    pub fn name_by(&self, rows: &[&Row], wanted: impl Fn(&SweptKey) -> bool) -> String {
        let row = rows[0];
        if self.brevity == Brevity::NumberedPoints {
            return format!("point {}", count(row.number as u64 + 1));
        }
        let keys = self.report.keys_where(|key| key.name != "protocol" && wanted(key));
        let in_any = |key: usize| rows.iter().find_map(|row| row.effective[key]);
        let effective = Vec::from_iter((0..self.report.keys.len()).map(in_any));
        let (protocol, settings) =
            (row.point.protocol.name(), self.report.settings(&effective, &keys));
        // A case may go by its protocol's name, which need not be said twice.
        match &*Vec::from_iter(settings.split(", ").filter(|&it| it != protocol)).join(", ") {
            "" => protocol.into(),
            settings => format!("{protocol} ({settings})"),
        }
    }

    /// The `wanted` settings that the rows of a finding share, as its opening words: `With nodes = 8, `.
    pub fn place(&self, row: &Row, wanted: impl Fn(&SweptKey) -> bool) -> String {
        let keys = self.report.keys_where(wanted);
        let settings = Vec::from_iter(keys.into_iter().filter_map(|key| self.setting(row, key)));
        let is_said = settings.is_empty() || self.brevity == Brevity::NumberedPoints;
        if is_said { String::new() } else { format!("With {}, ", listed(settings, "and")) }
    }

    /// The row's setting of a key. It is put in quotes if its commas would run into the sentence's.
    pub fn setting(&self, row: &Row, key: usize) -> Option<String> {
        let setting = self.report.keys[key].setting(row.choices[key]?);
        Some(if setting.contains(", ") { format!("“{setting}”") } else { setting })
    }

    /// Quotes a `value` of the row, and gives it back.
    pub fn quote(
        &mut self,
        row: &Row,
        figure: &str,
        (value, margin): (String, Option<String>),
    ) -> String {
        let (point, figure) = (row.number, figure.replace('\n', " "));
        self.quotes.push(Quote { point, figure, value: value.clone(), margin, lag: None });
        value
    }

    /// Adds its lag to the figure that was quoted last.
    pub fn with_lag(&mut self, lag: Lag) {
        self.quotes.last_mut().expect("a figure has been quoted").lag = Some(lag);
    }

    /// The mean of a row that is compared with a better one.
    pub fn lagging(&mut self, row: &Row, metric: Metric, lag: Lag) -> Option<String> {
        self.mean(row, metric).inspect(|_| self.with_lag(lag))
    }

    /// As [`Writer::lagging`], where the mean stands alone. Of the units, only `ms` is repeated.
    pub fn behind(&mut self, row: &Row, metric: Metric, lag: Lag) -> Option<String> {
        let unit = if lag.unit == Unit::Time && self.report.is_in_ms() { " ms" } else { "" };
        Some(self.lagging(row, metric, lag)? + unit + unless_right(row))
    }

    pub fn mean(&mut self, row: &Row, metric: Metric) -> Option<String> {
        let mean = estimate(metric.figure().unit, row.stats.mean(metric))?;
        Some(self.quote(row, &self.report.heading(metric), mean))
    }

    /// As in "9.50 rounds".
    pub fn amount(&mut self, row: &Row, metric: Metric) -> Option<String> {
        Some(self.mean(row, metric)? + self.report.suffix(metric.figure().unit))
    }

    /// As in "took 9.50 rounds to inform all".
    pub fn result(&mut self, row: &Row, metric: Metric) -> Option<String> {
        let mean = self.mean(row, metric)?;
        Some(self.report.result(metric, &mean) + unless_right(row))
    }

    /// The mean of one of the protocol's own metrics.
    pub fn own_mean(&mut self, row: &Row, metric: &MetricLabel) -> Option<String> {
        let (label, unit) = own_figure(metric);
        let mean = estimate(unit, &row.own_mean(metric))?;
        Some(self.quote(row, &label, mean))
    }

    /// As in "3 of 20 trials". `deed` says what those trials did.
    pub fn trials(&mut self, row: &Row, deed: &str, Share { hits, of }: Share) -> String {
        let share = format!("{} of {}", count(hits), count(of));
        self.quote(row, &format!("trials that {deed}"), (share, None));
        format!("{} of {}", count(hits), counted(of, "trial"))
    }
}

/// What follows the speed of a row whose nodes came to a wrong result. The quickest may be the most wrong.
pub(super) fn unless_right(row: &Row) -> &'static str {
    if row.has_wrong_results() { " (with a wrong result)" } else { "" }
}
