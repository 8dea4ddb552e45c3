//! Each main figure against each swept key.

use indexmap::{IndexMap, IndexSet};

use super::{
    Priority, Section,
    measure::{Measure, marks_explained, measures},
    panels::{Line, Panel, PanelLayout},
};
use crate::report::{
    capacity::{Capacity, rate},
    chart::{self, Canvas, Datum, Lines, Picture, Region, Scale, Series},
    data::{ReportData, SLACK},
    number::{figure, power_of_two},
    row::Row,
    selection::selection,
    swept_key::SweptKey,
};
use crate::{
    key::{self, Key},
    scenario::CASE,
    stats::{Metric, Unit},
    text::plain,
};

/// The most panels that one figure gets over all keys, and then the most for any one key.
const PANEL_BUDGET: usize = 12;
const MAX_PANELS: usize = 4;

/// The most values of a key that one plot shows.
const MAX_NUMBERS: usize = 100;
const MAX_CATEGORIES: usize = 16;

pub(super) fn sections(report: &ReportData) -> Vec<Section> {
    let mut keys = report.keys_where(|key| key.values.len() > 1);
    // If a key that all protocols share is swept, they are the lines of its plots, and get no
    // section of their own.
    let is_protocol = |key: usize| report.keys[key].is_a_name();
    if keys.iter().any(|&key| !is_protocol(key) && !report.keys[key].is_of_a_protocol) {
        keys.retain(|&key| !is_protocol(key));
    }
    // The last key varies fastest, so it is most often what the scenario is about.
    keys.reverse();
    keys.sort_by_key(|&key| {
        let key = &report.keys[key];
        (key.is_of_a_protocol, !key.is_of_rate(), !key.is_of_timing())
    });
    let max_panels = (PANEL_BUDGET / keys.len().max(1)).clamp(1, MAX_PANELS);
    keys.iter().map(|&key| against(report, key, max_panels, key == keys[0])).collect()
}

fn against(report: &ReportData, key: usize, max_panels: usize, is_first: bool) -> Section {
    let name = report.keys[key].name;
    let mut section = Section::new(format!("By {}", report.keys[key].title()));
    let axis = KeyAxis::new(report, key);
    let rows = report.measured(|row| row.choices[key].is_some());
    let panels = PanelLayout { report, rows, along: Some(key), max_panels }.panels();
    let mut measures = measures(report);
    // A sweep of rates asks where the cluster keeps up.
    if report.keys[key].is_of_rate() {
        measures.sort_by_key(|measure| !measure.is(Metric::Drain));
    }
    // A broken property matters more than any speed.
    if report.rows.iter().any(Row::has_breaks) {
        measures.sort_by_key(|measure| !measure.is_of_breaks());
    }
    let shows_own = report.keys[key].is_of_a_protocol || !report.subject.has_speed();
    for (index, measure) in measures.iter().enumerate() {
        let is_asked = index == 0;
        let priority = match (is_first, is_asked) {
            (true, true) => Priority::Answer,
            (false, true) => Priority::Main,
            (true, false) if measure.is_main() || measure.is(report.focus.metric) => Priority::Main,
            (false, false) if measure.is_own() && shows_own => Priority::Main,
            _ => Priority::Detail,
        };
        let file = format!("{}-by-{name}", measure.name);
        if panels.items.iter().flat_map(Panel::rows).any(|row| (measure.matters)(row)) {
            section.plot_each(&file, priority, &panels, |panel| axis.plot(measure, panel, false));
        }
        if is_asked && is_first {
            section.plot_each(&format!("{file}-close-up"), Priority::Answer, &panels, |panel| {
                axis.plot(measure, panel, true)
            });
        }
    }
    section
}

/// A key's values as an axis.
pub(super) struct KeyAxis<'a> {
    report: &'a ReportData<'a>,
    index: usize,
    key: &'a SweptKey<'a>,
    /// Each value as a number.
    numbers: Vec<f64>,
    /// The indices of the values that are shown, in their order on the axis.
    shown: Vec<usize>,
    /// A note, if those are not all.
    pub left_out: Option<String>,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Numbers,
    /// The times between the rumors of a stream, shown as rumors per second.
    Rates,
    /// Numbers and a word, such as a slack that ends with "unbounded". They are evenly spaced.
    Ordered,
    Categories,
}

impl<'a> KeyAxis<'a> {
    pub fn new(report: &'a ReportData, index: usize) -> Self {
        let key = &report.keys[index];
        let rates = rates(report, index);
        let numbers = rates.clone().unwrap_or_else(|| {
            key.values.iter().map(|value| value.as_f64().unwrap_or(f64::INFINITY)).collect()
        });
        let kind = match key.values.iter().filter(|value| value.is_number()).count() {
            _ if key.name == CASE => Kind::Categories,
            _ if rates.is_some() => Kind::Rates,
            count if count == key.values.len() => Kind::Numbers,
            1.. if [SLACK, "timing.sample", "max_callers"].contains(&key.name) => Kind::Ordered,
            _ => Kind::Categories,
        };
        let mut shown = Vec::from_iter(0..key.values.len());
        if kind != Kind::Categories {
            shown.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        }
        let limit = if kind == Kind::Categories { MAX_CATEGORIES } else { MAX_NUMBERS };
        let (shown, left_out) = selection(shown, limit, &format!("values of {}", key.label));
        Self { report, index, key, numbers, shown, left_out, kind }
    }

    /// Each value that is shown: where it lies, and the one of the rows that has it.
    pub fn stops<'r>(
        &self,
        rows: &[&'r Row<'r>],
    ) -> impl Iterator<Item = (f64, Option<&'r Row<'r>>)> {
        self.shown.iter().enumerate().map(move |(at, &choice)| {
            let row = rows.iter().copied().find(|row| row.choices[self.index] == Some(choice));
            (self.position(at), row)
        })
    }

    fn position(&self, at: usize) -> f64 {
        match self.kind {
            Kind::Numbers | Kind::Rates => self.numbers[self.shown[at]],
            Kind::Ordered | Kind::Categories => at as f64,
        }
    }

    fn names(&self) -> Vec<String> {
        let numbers = self.shown.iter().map(|&choice| self.key.values[choice].as_u64());
        match numbers.collect::<Option<Vec<_>>>() {
            _ if self.kind == Kind::Rates => {
                (0..self.shown.len()).map(|at| figure(self.position(at))).collect()
            }
            // Millions written out would leave room for few ticks.
            Some(all)
                if all.iter().all(|number| number.is_power_of_two())
                    && all.last() > Some(&(1 << 16)) =>
            {
                all.into_iter().map(power_of_two).collect()
            }
            _ => self.shown.iter().map(|&choice| self.key.labels[choice].clone()).collect(),
        }
    }

    fn label(&self) -> String {
        match (self.key.key, &self.key.label) {
            _ if self.kind == Kind::Rates => format!("rumors {}", self.report.rate_unit()),
            (Some(Key { kind: key::Kind::Time(_), .. }), words) => {
                self.report.axis(words, Unit::Time)
            }
            (Some(Key { unit: Some(unit), .. }), words) => format!("{words} ({unit})"),
            (_, words) => words.clone(),
        }
    }

    /// Plots the measure along this axis. It is `None` if the panel has nothing to compare, or if a
    /// close-up would show no more than the full plot.
    fn plot(&self, measure: &Measure, panel: &Panel, is_close_up: bool) -> Option<Picture> {
        let datum = |x, row: &Row| {
            let colour = (self.key.name == "protocol").then(|| self.report.style(row, 0).colour);
            Some(Datum { colour, ..measure.datum(row, x)? })
        };
        let mut series =
            panel.series(|rows| self.stops(rows).map(|(x, row)| datum(x, row?)).collect());

        let has_gaps = panel.rows().any(|row| measure.has_failed(row));
        // One marker is no comparison, unless it stands against a failure.
        chart::data(&series).nth(if has_gaps { 0 } else { 1 })?;
        if !has_gaps {
            series.retain(|series| series.data.iter().any(Option::is_some));
        }
        if is_close_up {
            series = lowest_lines(series).filter(|_| self.kind != Kind::Categories && !has_gaps)?;
        } else if measure.is(Metric::RoundsToAll) && self.key.name == "nodes" {
            series.extend(self.theories(panel));
        }
        let mut notes = Vec::from_iter(marks_explained(self.report, &series));
        notes.extend(has_gaps.then_some("No marker: no trial got that far."));
        notes.extend(self.left_out.as_deref());
        notes.extend(measure.caveats(panel.rows()));

        let capacities = match self.kind == Kind::Rates && measure.is(Metric::Drain) {
            true => Vec::from_iter(panel.lines.iter().filter_map(|line| Capacity::of(&line.rows))),
            false => Vec::new(),
        };
        // The rates of several lines could not be told apart if all were shaded.
        let shaded = capacities.first().filter(|_| panel.lines.len() == 1);
        let regions = shaded.map_or_else(Vec::new, keeping_up);
        notes.extend(regions.first().map(|_| {
            "It keeps up while its mean time to drain is within twice the lowest, and it makes 95% of the deliveries."
        }));
        let caveats = IndexSet::<_>::from_iter(capacities.iter().filter_map(Capacity::caveat));
        notes.extend(caveats.iter().map(String::as_str));

        let along = if self.kind == Kind::Rates { "rate".into() } else { self.key.title() };
        let title = format!(
            "{}, by {along}{}",
            measure.title,
            if is_close_up { ": the lowest lines" } else { "" }
        );
        let mut canvas = Canvas::new(&title, &panel.subtitle);
        let y = if is_close_up {
            Scale::close_up(&measure.label, chart::data(&series))
        } else {
            measure.scale(&series)
        };
        self.draw(&mut canvas, y, series, regions);
        Some(canvas.finish(notes))
    }

    /// A line for each protocol whose analysis covers the panel.
    fn theories(&self, panel: &Panel) -> Vec<Series> {
        let fits =
            |row: &&Row| row.point.conditions.is_textbook() && row.point.protocol.fits_theory;
        let lines = panel.lines.iter().filter(|line| line.rows.iter().all(fits));
        let covered = IndexMap::<_, _>::from_iter(
            lines.map(|line| (line.rows[0].point.protocol.name(), line)),
        );
        let series = |(name, line): (&str, &Line)| {
            let theory = line.rows[0].point.protocol.declaration.theory.as_ref()?;
            let datum = |x| Some(Datum { x, y: (theory.rounds)(x), ..Datum::default() });
            let data = (0..self.shown.len()).map(|at| datum(self.position(at))).collect();
            Some(Series {
                label: format!("{name} in theory: {}", plain(&theory.formula)),
                style: line.style.as_reference(),
                data,
            })
        };
        covered.into_iter().filter_map(series).collect()
    }

    fn draw(&self, canvas: &mut Canvas, y: Scale, series: Vec<Series>, regions: Vec<Region>) {
        let names = self.names();
        let x = match self.kind {
            Kind::Categories => return chart::dots(canvas, &names, &y, &series),
            Kind::Ordered => Scale::ordinal(&format!("{}, not to scale", self.label()), names),
            Kind::Numbers | Kind::Rates => {
                let positions = (0..names.len()).map(|at| self.position(at));
                Scale::through(&self.label(), positions.zip(names).collect())
            }
        };
        Lines { is_dodged: true, regions, ..Lines::new(x, y, series) }.draw(canvas);
    }
}

/// The rates at which the cluster keeps up, to be shaded.
fn keeping_up(capacity: &Capacity) -> Vec<Region> {
    let region = |rows: &[&Row]| {
        let ends = [rows[0], rows[rows.len() - 1]].map(rate);
        let [from, to] = ends.map(figure);
        let rates =
            if rows.len() > 1 { format!("from {from} to {to}") } else { format!("at {to}") };
        Region { name: format!("keeps up {rates}"), ends }
    };
    capacity.runs().into_iter().map(region).collect()
}

/// The rate that each of the key's values sets, if each sets one.
fn rates(report: &ReportData, key: usize) -> Option<Vec<f64>> {
    let mut rates = vec![None; report.keys[key].values.len()];
    for row in report.rows.iter().filter(|_| report.keys[key].is_of_rate()) {
        if *rates[row.choices[key]?].get_or_insert(row.rate()?) != row.rate()? {
            return None;
        }
    }
    rates.into_iter().collect()
}

/// The lines that higher ones press into the lowest third of a plot, if there are several.
fn lowest_lines(mut series: Vec<Series>) -> Option<Vec<Series>> {
    let top = |series: &[Series]| chart::data(series).map(|datum| datum.y).fold(0.0, f64::max);
    let highest = top(&series);
    series.retain(|line| top(std::slice::from_ref(line)) < highest / 3.0);
    (series.len() > 1).then_some(series)
}
