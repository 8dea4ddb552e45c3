//! Each main figure against each swept key.

use indexmap::{IndexMap, IndexSet};

use super::{
    Priority, Section,
    measure::{Measure, Value, values},
    panels::{Line, Panel, Panels},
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
    keys.iter().map(|&key| against(report, key, key == keys[0])).collect()
}

/// A brief report plots these beside the main figure, against the first key: misses, traffic and a
/// stream's times.
const MAIN: [Metric; 5] =
    [Metric::Uninformed, Metric::Bits, Metric::BytesPerSecond, Metric::Delay50, Metric::Drain];

fn against(report: &ReportData, index: usize, is_first: bool) -> Section {
    let (key, axis) = (&report.keys[index], KeyAxis::new(report, index));
    let rows = report.measured(|row| row.choices[index].is_some());
    let panels = Panels::with_lines(report, rows, Some(index));
    // A broken property matters more than any speed, and a sweep of rates asks where the cluster keeps up.
    let (mut values, has_breaks) = (values(report), report.rows.iter().any(Row::has_breaks));
    values.sort_by_key(|value| match value {
        Value::Breaks if has_breaks => 0,
        Value::Mean(Metric::Drain) if key.is_of_rate() => 1,
        _ => 2,
    });
    let mut plots = Vec::new();
    for (at, value) in values.into_iter().enumerate() {
        let is_main = match value {
            Value::Mean(metric) => {
                is_first && (MAIN.contains(&metric) || metric == report.focus.metric)
            }
            Value::Own(_) => is_first || key.is_of_a_protocol || !report.subject.has_speed(),
            Value::Breaks => is_first,
            Value::Successes => false,
        };
        let priority = match at {
            0 if is_first => Priority::Answer,
            _ if at == 0 || is_main => Priority::Main,
            _ => Priority::Detail,
        };
        let measure = Measure::new(report, value);
        let file = format!("{}-by-{}", measure.name, key.name);
        plots.extend(panels.plots(&file, priority, |panel| axis.plot(&measure, panel, false)));
        if priority == Priority::Answer {
            let file = file + "-close-up";
            plots.extend(panels.plots(&file, priority, |panel| axis.plot(&measure, panel, true)));
        }
    }
    Section::of_plots(&format!("By {}", key.title()), plots)
}

/// A key's values as an axis.
pub(super) struct KeyAxis<'a> {
    report: &'a ReportData<'a>,
    index: usize,
    key: &'a SweptKey<'a>,
    /// The values that are shown, in their order: each one's index, and where it lies on the axis.
    shown: Vec<(usize, f64)>,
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
        let kind = match key.values.iter().filter(|value| value.is_number()).count() {
            _ if key.name == CASE => Kind::Categories,
            _ if rates.is_some() => Kind::Rates,
            count if count == key.values.len() => Kind::Numbers,
            1.. if [SLACK, "timing.sample", "max_callers"].contains(&key.name) => Kind::Ordered,
            _ => Kind::Categories,
        };
        let numbers = key.values.iter().map(|value| value.as_f64().unwrap_or(f64::INFINITY));
        let mut all = Vec::from_iter(rates.unwrap_or(numbers.collect()).into_iter().enumerate());
        if kind != Kind::Categories {
            all.sort_by(|a, b| a.1.total_cmp(&b.1));
        }
        let limit = if kind == Kind::Categories { MAX_CATEGORIES } else { MAX_NUMBERS };
        let (mut shown, left_out) = selection(all, limit, &format!("values of {}", key.label));
        if matches!(kind, Kind::Ordered | Kind::Categories) {
            shown.iter_mut().enumerate().for_each(|(at, (_, x))| *x = at as f64);
        }
        Self { report, index, key, shown, left_out, kind }
    }

    /// The data of a line: for each value that is shown, the `datum` of the row that has it.
    pub fn data(
        &self,
        rows: &[&Row],
        datum: impl Fn(&Row, f64) -> Option<Datum>,
    ) -> Vec<Option<Datum>> {
        let row = |choice| rows.iter().find(|row| row.choices[self.index] == Some(choice));
        self.shown.iter().map(|&(choice, x)| datum(row(choice)?, x)).collect()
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
        let datum = |row: &Row, x| {
            let colour = (self.key.name == "protocol").then(|| self.report.style(row, 0).colour);
            Some(Datum { colour, ..measure.datum(row, x)? })
        };
        let mut series = panel.series(|rows| self.data(rows, datum));

        let has_gaps = panel.any(|row| measure.has_failed(row));
        // One marker is no comparison, unless it stands against a failure.
        chart::data(&series).nth(if has_gaps { 0 } else { 1 })?;
        if !has_gaps {
            series.retain(|series| series.data.iter().any(Option::is_some));
        }
        if is_close_up {
            series = lowest_lines(series).filter(|_| self.kind != Kind::Categories && !has_gaps)?;
        } else if measure.value == Value::Mean(Metric::RoundsToAll) && self.key.name == "nodes" {
            series.extend(self.theories(panel));
        }
        let mut notes = measure.notes(&panel.rows, &series);
        notes.extend(has_gaps.then_some("No marker: no trial got that far."));
        notes.extend(self.left_out.as_deref());

        let shows_capacity =
            self.kind == Kind::Rates && measure.value == Value::Mean(Metric::Drain);
        let (regions, on_capacity) =
            if shows_capacity { capacities(panel) } else { Default::default() };
        notes.extend(on_capacity.iter().map(String::as_str));

        let along = if self.kind == Kind::Rates { "rate".into() } else { self.key.title() };
        let (y, which) = match is_close_up {
            true => (Scale::close_up(&measure.label, chart::data(&series)), ": the lowest lines"),
            false => (measure.scale(&series), ""),
        };
        let mut canvas = panel.canvas(&format!("{}, by {along}{which}", measure.title));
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
            let datum =
                |&(_, x): &(_, f64)| Some(Datum { x, y: (theory.rounds)(x), ..Datum::default() });
            let label = format!("{name} in theory: {}", plain(&theory.formula));
            let data = self.shown.iter().map(datum).collect();
            Some(Series { label, style: line.style.as_reference(), data })
        };
        covered.into_iter().filter_map(series).collect()
    }

    fn draw(&self, canvas: &mut Canvas, y: Scale, series: Vec<Series>, regions: Vec<Region>) {
        // Millions written out would leave room for few ticks.
        let has_powers = self.shown.iter().all(|(_, x)| x.log2().fract() == 0.0 && *x >= 1.0)
            && self.shown.iter().any(|&(_, x)| x > 65_536.0);
        let name = |&(choice, x): &(usize, f64)| match self.kind {
            Kind::Rates => figure(x),
            Kind::Numbers if has_powers => power_of_two(x as u64),
            _ => self.key.labels[choice].clone(),
        };
        let names = Vec::from_iter(self.shown.iter().map(name));
        let x = match self.kind {
            Kind::Categories => return chart::dots(canvas, &names, &y, &series),
            Kind::Ordered => Scale::ordinal(&format!("{}, not to scale", self.label()), names),
            _ => {
                Scale::through(&self.label(), self.shown.iter().map(|it| it.1).zip(names).collect())
            }
        };
        Lines { is_dodged: true, regions, ..Lines::new(x, y, series) }.draw(canvas);
    }
}

/// The rates at which the cluster keeps up, to be shaded, and the notes on them.
fn capacities(panel: &Panel) -> (Vec<Region>, IndexSet<String>) {
    let region = |rows: &[&Row]| {
        let ends = [rows[0], rows[rows.len() - 1]].map(rate);
        let [from, to] = ends.map(figure);
        let rates =
            if rows.len() > 1 { format!("from {from} to {to}") } else { format!("at {to}") };
        Region { name: format!("keeps up {rates}"), ends }
    };
    let all = Vec::from_iter(panel.lines.iter().filter_map(|line| Capacity::of(&line.rows)));
    // The rates of several lines could not be told apart if all were shaded.
    let shaded = all.iter().filter(|_| panel.lines.len() == 1);
    let regions = Vec::from_iter(shaded.flat_map(Capacity::runs).map(region));
    let rule = "The cluster keeps up if it makes 95% of the deliveries, and its mean time to drain is at most twice the lowest.";
    let rule = regions.first().map(|_| rule.to_owned());
    (regions, rule.into_iter().chain(all.iter().filter_map(Capacity::caveat)).collect())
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
