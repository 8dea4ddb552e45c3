//! Lines over two axes.

use super::{
    Canvas, Datum, PathData, Scale, Series, Spot, WIDTH,
    axis::Area,
    canvas::{FAINT_INK, FONT, MARGIN, SMALL_FONT, text, text_width},
};

const HEIGHT: f64 = 230.0;

/// A line with more data than this has a band and a few markers, not a bar and a marker for each.
const MAX_BARS: usize = 24;

pub(in crate::report) struct Lines {
    pub x: Scale,
    pub y: Scale,
    pub series: Vec<Series>,
    /// Whether ranges are bands even where the data are few.
    pub has_bands: bool,
    /// Whether the series are shifted a little sideways, so that equal values hide no marker.
    pub is_dodged: bool,
    pub regions: Vec<Region>,
}

/// A named stretch of the x axis.
pub(in crate::report) struct Region {
    pub name: String,
    pub ends: [f64; 2],
}

impl Lines {
    pub fn new(x: Scale, y: Scale, series: Vec<Series>) -> Self {
        Self { x, y, series, has_bands: false, is_dodged: false, regions: Vec::new() }
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let (left, right) = (self.y.width(), WIDTH - MARGIN - 6.0);
        let has_lines =
            self.series.iter().any(|series| runs(&series.data).any(|run| run.len() > 1));
        canvas.series_legend(&self.series, has_lines);
        self.name_regions(canvas, [left, right]);
        let area = Area { left, right, top: canvas.top, bottom: canvas.top + HEIGHT };
        for (region, shade) in self.regions.iter().zip(self.shades()) {
            let [from, to] = region.ends.map(|end| self.x.place(end, area.across()));
            canvas.add(PathData::rectangle([from, area.top], [to, area.bottom]).filled(shade));
        }
        self.y.draw_left(canvas, area);
        self.x.draw_below(canvas, area);
        for (at, series) in self.series.iter().enumerate() {
            self.draw_ranges(canvas, self.dodged(area, at), series);
        }
        for (at, series) in self.series.iter().enumerate() {
            self.draw_line(canvas, self.dodged(area, at), series);
        }
        self.draw_tags(canvas, area);
    }

    /// Regions that touch take turns in two shades.
    fn shades(&self) -> impl Iterator<Item = &'static str> {
        let touch = self.regions.windows(2).any(|pair| pair[0].ends[1] >= pair[1].ends[0]);
        ["#ececec", if touch { "#fafafa" } else { "#ececec" }].into_iter().cycle()
    }

    /// The area, shifted sideways for the series at this index if the lines are dodged.
    fn dodged(&self, area: Area, at: usize) -> Area {
        // A line without markers hides none, and stays where its values are.
        let is_shifted = |series: &&Series| {
            self.is_dodged && series.style.shape.is_some() && !self.is_dense(series)
        };
        let [before, all] = [at, self.series.len()]
            .map(|end| self.series[..end].iter().filter(is_shifted).count() as f64);
        let shift =
            if is_shifted(&&self.series[at]) { 3.5 * (before - (all - 1.0) / 2.0) } else { 0.0 };
        Area { left: area.left + shift, right: area.right + shift, ..area }
    }

    fn spot(&self, area: Area, x: f64, y: f64) -> Spot {
        [self.x.place(x, area.across()), self.y.place(y, area.upward())]
    }

    fn is_dense(&self, series: &Series) -> bool {
        self.has_bands || series.data.len() > MAX_BARS
    }

    /// Writes each name above its region, on a further line where it would run into another.
    fn name_regions(&self, canvas: &mut Canvas, across: [f64; 2]) {
        let mut taken: Vec<f64> = Vec::new();
        for region in &self.regions {
            let [from, to] = region.ends.map(|end| self.x.place(end, across));
            let half = text_width(&region.name, SMALL_FONT) * 0.47;
            let x = ((from + to) / 2.0).min(WIDTH - half - 2.0);
            let line = taken.iter().position(|&end| end <= x - half).unwrap_or(taken.len());
            taken.resize(taken.len().max(line + 1), 0.0);
            taken[line] = x + half + 2.0;
            let spot = [x, canvas.top + FONT * (line as f64 + 0.3)];
            canvas.add(text(&region.name, spot, SMALL_FONT, "middle").set("fill", FAINT_INK));
        }
        canvas.top += FONT * taken.len() as f64;
    }

    fn draw_ranges(&self, canvas: &mut Canvas, area: Area, series: &Series) {
        let ends = |datum: &Option<Datum>| {
            let Datum { x, range, .. } = datum.as_ref()?;
            Some((*range)?.map(|y| self.spot(area, *x, y)))
        };
        let ends = Vec::from_iter(series.data.iter().map(ends));
        let (mut bands, mut bars) = (PathData::default(), PathData::default());
        for run in runs(&ends) {
            if self.is_dense(series) && run.len() > 1 {
                let (lower, upper) =
                    (run.iter().map(|ends| ends[0]), run.iter().map(|ends| ends[1]));
                bands.polygon(lower.chain(upper.rev()));
                continue;
            }
            for &&[low, high] in &run {
                bars.line([low, high]);
                [low, high].iter().for_each(|&[x, y]| bars.line([[x - 3.0, y], [x + 3.0, y]]));
            }
        }
        canvas.add(bands.filled(series.style.colour).set("fill-opacity", 0.18));
        canvas.add(bars.stroked(series.style.colour, 1.0));
    }

    fn draw_line(&self, canvas: &mut Canvas, area: Area, series: &Series) {
        let (mut line, mut filled, mut hollow) = (PathData::default(), Vec::new(), Vec::new());
        for run in runs(&series.data) {
            let spots = Vec::from_iter(run.iter().map(|datum| self.spot(area, datum.x, datum.y)));
            // Each series has its first marker at another place, so that lines which coincide can
            // still be told by their markers.
            let mut next = spots[0][0] + 20.0 + 9.0 * series.style.shape.unwrap_or(0) as f64;
            for (at, (datum, &spot)) in run.iter().zip(&spots).enumerate() {
                if datum.is_hollow {
                    hollow.push(spot);
                } else if !self.is_dense(series) || spot[0] >= next || at + 1 == run.len() {
                    filled.push(spot);
                    next = spot[0] + 70.0;
                }
            }
            line.line(spots);
        }
        canvas.curve(series.style, line);
        canvas.markers(series.style, &filled, false);
        canvas.markers(series.style, &hollow, true);
    }

    /// Writes each tag at the nearest free spot above its marker, with a line to it if that is far.
    fn draw_tags(&self, canvas: &mut Canvas, area: Area) {
        let mut written: Vec<(Spot, f64)> = Vec::new();
        for series in &self.series {
            let mut lines = PathData::default();
            for datum in series.data.iter().flatten() {
                let Some(tag) = &datum.tag else { continue };
                let ([x, y], half) =
                    (self.spot(area, datum.x, datum.y), text_width(tag, SMALL_FONT) / 2.0);
                let mut spot = [(x + half + 4.0).min(WIDTH - half), y - 10.0];
                let step = if y > area.top + HEIGHT / 2.0 { -SMALL_FONT } else { SMALL_FONT };
                while written.iter().any(|(other, other_half)| {
                    (other[0] - spot[0]).abs() < half + other_half + 3.0
                        && (other[1] - spot[1]).abs() < SMALL_FONT
                }) {
                    spot[1] += step;
                }
                if spot[1] != y - 10.0 {
                    lines.line([[x, y], [spot[0] - half, spot[1]]]);
                }
                written.push((spot, half));
                canvas.add(text(tag, spot, SMALL_FONT, "middle").set("fill", series.style.colour));
            }
            canvas.add(lines.stroked(series.style.colour, 0.4));
        }
    }
}

/// The stretches between the gaps.
fn runs<T>(items: &[Option<T>]) -> impl Iterator<Item = Vec<&T>> {
    let runs = items.split(Option::is_none).filter(|run| !run.is_empty());
    runs.map(|run| run.iter().flatten().collect())
}
