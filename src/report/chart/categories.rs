//! Charts with a row for each category, which leaves room for long names.

use super::{
    Canvas, PathData, Scale, Series, Style, WIDTH,
    axis::Area,
    canvas::{FAINT_INK, FONT, GRID, MARGIN, SMALL_FONT, text, text_width, wrap},
};

const NAME_FONT: f64 = 12.0;
const MAX_NAME_WIDTH: f64 = 190.0;

/// Writes the names in rows of at least `height`. Gives the area beside them and a row's height.
fn rows(canvas: &mut Canvas, names: &[String], height: f64, right: f64) -> (Area, f64) {
    let names = Vec::from_iter(names.iter().map(|name| wrap(name, NAME_FONT, MAX_NAME_WIDTH)));
    let widest = names.iter().flatten().map(|line| text_width(line, NAME_FONT)).fold(0.0, f64::max);
    let height = names.iter().map(|lines| lines.len() as f64 * FONT + 7.0).fold(height, f64::max);
    let (left, top) = (MARGIN + widest + 10.0, canvas.top);
    for (row, lines) in names.iter().enumerate() {
        let first = top + height * (row as f64 + 0.5) - FONT * (lines.len() as f64 - 1.0) / 2.0;
        for (at, line) in lines.iter().enumerate() {
            canvas.add(text(line, [left - 8.0, first + FONT * at as f64], NAME_FONT, "end"));
        }
    }
    (Area { left, right, top, bottom: top + height * names.len() as f64 }, height)
}

/// A dot with its range for each series in each row. A datum's `x` is the number of its row.
pub(in crate::report) fn dots(
    canvas: &mut Canvas,
    names: &[String],
    scale: &Scale,
    series: &[Series],
) {
    const STEP: f64 = 9.0;
    canvas.series_legend(series, false);
    let (area, height) =
        rows(canvas, names, 18.0 + STEP * series.len() as f64, WIDTH - 2.0 * MARGIN);
    let mut dividers = PathData::default();
    for row in 0..names.len() {
        dividers.line(area.across().map(|x| [x, area.top + height * row as f64]));
    }
    canvas.add(dividers.stroked(GRID, 0.7));
    scale.draw_below(canvas, area);

    for (at, one) in series.iter().enumerate() {
        let shift = STEP * (at as f64 - (series.len() as f64 - 1.0) / 2.0);
        for datum in one.data.iter().flatten() {
            let y = area.top + height * (datum.x + 0.5) + shift;
            let place = |value| scale.place(value, area.across());
            let mut style = one.style;
            style.colour = datum.colour.unwrap_or(style.colour);
            if let Some(ends) = datum.range.map(|ends| ends.map(place)) {
                let mut bar = PathData::default();
                bar.line(ends.map(|x| [x, y]));
                ends.iter().for_each(|&x| bar.line([[x, y - 3.0], [x, y + 3.0]]));
                canvas.add(bar.stroked(style.colour, 1.0));
            }
            canvas.markers(style, &[[place(datum.y), y]], datum.is_hollow);
        }
    }
}

/// A bar of several parts, with a caption at its end.
pub(in crate::report) struct Bar {
    pub name: String,
    pub parts: Vec<f64>,
    pub caption: String,
}

/// Stacks each bar's parts in their order, which is that of `legend`.
pub(in crate::report) fn stacked_bars(
    canvas: &mut Canvas,
    legend: &[&str],
    scale: &Scale,
    bars: &[Bar],
) {
    canvas.colour_legend(legend.iter().copied().zip((0..).map(Style::numbered)));
    let names = Vec::from_iter(bars.iter().map(|bar| bar.name.clone()));
    let captions = bars.iter().map(|bar| text_width(&bar.caption, SMALL_FONT)).fold(34.0, f64::max);
    let (area, height) = rows(canvas, &names, 22.0, WIDTH - MARGIN - captions);
    scale.draw_below(canvas, area);

    for (row, bar) in bars.iter().enumerate() {
        let (y, mut total) = (area.top + height * (row as f64 + 0.5), 0.0);
        for (part, value) in bar.parts.iter().enumerate().filter(|(_, value)| **value > 0.0) {
            let [from, to] = [total, total + value].map(|end| scale.place(end, area.across()));
            canvas.add(
                PathData::rectangle([from, y - 7.0], [to, y + 7.0])
                    .filled(Style::numbered(part).colour),
            );
            total += value;
        }
        let spot = [scale.place(total, area.across()) + 4.0, y];
        canvas.add(text(&bar.caption, spot, SMALL_FONT, "start").set("fill", FAINT_INK));
    }
}
