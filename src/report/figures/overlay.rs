//! An overlay: the leaders' loads, and a picture of one trial.

use std::f64::consts::TAU;

use super::{
    OVERLAY, Plot, Priority,
    panels::{Panel, Panels},
};
use crate::{
    Error,
    report::{
        chart::{self, Bar, Canvas, PathData, Picture, Scale, Spot, Style, WIDTH},
        data::ReportData,
        number::{count, counted, figure},
        row::{Rows, by_protocol, groups},
    },
    stats::Overlay,
};

const MAX_HISTOGRAMS: usize = 6;
const MAX_PICTURES: usize = 2;

pub(super) fn plots<'r>(report: &'r ReportData) -> Result<Vec<Plot>, Error> {
    let all_keys = report.keys_where(|_| true);
    let panel_each =
        |rows: Rows<'r>, limit| Panels::new(report, &groups(&rows, &all_keys), &all_keys, limit);
    let histograms =
        panel_each(report.distinct(|row| !row.stats.leader_loads.is_empty()), MAX_HISTOGRAMS);
    let mut plots = histograms.plots("leader-loads", Priority::Detail, |panel| Some(loads(panel)));

    // Each picture takes a trial, so only the first protocol gets any, and only at the smallest size.
    let mut rows = report.distinct(|row| Overlay::can_be_rebuilt(row.point));
    let fewest = rows.iter().map(|row| row.point.conditions.nodes).min();
    rows.retain(|row| Some(row.point.conditions.nodes) == fewest);
    let pictures =
        panel_each(by_protocol(rows).into_iter().next().unwrap_or_default(), MAX_PICTURES);
    let mut failure = None;
    plots.extend(pictures.plots(OVERLAY, Priority::Main, |panel| {
        let trial = panel.rows[0].stats.first_trial.unwrap_or_default();
        let overlay = Overlay::rebuild(panel.rows[0].point, trial).map_err(|it| failure = Some(it));
        Some(picture(
            &overlay.ok()?,
            panel.canvas(&format!("The overlay in one trial, number {trial}")),
        ))
    }));
    failure.map_or(Ok(plots), Err)
}

fn loads(panel: &Panel) -> Picture {
    let row = panel.rows[0];
    let bar = |(class, &leaders): (usize, &u64)| {
        let name = match class {
            0 | 1 => format!("load {class}"),
            _ => format!("load {}–{}", count(1 << (class - 1)), count((1 << class) - 1)),
        };
        let mean = leaders as f64 / row.stats.trials as f64;
        Bar { name, parts: vec![mean], caption: figure(mean) }
    };
    let bars = Vec::from_iter(row.stats.leader_loads.iter().enumerate().map(bar));
    let longest = bars.iter().map(|bar| bar.parts[0]).fold(0.0, f64::max);
    let mut canvas = panel.canvas("Leader loads");
    chart::stacked_bars(&mut canvas, &[], &Scale::up_to("mean number of leaders", longest), &bars);
    canvas.finish(["A leader's load is the number of connectors that kept it."])
}

/// The colours of leaders, of crashed nodes, and of connectors that kept none, one or two of them.
const LEADER: Style = Style::numbered(1);
const CRASHED: Style = Style::numbered(0).in_colour("#bbb");
const CONNECTORS: [Style; 3] = [Style::numbered(3), Style::numbered(2), Style::numbered(0)];

/// The leaders lie within the first radius, and nodes without one in a ring out to the second.
const RADII: [f64; 2] = [190.0, 218.0];

fn picture(overlay: &Overlay, mut canvas: Canvas) -> Picture {
    let [none, one, two] = [0, 1, 2].map(|kept| count(overlay.keeping(kept).count() as u64));
    let crashed = overlay.leaders.iter().filter(|&&has_crashed| has_crashed).count() as u64;
    let up = counted(
        overlay.leaders.len() as u64 - crashed,
        if crashed > 0 { "surviving leader" } else { "leader" },
    );
    let legend = [
        Some((up, LEADER)),
        (crashed > 0).then(|| (counted(crashed, "crashed leader"), CRASHED)),
        Some((format!("{two} connectors with two"), CONNECTORS[2])),
        Some((format!("{one} with one"), CONNECTORS[1])),
        Some((format!("{none} with none"), CONNECTORS[0])),
    ];
    canvas.colour_legend(legend.iter().flatten().map(|(words, style)| (words.as_str(), *style)));
    let centre = [WIDTH / 2.0, canvas.top + RADII[1] + 2.0];
    let leaders = discs(overlay, centre);
    // The more connectors there are, the fainter and smaller each is drawn.
    let crowd = (overlay.connectors.len().max(100) as f64).sqrt();
    for links in links(overlay, &leaders) {
        let opacity = format!("{:.2}", 5.0 / crowd);
        canvas.add(links.stroked(CONNECTORS[2].colour, 0.6).set("opacity", opacity));
    }
    let size = (60.0 / crowd).clamp(1.0, 4.0).round();
    let dots = |kept: usize, size: f64| {
        let dots = dots(overlay, kept, &leaders, centre);
        dots.stroked(CONNECTORS[kept].colour, size).set("stroke-linecap", "round")
    };
    canvas.add(dots(2, size));
    let mut discs: [PathData; 2] = Default::default();
    for (&(spot, radius), &has_crashed) in leaders.iter().zip(&overlay.leaders) {
        discs[usize::from(has_crashed)].circle(spot, radius);
    }
    for (discs, style) in discs.into_iter().zip([LEADER, CRASHED]) {
        canvas.add(discs.stroked("white", 0.7).set("fill", style.colour));
    }
    canvas.add(dots(1, size.max(2.5)));
    canvas.add(dots(0, size.max(2.5)));
    canvas.top = centre[1] + RADII[1] + 10.0;
    canvas.finish([
        "A leader's area grows with its load, and the heaviest are in the middle. A connector lies \
         on the line between its two leaders, beside its only one, or on the rim if it has none \
         or crashed before it chose. Its leaders are those that it kept, even if they have crashed.",
    ])
}

/// A line for each connector with two leaders. Lines of one path do not darken each other, so
/// the lines are spread over several paths.
fn links(overlay: &Overlay, leaders: &[(Spot, f64)]) -> [PathData; 16] {
    let mut links: [PathData; 16] = Default::default();
    for (at, kept) in overlay.keeping(2).enumerate() {
        links[at % links.len()].line(kept.iter().map(|&leader| leaders[leader].0));
    }
    links
}

/// A dot for each connector that kept so many leaders.
fn dots(overlay: &Overlay, kept: usize, leaders: &[(Spot, f64)], centre: Spot) -> PathData {
    let mut dots = PathData::default();
    for (at, kept) in overlay.keeping(kept).enumerate() {
        dots.dot(match *kept {
            [] => polar(centre, RADII[1] - (at % 5) as f64 * 3.0, scatter(at)),
            [only] => polar(leaders[only].0, leaders[only].1 + 3.0, scatter(at)),
            [first, second, ..] => {
                let (from, to, part) =
                    (leaders[first].0, leaders[second].0, 0.3 + 0.4 * scatter(at));
                [0, 1].map(|axis| from[axis] + part * (to[axis] - from[axis]))
            }
        });
    }
    dots
}

/// Each leader's centre and radius, on a sunflower spiral that starts with the heaviest.
fn discs(overlay: &Overlay, centre: Spot) -> Vec<(Spot, f64)> {
    let loads = overlay.loads();
    let mut order = Vec::from_iter(0..loads.len());
    order.sort_by_key(|&leader| std::cmp::Reverse(loads[leader]));
    // A leader's share of the picture is part equal and part by load, so large discs get room.
    let base = 1.0 + loads.iter().sum::<u64>() as f64 / loads.len().max(1) as f64;
    let whole: f64 = loads.iter().map(|&load| base + load as f64).sum();
    let (mut discs, mut inside) = (vec![(centre, 0.0); loads.len()], 0.0);
    for (rank, leader) in order.into_iter().enumerate() {
        let load = loads[leader] as f64;
        let distance = RADII[0] * ((inside + (base + load) / 2.0) / whole).sqrt();
        let radius = 0.4 * RADII[0] * ((load + 1.0) / whole).sqrt();
        discs[leader] = (polar(centre, distance, scatter(rank)), radius.max(1.2));
        inside += base + load;
    }
    discs
}

/// Multiples of the golden ratio, which fill 0 to 1 evenly however many there are.
fn scatter(at: usize) -> f64 {
    (at as f64 * std::f64::consts::GOLDEN_RATIO).fract()
}

fn polar([x, y]: Spot, distance: f64, turns: f64) -> Spot {
    [x + distance * (TAU * turns).cos(), y + distance * (TAU * turns).sin()]
}
