use proptest::prelude::*;
use serde_json::json;

use super::*;
use crate::scenario::{Intent, KeyTable, Scenario, Source};

#[test]
fn names_may_be_along_the_top_the_side_or_both() {
    let expected = json!([["São Paulo", "b"], ["", 1500.0], [0.5, 2.0]]);
    for text in [
        "from/to,São Paulo,b\nSão Paulo,,1500\nb,0.5,2",
        ",São Paulo,b\nb,500us,2 ms\nSão Paulo,-,1.5s",
        "\"São Paulo\" \"b\"\n\"São Paulo\" - 1500\n\"b\" 0.5 2",
        "São Paulo\tb\n\t1500\n0.5\t2",
        "São Paulo | b\n- | 1500\n0.5 | 2",
        "São Paulo;;1500\nb;0,5;2",
        "sep=;\nPings, in ms;;;\n;;;\n;to;São Paulo;b\n;São Paulo;;1500\n;b;0,5;2\n;Measured in May;;",
        "Pings,,\nto,São Paulo,b\nSão Paulo,,1500\nb,\"0,5\",2",
    ] {
        assert_eq!(parse(text), Ok(expected.clone()), "{text}");
    }
}

#[test]
fn pairs_markdown_and_drawn_tables_give_the_same_square() {
    let expected = json!([["US East 1", "b"], ["", 62.5], [64.0, ""]]);
    for text in [
        "US East 1,b,62.5\nb,US East 1,64",
        "Pings\nhere;there;RTT (ms)\nUS East 1;b;62,5\nb;us-east-1;64\nb;b;n/a\nMeasured in May",
        ",latency,dst_region,src_region\n0,62.5,b,US East 1\n1,64,US East 1,b\n2,64,US East 1,b",
        "Pings of 2024\nfrom to ms\n'US East 1' b 62.5\nb 'US East 1' 64",
        "# Pings\nOf 3 May, 2024\n\n| ms | US East 1 | b |\n| --- | :-: | --: |\n| **US East 1** | | 62.5 |\n| `b` | 64 | N/A |\n\n7\n",
        "destination,region,ms\nb,US East 1,62.5\nUS East 1,b,64",
        "Destination DC,srcName,RTT\nb,US East 1,62.5\nUS East 1,b,64",
        "In US, every 10 seconds.\n\n|to|US East 1|b|\n|-|-|-|\n|US East 1||62.5|\n|b|64||\n\nFrom [a | b](x)",
        "From | To | Mean\n--|--|--\nUS East 1 | b | 62.5 ms\nb | US East 1 | 64 ms",
        "+--+--+--+\n| | US East 1 | b |\n+==+==+==+\n| US East 1 | NaN | 62.5 |\n| b | 64 | |\n+--+--+--+",
    ] {
        assert_eq!(parse(text), Ok(expected.clone()), "{text}");
    }
}

#[test]
fn a_table_keeps_what_only_the_scenarios_names_can_settle() {
    for (text, expected) in [
        ("0\t62\n64\t0", json!([["", ""], [0.0, 62.0], [64.0, 0.0]])),
        ("Pings\n0,62\n64,0", json!([["", ""], [0.0, 62.0], [64.0, 0.0]])),
        ("- 62\n64 n/a", json!([["", ""], ["", 62.0], [64.0, ""]])),
        (
            "to,a,b,c\nB,1,,2\na,,3,4",
            json!([["a", "b", "c"], ["b", "a"], [1.0, "", 2.0], ["", 3.0, 4.0]]),
        ),
        (
            "NA,Zone #2\nc,1,2\nNA,0,3\nZone #2,4,0",
            json!([["NA", "Zone #2"], ["c", "NA", "Zone #2"], [1.0, 2.0], [0.0, 3.0], [4.0, 0.0]]),
        ),
    ] {
        assert_eq!(parse(text), Ok(expected), "{text}");
    }
}

#[test]
fn a_corner_numbered_regions_and_zeros_mean_what_they_say() {
    let triangle = |names| json!([names, ["", 30.0, 80.0], ["", "", 50.0], ["", "", ""]]);
    for (text, expected) in [
        ("to\\from,a,b\na,0,10\nb,500,0", json!([["a", "b"], [0.0, 500.0], [10.0, 0.0]])),
        ("from\\to,1,2\n1,0,10\n2,500,0", json!([["1", "2"], [0.0, 10.0], [500.0, 0.0]])),
        ("site_a,site_b,rtt_ms\n1,2,30\n1,3,80\n2,3,50", triangle(["1", "2", "3"])),
        ("from,to,w\n7,8,30\n7,9,80\n8,9,50", triangle(["7", "8", "9"])),
        (",a,b,c\na,,30,80\nb,0,,50\nc,0,0.0,", triangle(["a", "b", "c"])),
        ("a,b\n0,1\n1,0", json!([["a", "b"], [0.0, 1.0], [1.0, 0.0]])),
    ] {
        assert_eq!(parse(text), Ok(expected), "{text}");
    }
}

#[test]
fn a_cell_that_is_no_latency_keeps_its_complaint() {
    for (text, cause) in [
        (",a,b\na,0,timeout\nb,1,0", "line 2 has \"timeout\""),
        (",a,b\na,0,-1\nb,1,0", "no latency"),
        (";a;b\na;0;1,200\nb;1;0", "thousands or decimals"),
        (";a;b\na;0,5;1.200\nb;1;0", "thousands or decimals"),
        ("a,b,5\nb,a,5\na,b,6", "lines 1 and 3 give one pair two latencies"),
        ("a,b,timeout\nb,a,5", "line 1 has \"timeout\""),
    ] {
        assert!(parse(text).unwrap()[1][1][0].as_str().unwrap().contains(cause), "{text}");
    }
}

#[test]
fn a_table_that_could_be_misread_is_refused() {
    for (text, cause) in [
        ("", "it is empty"),
        ("1,2,3\n3,4,5", "line 1 has 3 latencies for 2 regions"),
        ("a,b,c\n0,10,20\n15,0,25", "3 names along its top, and 2 rows"),
        ("i,j,w\n1,2,30\n1,3,80\n2,3,50", "may be a row of a matrix"),
        ("1,2,30\n1,3,80\n2,3,50", "may be a row of a matrix"),
        (",a,b\na,0,1\nc,1,0", "fewer than 2 of the names along its top"),
        (",a,b\na,0,1\n,1,0", "line 3 does not start with a region's name"),
        ("dst,a,b\na,0,1\nb,2,0", "may head the rows or the columns"),
        ("to,a,b\na,0,1,7\nb,1,0,8", "line 2 has 3 latencies"),
        (",a,b,c\na,10,90\nb,12,40\nc,90,41", "line 2 has 2 latencies for 3"),
        (",a,b,c,\na,10,90,\nb,12,40,\nc,90,41,", "line 2 has 2 latencies for 3"),
        ("   a   b   c\na      10  20\nb  11      30\nc  21  31", "line 2 has 2 latencies for 3"),
        ("a,,,\nb,10,,\nc,20,30,", "may be a title or a region"),
        ("from,to,ms\na,b,1\nfrom,to,ms\nb,a,2", "line 3 is the header again"),
        ("from,to,ms\na,b,62,5\nb,a,64", "line 2 has more cells"),
        (",0,1\n0,0,62\n1,64,0", "may number the regions"),
        ("RTT (us),a,b\na,0,500\nb,500,0", "in milliseconds"),
        ("from,to,rtt_us\na,b,500", "it says \"rtt_us\""),
        ("from,to,latencyUs\na,b,500", "in milliseconds"),
        ("# in µs\nfrom,to,rtt\na,b,500", "in milliseconds"),
        (",a,b\na,0,1\nb,1,0\nAll in seconds,,", "it says \"All in seconds\""),
        ("from,to,ms\na,b,1\nAll in seconds,,", "it says \"All in seconds\""),
        ("from,to,value,unit\na,b,500,us", "it says \"us\""),
        ("Times in seconds\na,b,5", "in milliseconds"),
        ("# Pings (µs)\n|to|a|b|\n|-|-|-|\n|a||1|\n|b|1||", "in milliseconds"),
        (&"|to|a|b|\n|---|---|---|\n|a||1|\n|b|1||\n\n".repeat(2), "Markdown with 2 tables"),
    ] {
        assert!(parse(text).is_err_and(|error| error.contains(cause)), "{text}: {:?}", parse(text));
    }
}

#[test]
fn a_stored_table_with_a_doubtful_region_opens_but_does_not_run() {
    for (other, cause) in [("Average", "may be no region"), ("A", "along its top twice")] {
        let text = format!(
            "protocol = 'push'\nnodes = 8\n[timing]\nmode = 'timers'\nround_time = '200ms'\n\
             regions = {{ round_trip = false, latency = [['a', '{other}'], [0, 5], [5, 0]] }}"
        );
        let error = text.parse::<Scenario>().unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
        let opened =
            Scenario::read(KeyTable::built_in(), Source::text("stored", &text), &[], Intent::Open)
                .unwrap();
        assert!(opened.refusal().is_some());
    }
}

proptest! {
    #![proptest_config(crate::seeded_cases(256))]

    #[test]
    fn a_table_reads_back_however_it_is_saved(
        tenths in prop::collection::vec(1..9999u32, 25),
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
        prop_assert_eq!(parse(&lines.join("\n")), Ok(expected.clone()));

        let mut pairs = if has_top { format!("from{separator}to{separator}ms\n") } else { String::new() };
        let mut markdown = format!("| | {} |\n{}|\n", names.join(" | "), "|---".repeat(count + 1));
        for (from, row) in names.iter().zip(&rows) {
            let cells: Vec<String> = cells(row);
            markdown += &format!("| **{from}** | {} |\n", cells.join(" | "));
            for (to, cell) in names.iter().zip(cells) {
                pairs += &([from.as_str(), to, &cell].join(separator) + "\n");
            }
        }
        prop_assert_eq!([parse(&pairs), parse(&markdown)], [Ok(expected.clone()), Ok(expected)]);
    }

}

proptest! {
    #![proptest_config(crate::seeded_cases(5000))]

    #[test]
    fn any_text_is_a_whole_table_or_is_refused(
        text in "(from|to|--|[ab01,;|.\"\\n -]){0,40}|((from|to|[abc01-])?(,(to|[abc01-])?){0,3}\n){0,5}",
    ) {
        if let Ok(Value::Array(rows)) = parse(&text) && !rows[0][2].is_array() {
            let width = |row: &Value| row.as_array().unwrap().len();
            let has_side = rows[1][0].as_str().is_some_and(|name| !name.is_empty());
            let (side, cells) = (&rows[usize::from(has_side)], &rows[1 + usize::from(has_side)..]);
            prop_assert_eq!(cells.len(), width(side));
            prop_assert!(cells.iter().all(|row| width(row) == width(&rows[0])));
        }
    }
}
