//! Reads a square table of latencies between regions, as spreadsheets save it.

use std::path::Path;

use serde_json::Value;

use super::{Problem, file::read_file};
use crate::{
    graph_file::{Rows, Separator},
    key::{LONGEST_TIME, are_spelled_alike, time},
    network::regions::MAX_REGIONS,
    text::{decode, plain},
};

/// A row's line in the file, and its cells up to the last that is filled.
struct Row {
    line: usize,
    /// Whether runs of blanks part its cells, so that an empty one would shift the others.
    is_spaced: bool,
    cells: Vec<String>,
}

/// Reads the file into a row of names, and then a row of milliseconds for each region, with `""`
/// for an empty cell.
pub(super) fn read(path: &Path) -> Result<Value, Problem> {
    let table = read_file(path)
        .and_then(|bytes| parse(&decode(&bytes).map_err(|error| error.to_string())?));
    table.map_err(|cause| {
        let cause = plain(&cause);
        Problem::new(format!("cannot read the latency table {}: {cause}", path.display()))
            .help("it has to be square, with the regions' names along its top, its side or both")
    })
}

fn parse(text: &str) -> Result<Value, String> {
    let separators = [Separator::Blanks, Separator::Mark('|')].into_iter().chain(Separator::MARKS);
    let tables =
        separators.map(|separator| split(text, separator)).collect::<Result<Vec<_>, _>>()?;
    // A wrong separator leaves numbers stuck to each other, or tears them at a decimal comma.
    let numbers = |rows: &&Vec<Row>| {
        rows.iter().flat_map(|row| &row.cells).filter(|cell| is_number(cell)).count()
    };
    below_titles(tables.iter().max_by_key(numbers).expect("there are separators"))
}

fn split(text: &str, separator: Separator) -> Result<Vec<Row>, String> {
    let (mut reader, mut rows) = (Rows::new(text, separator), Vec::new());
    while let Some(row) = reader.next_row().map_err(|error| error.to_string())? {
        let cell = |at| if ["-", "–", "—"].contains(&row.cell(at)) { "" } else { row.cell(at) };
        rows.push(Row {
            line: row.line,
            is_spaced: separator == Separator::Blanks,
            cells: (0..row.width()).map(|at| cell(at).into()).collect(),
        });
    }
    let indent = |row: &Row| row.cells.iter().position(|cell| !cell.is_empty());
    let margin = rows.iter().filter(|row| row.filled() > 1).filter_map(indent).min().unwrap_or(0);
    for row in rows.iter_mut().filter(|row| indent(row) >= Some(margin)) {
        row.cells.drain(..margin);
    }
    Ok(rows)
}

impl Row {
    fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", String::as_str)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// Parses the table below any titles, which are the rows at the top that are too short to be part
/// of it.
fn below_titles(rows: &[Row]) -> Result<Value, String> {
    let fullest = rows.iter().map(Row::filled).max().ok_or("it is empty")?;
    let titles =
        rows.iter().take_while(|row| row.filled() < fullest.saturating_sub(1).max(2)).count();
    let (titles, rows) = rows.split_at(titles.min(rows.len() - 1));
    let texts = titles.iter().flat_map(|row| &row.cells).chain(rows[0].cells.first());
    if let Some(text) = texts.into_iter().find(|text| names_another_unit(text)) {
        return Err(format!(
            "it says {text:?}, and a cell without a unit is in milliseconds; give each its unit there instead"
        ));
    }
    // The first rows of a triangle are as short as titles.
    let mut short =
        titles.iter().rev().take_while(|row| row.cells.iter().any(|cell| is_number(cell)));
    if let Some(row) = short
        .next()
        .or(titles.last().filter(|_| rows[0].cells.len() < fullest && !is_header(&rows[0])))
    {
        return Err(format!(
            "line {} may be a title or a region; name the regions along the top too",
            row.line
        ));
    }
    table(rows)
}

fn names_another_unit(text: &str) -> bool {
    let text = text.to_lowercase().replace("milliseconds", "").replace('[', "(").replace(']', ")");
    ["seconds", "(s)", "(sec)", "(us)", "(µs)", "(μs)", "(ns)"]
        .iter()
        .any(|unit| text.contains(unit))
}

fn is_header(row: &Row) -> bool {
    row.filled() > 1 && !row.cells.iter().any(|cell| is_number(cell))
}

fn table(rows: &[Row]) -> Result<Value, String> {
    let is_name = |cell: &str| !cell.is_empty() && !is_number(cell);
    let has_top = is_header(&rows[0]);
    let (top, mut body) = rows.split_at(has_top.into());
    let top: Vec<&str> = top.iter().flat_map(|row| &row.cells).map(String::as_str).collect();
    while let [above @ .., last] = body
        && last.filled() == 1
        && is_name(last.cell(0))
        && !top.contains(&last.cell(0))
        && (has_top || body.len() >= rows.iter().map(|row| row.cells.len()).max().unwrap_or(0))
    {
        body = above;
    }
    let (has_side, count) = (body.iter().all(|row| is_name(row.cell(0))), body.len());
    if !(2..=MAX_REGIONS).contains(&count) {
        return Err(format!("it needs 2 to {MAX_REGIONS} rows of latencies, and has {count}"));
    }
    // The corner may have a text, or be left out.
    let names: Vec<&str> = match (has_top, has_side) {
        (true, _) if top.len() == count => top,
        (true, true) if top.len() == count + 1 => top[1..].into(),
        (true, _) => {
            let columns = top.len() - usize::from(has_side);
            return Err(format!("it has {columns} names along its top, and {count} rows"));
        }
        (false, true) => body.iter().map(|row| row.cell(0)).collect(),
        (false, false) => return Err("it names no regions".into()),
    };
    if let Some(at) = (0..count).find(|&at| {
        !is_name(names[at]) || names[..at].iter().any(|other| are_spelled_alike(other, names[at]))
    }) {
        return Err(format!("the name of region {} is missing, or is that of another", at + 1));
    }
    let has_decimal_commas =
        body.iter().flat_map(|row| &row.cells).any(|cell| has_decimal_comma(cell));
    let row_of = |(at, name): (usize, &&str)| {
        let row = if has_side {
            body.iter().find(|row| are_spelled_alike(row.cell(0), name))
        } else {
            body.get(at)
        };
        let row =
            row.ok_or_else(|| format!("{name:?} is along its top, and not along its side"))?;
        let (line, first) = (row.line, usize::from(has_side));
        if row.cells.len() > first + count || row.is_spaced && row.cells.len() < first + count {
            return Err(format!(
                "line {line} has {} latencies for {count} regions",
                row.cells.len() - first
            ));
        }
        let cell = |at| {
            latency(row.cell(first + at), has_decimal_commas)
                .map_err(|complaint| format!("line {line} {complaint}"))
        };
        (0..count).map(cell).collect::<Result<Value, _>>()
    };
    [Ok(names.iter().copied().collect())]
        .into_iter()
        .chain(names.iter().enumerate().map(row_of))
        .collect()
}

fn number(cell: &str) -> Option<f64> {
    let cell = cell.replace(',', ".");
    cell.parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
        .or_else(|| time::milliseconds(&cell))
}

fn is_number(cell: &str) -> bool {
    number(cell).is_some()
}

/// Whether the cell has a comma that cannot set off thousands.
fn has_decimal_comma(cell: &str) -> bool {
    cell.split_once(',').is_some_and(|(whole, rest)| {
        is_number(cell)
            && (whole == "0" || rest.bytes().take_while(u8::is_ascii_digit).count() != 3)
    })
}

fn latency(cell: &str, has_decimal_commas: bool) -> Result<Value, String> {
    let other_mark = if has_decimal_commas { '.' } else { ',' };
    match number(cell) {
        _ if cell.is_empty() => Ok("".into()),
        Some(_) if cell.contains(other_mark) => {
            Err(format!("has {cell:?}, whose `{other_mark}` may set off thousands or decimals"))
        }
        Some(time) if (0.0..=LONGEST_TIME).contains(&time) => Ok((time + 0.0).into()),
        _ => Err(format!("has {cell:?}, which is no latency")),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    #[test]
    fn names_may_be_along_the_top_the_side_or_both() {
        let expected = json!([["São Paulo", "b"], ["", 1500.0], [0.5, 2.0]]);
        for text in [
            "from/to,São Paulo,b\nSão Paulo,,1500\nb,0.5,2",
            ",São Paulo,b\nb,500us,2 ms\nSão Paulo,-,1.5s",
            "\"São Paulo\" \"b\"\n\"São Paulo\" - 1500\n\"b\" 0.5 2",
            "São Paulo\tb\n\t1500\n0.5\t2",
            "São Paulo;;1500\nb;0,5;2",
            "sep=;\nPings, in ms;;;\n;;;\n;to;São Paulo;b\n;São Paulo;;1500\n;b;0,5;2\n;Measured in May;;",
            "Pings,,\nto,São Paulo,b\nSão Paulo,,1500\nb,\"0,5\",2",
        ] {
            assert_eq!(parse(text), Ok(expected.clone()), "{text}");
        }
    }

    #[test]
    fn a_table_that_could_be_misread_is_refused() {
        for (text, cause) in [
            ("", "it is empty"),
            ("1,2\n3,4", "names no regions"),
            (",a,b,c\na,0,1,2\nb,1,0,2", "3 names along its top, and 2 rows"),
            (",a,b\na,0,1\nc,1,0", "\"b\" is along its top"),
            (",a,a\na,0,1\na,1,0", "is that of another"),
            (",a,b\na,0,1,7\nb,1,0", "line 2 has 3 latencies"),
            (",a,b\na,0,timeout\nb,1,0", "line 2 has \"timeout\""),
            (",a,b\na,0,-1\nb,1,0", "no latency"),
            (";a;b\na;0;1,200\nb;1;0", "thousands or decimals"),
            (";a;b\na;0,5;1.200\nb;1;0", "thousands or decimals"),
            ("a,,,\nb,10,,\nc,20,30,", "may be a title or a region"),
            (
                "   a   b   c\na      10  20\nb  11      30\nc  21  31",
                "line 2 has 2 latencies for 3",
            ),
            ("RTT (us),a,b\na,0,500\nb,500,0", "in milliseconds"),
            ("from,to,ms\na,b,5\nb,c,6\na,c,7", "along its top"),
        ] {
            assert!(
                parse(text).is_err_and(|error| error.contains(cause)),
                "{text}: {:?}",
                parse(text)
            );
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(256))]

        #[test]
        fn a_table_reads_back_however_it_is_saved(
            tenths in prop::collection::vec(0..9999u32, 25),
            count in 2..=5usize,
            (separator, mark) in prop::sample::select(&[(",", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", ".")][..]),
            (has_top, has_side) in prop::sample::select(&[(true, true), (true, false), (false, true)][..]),
            has_title: bool,
        ) {
            let names: Vec<_> = (0..count).map(|at| format!("region-{at}")).collect();
            let rows: Vec<Vec<_>> = tenths
                .chunks(5)
                .take(count)
                .map(|row| row[..count].iter().map(|&cell| f64::from(cell) / 10.0).collect())
                .collect();
            let line = |name: &str, cells: Vec<String>| has_side.then(|| name.to_owned()).into_iter().chain(cells).collect::<Vec<_>>().join(separator);
            let cells = |row: &Vec<f64>| row.iter().map(|time| time.to_string().replace('.', mark)).collect();
            let lines = has_title.then(|| "Latencies".to_owned()).into_iter().chain(has_top.then(|| line("to", names.clone())));
            let lines: Vec<_> = lines.chain(names.iter().zip(&rows).map(|(name, row)| line(name, cells(row)))).collect();
            let expected: Value = [json!(names)].into_iter().chain(rows.iter().map(|row| json!(row))).collect();
            prop_assert_eq!(parse(&lines.join("\n")), Ok(expected));
        }

        #[test]
        fn any_text_is_a_square_table_or_is_refused(text in "[ab01,;.\"\\n -]{0,40}") {
            if let Ok(Value::Array(rows)) = parse(&text) {
                prop_assert!(rows.iter().all(|row| row.as_array().unwrap().len() == rows.len() - 1));
            }
        }
    }
}
