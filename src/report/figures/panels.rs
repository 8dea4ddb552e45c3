//! Sorts points into lines and panels, so that no plot averages over a swept key.

use indexmap::IndexSet;

use super::{Plot, Priority};
use crate::report::{
    chart::{Canvas, Datum, Picture, Series, Style},
    data::ReportData,
    number::counted,
    row::{Row, Rows, by_protocol, common, groups},
    selection::spaced,
};

/// The most panels of one figure, even with `--details`.
const MAX_PANELS: usize = 100;

/// The panels of a figure that a report shows.
pub(super) struct Panels<'a> {
    shown: Vec<Panel<'a>>,
    /// How many there were to pick from.
    all: usize,
    /// The place of the panel that shows the report's answer, or else 0.
    answer: usize,
}

pub(super) struct Panel<'a> {
    pub rows: Rows<'a>,
    /// What all its rows have in common.
    subtitle: String,
    /// Empty unless it is one of [`Panels::with_lines`].
    pub lines: Vec<Line<'a>>,
}

pub(super) struct Line<'a> {
    /// It is empty if the panel has no other line.
    pub label: String,
    pub style: Style,
    /// The line's rows, which differ only in the key that the plot runs along.
    pub rows: Rows<'a>,
}

impl<'a> Panel<'a> {
    pub fn canvas(&self, title: &str) -> Canvas {
        Canvas::new(title, &self.subtitle)
    }

    pub fn any(&self, holds: impl Fn(&Row<'a>) -> bool) -> bool {
        self.rows.iter().any(|row| holds(row))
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

impl<'a> Panels<'a> {
    /// A panel for each set of rows, whose rows agree in the `shared` keys. A brief report shows only
    /// `max_brief` panels. They are evenly spaced, except that one of them has to show the answer.
    pub fn new(report: &ReportData, sets: &[Rows<'a>], shared: &[usize], max_brief: usize) -> Self {
        let limit = if report.is_brief { max_brief } else { MAX_PANELS };
        let has_answer = |rows: &Rows| rows.iter().any(|row| Some(row.original()) == report.answer);
        let needed = sets.iter().position(has_answer).unwrap_or(0);
        let mut places = spaced(Vec::from_iter(0..sets.len()), limit);
        let nearest = (0..places.len()).min_by_key(|&at| places[at].abs_diff(needed));
        nearest.into_iter().for_each(|at| places[at] = needed);
        let panel = |place: usize| {
            let rows = sets[place].clone();
            Panel { subtitle: subtitle(report, &rows, shared), rows, lines: Vec::new() }
        };
        let shown = places.into_iter().map(panel).collect();
        Self { shown, all: sets.len(), answer: nearest.unwrap_or(0) }
    }

    /// Panels of lines, which run `along` a key's values if one is given.
    pub fn with_lines(report: &ReportData, rows: Rows<'a>, along: Option<usize>) -> Self {
        let mut panel_keys =
            Vec::from_iter((0..report.keys.len()).filter(|&key| Some(key) != along));
        let line_keys = line_keys(report, &rows, &panel_keys);
        panel_keys.retain(|key| !line_keys.contains(key));
        let lines_of = |rows: &[&Row]| {
            IndexSet::<_>::from_iter(rows.iter().map(|row| row.choices_of(&line_keys)))
        };
        let (lines, protocols) = (lines_of(&rows), by_protocol(rows.clone()));
        let line = |rows: Rows<'a>| {
            let label = match report.settings(&rows[0].choices, &line_keys) {
                label if label.is_empty() && lines.len() > 1 => "other protocols".into(),
                label => label,
            };
            let place = |lines: &IndexSet<_>| lines.get_index_of(&rows[0].choices_of(&line_keys));
            // A line has its protocol's colour, unless colours are needed to tell something else.
            let protocol = common(&rows, |row| row.point.protocol.name());
            let style =
                match protocols.iter().find(|it| Some(it[0].point.protocol.name()) == protocol) {
                    Some(same) if protocols.len() > 1 || lines.len() == 1 => {
                        report.style(rows[0], place(&lines_of(same)).unwrap_or_default())
                    }
                    _ => Style::numbered(place(&lines).unwrap_or_default()),
                };
            Line { label, style, rows }
        };
        // A sweep has many figures along each key, so each of those gets fewer panels.
        let max_brief = if along.is_some() { 4 } else { 8 };
        let mut panels = Self::new(report, &groups(&rows, &panel_keys), &panel_keys, max_brief);
        for panel in &mut panels.shown {
            panel.lines = groups(&panel.rows, &line_keys).into_iter().map(line).collect();
        }
        panels
    }

    /// The plot of each panel that has a picture. Their files are numbered if there are several.
    pub fn plots(
        &self,
        name: &str,
        priority: Priority,
        draw: impl FnMut(&Panel<'a>) -> Option<Picture>,
    ) -> Vec<Plot> {
        let pictures = Vec::from_iter(self.shown.iter().map(draw));
        let scales = Vec::from_iter(pictures.iter().flatten().map(|picture| &picture.scales));
        let has_own_scales = scales.windows(2).any(|pair| pair[0] != pair[1]);
        let name = name.replace(['.', '_', ' '], "-");
        let panels @ [shown, _] = [self.shown.len(), self.all];
        let plot = |(at, picture): (usize, Option<_>)| {
            let name = if shown > 1 { format!("{name}-{}", at + 1) } else { name.clone() };
            let turn = (at + shown - self.answer) % shown;
            Some(Plot { name, priority, turn, panels, has_own_scales, picture: picture? })
        };
        pictures.into_iter().enumerate().filter_map(plot).collect()
    }
}

/// Those of the `keys` that tell a panel's lines apart: the protocol, and as many more as there are
/// styles for. A protocol's own keys come first, since they make variants of it.
fn line_keys(report: &ReportData, rows: &[&Row], keys: &[usize]) -> Vec<usize> {
    let (mut taken, mut others): (Vec<usize>, Vec<usize>) =
        keys.iter().rev().partition(|&&key| report.keys[key].name == "protocol");
    others.sort_by_key(|&key| !report.keys[key].chooses_protocol());
    for key in others {
        taken.push(key);
        if groups(rows, &taken).len() > Style::COUNT {
            taken.pop();
        }
    }
    taken.sort_unstable();
    taken
}

/// What a plot of the rows must say to stand alone, with their settings of the `shared` keys.
fn subtitle(report: &ReportData, rows: &[&Row], shared: &[usize]) -> String {
    let settings = rows.first().map_or(String::new(), |row| report.settings(&row.choices, shared));
    // A line of text must not break between a number and its noun.
    let counted = |number, noun| counted(number, noun).replace(' ', "\u{a0}");
    let has_nodes = report.key("nodes").is_some_and(|key| shared.contains(&key));
    let protocol = common(rows, |row| row.point.protocol.name());
    let nodes = common(rows, |row| row.point.conditions.nodes).filter(|_| !has_nodes);
    let facts = [
        protocol.filter(|&name| settings.split(", ").all(|it| it != name)).map(String::from),
        Some(settings).filter(|settings| !settings.is_empty()),
        nodes.map(|nodes| counted(nodes.into(), "node")),
        common(rows, |row| row.stats.trials).map(|trials| counted(trials, "trial")),
        report.is_outdated().then(|| "outdated results".into()),
    ];
    Vec::from_iter(facts.into_iter().flatten()).join(", ")
}
