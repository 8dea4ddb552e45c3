//! A scenario's points beside their statistics, as tables and figures look at them.

use std::collections::HashSet;

use indexmap::{IndexMap, IndexSet};

use super::{
    chart::Style,
    focus::Focus,
    label,
    number::counted,
    row::{Row, common, distinct, drop_idle_choices},
    subject::Subject,
    swept_key::SweptKey,
};
use crate::{
    Scenario,
    protocol::{Declaration, MetricLabel},
    stats::{Metric, Summary},
    text::plain,
};

pub(super) const SLACK: &str = "timing.slack";

pub(super) struct ReportData<'a> {
    pub scenario: &'a Scenario,
    pub keys: Vec<SweptKey<'a>>,
    /// One for each point.
    pub rows: Vec<Row<'a>>,
    /// The subject and the focus go by the first row. Only in one of the [`ReportData::parts`] are
    /// they right for all rows.
    pub subject: Subject,
    pub focus: Focus,
    /// The point that the first finding is about, which one panel of each figure has to show.
    pub answer: Option<usize>,
    /// Whether its figures show only a few of their panels.
    pub is_brief: bool,
    summary: &'a Summary,
}

impl<'a> ReportData<'a> {
    pub fn new(scenario: &'a Scenario, summary: &'a Summary) -> Self {
        Self::of_points(scenario, summary, (0..scenario.points().len()).collect())
    }

    /// Splits the report into parts, in the sweep's order: the points that spread a rumor, those
    /// with a stream, those of each goal, and so on. No part is compared with another.
    pub fn parts(&self) -> Vec<Self> {
        let mut parts = IndexMap::<_, Vec<_>>::new();
        for row in &self.rows {
            parts.entry((row.subject, row.goal())).or_default().push(row.number);
        }
        let part = |points| Self::of_points(self.scenario, self.summary, points);
        parts.into_values().map(part).collect()
    }

    /// The report on the points with these indices.
    fn of_points(scenario: &'a Scenario, summary: &'a Summary, wanted: Vec<usize>) -> Self {
        let points = wanted.iter().map(|&number| &scenario.points()[number]);
        let keys = SweptKey::all(scenario, &Vec::from_iter(points));
        let repeats = Vec::from_iter(scenario.repeats());
        let silent = protocols_that_never_send(scenario, summary);
        let row = |number: usize| {
            let (point, same_as) = (&scenario.points()[number], repeats[number]);
            let subject = Subject::of(point, silent.contains(point.protocol.name()));
            let choice = |(key, value): (&SweptKey, _)| key.values.get_index_of(&value);
            let choices: Vec<_> = keys.iter().zip(point.swept.values()).map(choice).collect();
            let stats = &summary.points()[number];
            Row { point, stats, subject, number, same_as, effective: choices.clone(), choices }
        };
        let mut rows: Vec<_> = wanted.into_iter().map(row).collect();
        (0..keys.len()).for_each(|key| drop_idle_choices(&mut rows, key));
        let subject = rows[0].subject;
        let focus = Focus::of(subject, &keys, &rows);
        Self { scenario, subject, focus, answer: None, is_brief: true, keys, rows, summary }
    }

    pub fn key(&self, name: &str) -> Option<usize> {
        self.keys.iter().position(|key| key.name == name)
    }

    /// The rows that have records and are `wanted`. Of those that differ only in keys that never
    /// affect their protocol, it takes the first.
    pub fn measured(&self, wanted: impl Fn(&Row<'a>) -> bool) -> Vec<&Row<'a>> {
        let mut seen = HashSet::new();
        let rows = self.rows.iter().filter(|row| row.stats.trials > 0 && wanted(row));
        rows.filter(|row| seen.insert(&row.choices)).collect()
    }

    /// As [`ReportData::measured`], but with only the first of any rows that have the same trials.
    pub fn distinct(&self, wanted: impl Fn(&Row<'a>) -> bool) -> Vec<&Row<'a>> {
        distinct(self.measured(wanted))
    }

    /// The look of the row's protocol, whose colour is the same in every report.
    pub fn style(&self, row: &Row, variant: usize) -> Style {
        let mut protocols = self.scenario.keys().registry.declarations();
        let number = protocols.position(|protocol| protocol.name == row.point.protocol.name());
        Style::of_protocol(number.unwrap_or_default(), variant)
    }

    /// The metrics of the scenario's protocols. Those of one name count as one.
    pub fn own_metrics(&self) -> Vec<&'a MetricLabel> {
        self.declared(|protocol| &protocol.metrics)
    }

    /// The names of the properties that any trial has broken.
    pub fn broken_properties(&self) -> IndexSet<&'a str> {
        self.rows.iter().flat_map(|row| row.stats.broken.keys()).map(String::as_str).collect()
    }

    pub fn series(&self) -> Vec<&'a MetricLabel> {
        self.declared(|protocol| &protocol.series)
    }

    fn declared(&self, of: fn(&Declaration) -> &Vec<MetricLabel>) -> Vec<&'a MetricLabel> {
        let mut metrics = IndexMap::new();
        for metric in self.rows.iter().flat_map(|row| of(&row.point.protocol.declaration)) {
            metrics.entry(&metric.name).or_insert(metric);
        }
        metrics.into_values().collect()
    }

    /// These keys' settings among a row's `choices`.
    pub fn settings(&self, choices: &[Option<usize>], keys: &[usize]) -> String {
        let setting = |&key: &usize| Some(self.keys[key].setting(choices[key]?));
        Vec::from_iter(keys.iter().filter_map(setting)).join(", ")
    }

    /// The indices of the keys that are `wanted`.
    pub fn keys_where(&self, wanted: impl Fn(&SweptKey) -> bool) -> Vec<usize> {
        (0..self.keys.len()).filter(|&key| wanted(&self.keys[key])).collect()
    }

    /// What tells the row from all others: its settings, or else its protocol.
    pub fn name_of(&self, row: &Row) -> String {
        let settings = self.settings(&row.effective, &self.keys_where(|_| true));
        if settings.is_empty() { row.point.protocol.name().to_owned() } else { settings }
    }

    pub fn title(&self) -> String {
        let name = label::clipped(&plain(self.scenario.name()), 200);
        let spreads = self.rows.iter().all(|row| row.subject.has_rumors());
        match name.trim() {
            "" => if spreads { "Rumor spreading" } else { "Gossip" }.into(),
            _ => name,
        }
    }

    /// What all points have in common, as in `jpp, 4,096 nodes, 10 trials, seed 1`.
    pub fn subtitle(&self) -> String {
        let rows = &Vec::from_iter(&self.rows);
        let each = if rows.len() > 1 { " per point" } else { "" };
        let rumors = |row: &Row| row.point.conditions.total_rumors();
        let facts = [
            common(rows, |row| row.point.protocol.name()).map(str::to_owned),
            common(rows, |row| row.point.conditions.nodes).map(|n| counted(n.into(), "node")),
            common(rows, rumors).filter(|&n| n > 1).map(|n| counted(n.into(), "rumor")),
            (rows.len() > 1).then(|| counted(rows.len() as u64, "point")),
            common(rows, |row| row.stats.trials).map(|trials| counted(trials, "trial") + each),
            common(rows, |row| row.point.conditions.seed).map(|seed| format!("seed {seed}")),
        ];
        Vec::from_iter(facts.into_iter().flatten()).join(", ")
    }

    /// What was read from the graph files, and which protocols run under conditions of their own.
    pub fn notes(&self) -> Vec<String> {
        const MAX_NOTES: usize = 40;
        let mut notes = self.scenario.graph_notes(true);
        if notes.len() > MAX_NOTES {
            let more = counted((notes.len() - MAX_NOTES) as u64, "more line");
            notes.truncate(MAX_NOTES);
            notes.push(format!("`rumorlab check` gives {more} on the graph files."));
        }
        notes.extend(self.scenario.notes_on_defaults());
        // A sweep of slack in steps asks which slack is safe.
        if self.key(SLACK).is_some()
            && self.rows.iter().any(|row| row.is_in_steps() && row.has_untested_trials())
        {
            notes.push(
                "To test the protocol's properties in each trial, run with `--properties`.".into(),
            );
        }
        notes
    }

    /// What a reader has to know before the findings.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let outdated =
            self.summary.outdated.as_ref().map(|outdated| format!("Outdated: {}.", outdated.cause));
        // The cause of an outdated graph is also the refusal.
        let refusal = self.scenario.refusal().filter(|_| outdated.is_none());
        let problems = refusal.into_iter().chain(self.scenario.problems());
        let problems =
            problems.map(|problem| format!("Warning: {}.", plain(&problem.to_sentence())));
        self.shortfall().into_iter().chain(outdated).chain(problems)
    }

    /// Whether a later version has corrected a fault that may have touched these results.
    pub fn is_outdated(&self) -> bool {
        self.summary.outdated.is_some()
    }

    /// A warning, unless every trial of the scenario has its record.
    fn shortfall(&self) -> Option<String> {
        let planned: u64 = self.rows.iter().map(|row| row.point.trials).sum();
        let done: u64 = self.rows.iter().map(|row| row.stats.trials.min(row.point.trials)).sum();
        let empty = match self.rows.iter().filter(|row| row.stats.trials == 0).count() {
            0 => String::new(),
            empty => format!(", and has no record of {}", counted(empty as u64, "point")),
        };
        (done < planned).then(|| {
            let planned = counted(planned, "trial");
            format!(
                "Incomplete: this covers {} where the scenario has {planned}{empty}.",
                counted(done, "trial")
            )
        })
    }
}

/// The users' protocols that have run for some rounds, and sent no rumor in any trial of any point.
fn protocols_that_never_send<'a>(scenario: &'a Scenario, summary: &Summary) -> HashSet<&'a str> {
    let with_any = |metric| -> HashSet<_> {
        let points = scenario.points().iter().zip(summary.points());
        let points = points.filter(|(point, stats)| {
            !point.protocol.declaration.is_built_in && stats.mean(metric).value() > Some(0.0)
        });
        points.map(|(point, _)| point.protocol.name()).collect()
    };
    &with_any(Metric::Rounds) - &with_any(Metric::RumorMessages)
}
