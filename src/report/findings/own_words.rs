//! The findings on a protocol's own figures, in words.

use super::{
    own_figures::{Effect, OwnFinding, varies_with},
    words::evidence,
};
use crate::{
    protocol::MetricLabel,
    report::{
        data::ReportData,
        label::quoted,
        number::{count, counted},
        row::Row,
        wording::{number, own_estimate, own_figure},
    },
    stats::Share,
};

const MAX_WORDS: usize = 35;

impl OwnFinding<'_> {
    pub(super) fn words(&self, report: &ReportData) -> Option<String> {
        match self {
            Self::CutShort(rows) => cut_short(report, rows),
            Self::Effect(effect) => effect.words(report),
            Self::Level { metric, ends, is_compared } => level(report, metric, *ends, *is_compared),
            Self::Undefined(metric, row) => {
                let (label, protocol) = (own_figure(metric).0, row.point.protocol.name());
                Some(format!("“{label}” is undefined in every trial of {protocol}."))
            }
            Self::Series(series, row) => course(report, series, row),
            Self::NoFigures(row) => Some(format!(
                "The protocol {} declares no `metric` or `series`, so only its costs are shown.",
                row.point.protocol.name()
            )),
        }
    }
}

/// The names of points can be long, so a sentence has a shorter form that leaves details to the tables.
fn if_it_fits(sentence: String, shorter: String) -> String {
    if sentence.split_whitespace().count() <= MAX_WORDS { sentence } else { shorter }
}

/// The row's protocol or case, and its other settings.
fn name(report: &ReportData, row: &Row) -> String {
    report.who_and_where(row, |_| true).concat()
}

fn cut_short(report: &ReportData, rows: &[&Row]) -> Option<String> {
    let worst = rows.iter().max_by_key(|row| row.stats.round_limit)?;
    let Share { hits, of } = worst.successes();
    let others = match rows.len() - 1 {
        0 => String::new(),
        others => format!(", and some at {}", counted(others as u64, "other point")),
    };
    Some(format!(
        "`max_rounds` cut short {} of {} of {}{others}, before all nodes had finished their rounds.",
        count(of - hits),
        counted(of, "trial"),
        name(report, worst)
    ))
}

impl Effect<'_> {
    fn words(&self, report: &ReportData) -> Option<String> {
        let (key, (label, unit)) = (&report.keys[self.key], own_figure(self.metric));
        let varied = report.keys_where(|other| varies_with(key, other));
        let others = report.keys_where(|other| !varies_with(key, other));
        let at = |row: &Row| {
            let mean = own_estimate(row, self.metric)?.0;
            Some(match key.is_a_name() {
                true => format!("{mean} for {}", quoted(report.name_by(row, &varied))),
                false => {
                    format!("{mean} at {}", quoted(key.labels[row.choices[self.key]?].clone()))
                }
            })
        };
        let line = match report.settings(&self.ends[1].effective, &others) {
            _ if !key.is_a_name() => {
                format!(", for {}", quoted(report.name_by(self.ends[1], &others)))
            }
            settings if settings.is_empty() => settings,
            settings => format!(", at {settings}"),
        };
        let cause = if key.is_a_name() { format!("the {}", key.label) } else { key.words() };
        let [lower, higher] = self.ends.map(at);
        let answer = format!("“{label}” depends on {cause}: {}, against {}{line}", lower?, higher?);
        let evidence = evidence(self.difference, self.ends, (unit, ""), self.error_rate);
        Some(if_it_fits(format!("{answer} ({evidence})."), answer + "."))
    }
}

fn level(
    report: &ReportData,
    metric: &MetricLabel,
    ends: [&Row; 2],
    is_compared: bool,
) -> Option<String> {
    let label = own_figure(metric).0;
    let [(lowest, margin), (highest, _)] =
        [own_estimate(ends[0], metric)?, own_estimate(ends[1], metric)?];
    let [first, last] = ends.map(|row| quoted(report.name_of(row)));
    if std::ptr::eq(ends[0], ends[1]) {
        let trials = ends[0].stats.own_mean(&metric.name)?.count();
        let defined = if trials < ends[0].stats.trials { " in which it is defined" } else { "" };
        let (name, trials) = (name(report, ends[0]), counted(trials, "trial"));
        return Some(match margin {
            Some(margin) => format!(
                "“{label}” was {lowest} {margin} for {name} (the mean of {trials}{defined}, with its 95% interval)."
            ),
            None => format!("“{label}” was {lowest} for {name}, in {trials}{defined}."),
        });
    }
    let opening = match is_compared {
        true => format!("No key is shown to change “{label}”: its mean"),
        false => format!("The mean of “{label}”"),
    };
    Some(match lowest == highest {
        true => format!("{opening} was {lowest} at every point that has it."),
        false => if_it_fits(
            format!("{opening} ran from {lowest} for {first} to {highest} for {last}."),
            format!("{opening} ran from {lowest} to {highest} over all points."),
        ),
    })
}

fn course(report: &ReportData, series: &MetricLabel, row: &Row) -> Option<String> {
    let ((label, unit), curve) = (own_figure(series), row.series(series)?);
    let (first, last) = (curve.samples().next()?, curve.samples().last()?);
    Some(format!(
        "“{label}” went from {} at round {} to {} at round {}, on average for {}.",
        number(unit, first.mean),
        count(first.round),
        number(unit, last.mean),
        count(last.round),
        name(report, row)
    ))
}
