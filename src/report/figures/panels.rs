//! Sorts points into lines and panels, so that no plot averages over a swept key.

use std::collections::HashSet;

use indexmap::IndexSet;

use crate::report::{
    chart::{Datum, Series, Style},
    data::ReportData,
    number::counted,
    row::{Row, by_protocol, groups},
    selection::Picked,
};

pub(super) struct Panel<'a> {
    /// What all its rows have in common.
    pub subtitle: String,
    pub lines: Vec<Line<'a>>,
}

pub(super) struct Line<'a> {
    label: String,
    pub style: Style,
    /// The line's rows, which differ only in the key that the plot runs along.
    pub rows: Vec<&'a Row<'a>>,
}

impl<'a> Panel<'a> {
    pub fn rows(&self) -> impl Iterator<Item = &'a Row<'a>> + Clone {
        self.lines.iter().flat_map(|line| line.rows.iter().copied())
    }

    pub fn series(&self, data: impl Fn(&[&'a Row<'a>]) -> Vec<Option<Datum>>) -> Vec<Series> {
        let series = |line: &Line<'a>| Series {
            label: line.label.clone(),
            style: line.style,
            data: data(&line.rows),
        };
        self.lines.iter().map(series).collect()
    }
}

pub(super) struct PanelLayout<'a> {
    pub report: &'a ReportData<'a>,
    pub rows: Vec<&'a Row<'a>>,
    /// The key whose values lie along an axis.
    pub along: Option<usize>,
    pub max_panels: usize,
}

impl<'a> PanelLayout<'a> {
    pub fn panels(&self) -> Picked<Panel<'a>> {
        self.panels_where(|_| true)
    }

    /// As [`PanelLayout::panels`], where rows share a panel only if they `go_together`.
    pub fn panels_where(&self, go_together: impl Fn(&[&Row]) -> bool) -> Picked<Panel<'a>> {
        let line_keys = self.line_keys(go_together);
        let panel_keys = self.keys_besides(&line_keys);
        let lines =
            IndexSet::<_>::from_iter(self.rows.iter().map(|row| row.choices_of(&line_keys)));
        let protocols = by_protocol(self.rows.clone());
        let line = |rows: Vec<&'a Row<'a>>| {
            let label = match self.report.settings(&rows[0].choices, &line_keys) {
                label if label.is_empty() && lines.len() > 1 => "other protocols".into(),
                label => label,
            };
            let choices = rows[0].choices_of(&line_keys);
            // A line has its protocol's colour, unless colours are needed to tell something else.
            let style =
                match protocols.iter().find(|group| is_of_one_protocol(&[group[0], rows[0]])) {
                    Some(same)
                        if is_of_one_protocol(&rows)
                            && (protocols.len() > 1 || lines.len() == 1) =>
                    {
                        let variants = same.iter().map(|row| row.choices_of(&line_keys));
                        let variant = IndexSet::<_>::from_iter(variants).get_index_of(&choices);
                        self.report.style(rows[0], variant.unwrap_or_default())
                    }
                    _ => Style::numbered(lines.get_index_of(&choices).unwrap_or_default()),
                };
            Line { label, style, rows }
        };
        let panel = |rows: Vec<_>| Panel {
            subtitle: subtitle(self.report, &rows, &panel_keys),
            lines: groups(&rows, &line_keys).into_iter().map(&line).collect(),
        };
        self.report.picking.pick(groups(&self.rows, &panel_keys), self.max_panels).map(panel)
    }

    fn keys_besides(&self, taken: &[usize]) -> Vec<usize> {
        let keys = 0..self.report.keys.len();
        keys.filter(|key| Some(*key) != self.along && !taken.contains(key)).collect()
    }

    /// The keys that tell a panel's lines apart: the protocol, and as many more as there are styles
    /// for. A protocol's own keys come first, since they make variants of it.
    fn line_keys(&self, go_together: impl Fn(&[&Row]) -> bool) -> Vec<usize> {
        let mut taken: Vec<_> = self
            .report
            .key("protocol")
            .filter(|&key| Some(key) != self.along)
            .into_iter()
            .collect();
        let mut candidates = self.keys_besides(&taken);
        candidates.reverse();
        candidates.sort_by_key(|&key| !self.report.keys[key].chooses_protocol());
        for key in candidates {
            taken.push(key);
            let mut lines = HashSet::new();
            let has_styles = self.rows.iter().all(|row| {
                lines.insert(row.choices_of(&taken));
                lines.len() <= Style::COUNT
            });
            let panels = || groups(&self.rows, &self.keys_besides(&taken));
            if !has_styles || !panels().iter().all(|rows| go_together(rows)) {
                taken.pop();
            }
        }
        taken.sort_unstable();
        taken
    }
}

fn is_of_one_protocol(rows: &[&Row]) -> bool {
    rows.iter().all(|row| row.point.protocol.name() == rows[0].point.protocol.name())
}

/// What a plot of the rows must say to stand alone, with their settings of the `shared` keys.
pub(super) fn subtitle(report: &ReportData, rows: &[&Row], shared: &[usize]) -> String {
    let common = |key: &str, fact: fn(&Row) -> String| {
        let mut facts = rows.iter().map(|row| fact(row));
        let is_said = report.key(key).is_some_and(|key| shared.contains(&key));
        let fact = facts.next().filter(|first| !is_said && facts.all(|fact| fact == *first));
        fact.map(|fact| fact.replace(' ', "\u{a0}"))
    };
    let settings = rows.first().map_or(String::new(), |row| report.settings(&row.choices, shared));
    let protocol = common("protocol", |row| row.point.protocol.name().to_owned());
    let facts = [
        // A case may go by its protocol's name.
        protocol.filter(|name| settings.split(", ").all(|setting| setting != name)),
        Some(settings),
        common("nodes", |row| counted(row.point.conditions.nodes.into(), "node")),
        common("", |row| counted(row.stats.trials, "trial")),
        report.is_outdated().then(|| "outdated results".into()),
    ];
    Vec::from_iter(facts.into_iter().flatten().filter(|fact| !fact.is_empty())).join(", ")
}
