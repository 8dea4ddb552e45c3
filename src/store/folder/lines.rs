//! Reads the records of `trials.jsonl` a line at a time.

use std::{
    fmt,
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
};

use serde::de::IgnoredAny;

use super::{Study, if_present};
use crate::{
    Error,
    run::{Job, Record, record::FORMAT},
    scenario::Problem,
};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A record as it stands in the file, without the space around it.
pub(super) struct Line<'a> {
    pub record: Record,
    pub json: &'a [u8],
    pub offset: u64,
    path: &'a Path,
    number: u64,
}

impl Line<'_> {
    /// The trial of the study that the record is of.
    pub fn job(&self, study: &Study) -> Result<Job, Error> {
        study.job_of(&self.record).map_err(|cause| damaged(self.path, self.number, cause))
    }
}

/// Hands over each record of the file, if there is one. A half-written last line is left out.
pub(super) fn read(path: &Path, take: impl FnMut(Line) -> Result<(), Error>) -> Result<(), Error> {
    let file = if_present(File::open(path)).map_err(Error::cannot("read", path))?;
    file.map_or(Ok(()), |file| read_from(BufReader::new(file), path, take))
}

fn read_from(
    mut file: impl BufRead,
    path: &Path,
    mut take: impl FnMut(Line) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut line, mut start, mut cut_short) = (Vec::new(), 0, None);
    for number in 1u64.. {
        start += line.len();
        line.clear();
        if file.read_until(b'\n', &mut line).map_err(Error::cannot("read", path))? == 0 {
            break;
        }
        let (indent, json) = trimmed(&line);
        if json.is_empty() {
            continue;
        }
        if let Some(number) = cut_short {
            return Err(damaged(path, number, "the record is cut short"));
        }
        let offset = (start + indent) as u64;
        match parse(json) {
            Ok(record) => take(Line { record, json, offset, path, number })?,
            Err(_) if is_cut_short(json) => cut_short = Some(number),
            Err(cause) => return Err(damaged(path, number, cause)),
        }
    }
    Ok(())
}

pub(super) fn parse(json: &[u8]) -> Result<Record, String> {
    let record: Record = serde_json::from_slice(json).map_err(|error| {
        format!("this is no record: {}", error.to_string().replace(" line 1 column", " column"))
    })?;
    match record.format {
        FORMAT => Ok(record),
        other => {
            Err(format!("the record has format {other}, and this rumorlab reads format {FORMAT}"))
        }
    }
}

/// Where a line's text begins, and that text. A power cut can leave zeros in place of a file's end.
fn trimmed(line: &[u8]) -> (usize, &[u8]) {
    let text = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii_start();
    let end = text.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    (line.len() - text.len(), text[..end].trim_ascii_end())
}

/// Whether `json` is the beginning of a record whose end is missing.
fn is_cut_short(json: &[u8]) -> bool {
    // serde_json does not report every number that is cut short as an early end, so it is also
    // tried with a digit appended.
    let ends_early =
        |json: &[u8]| serde_json::from_slice::<IgnoredAny>(json).is_err_and(|error| error.is_eof());
    json.starts_with(b"{") && (ends_early(json) || ends_early(&[json, b"0"].concat()))
}

fn damaged(path: &Path, line: u64, cause: impl fmt::Display) -> Error {
    let problem = Problem::new(format!("{}, line {line}: {cause}", path.display()));
    let help = "the file must be JSON Lines in UTF-8, with lines that end in LF or CRLF; if only \
                this line is damaged, delete it, and the next run makes its trial again";
    problem.help(help).into()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::{Engine, Experiment, Scenario};

    /// A scenario whose records have fractions, exponents and wide letters, and its two lines.
    fn sample() -> (Scenario, [String; 2]) {
        let toml = "protocol = 'push'\nnodes = 8\ntrials = 2\ntiming.round_time = 1e-9\nsweep.name = ['ä\"語']";
        let scenario = toml.parse().unwrap();
        let records = Experiment::new(&scenario).engine(Engine::Direct).run().unwrap();
        (scenario, [0, 1].map(|trial| records[trial].to_json_line()))
    }

    fn trials_in(scenario: &Scenario, bytes: &[u8]) -> Result<Vec<u64>, String> {
        let mut trials = Vec::new();
        let study = Study::new(vec![scenario.clone()]);
        let read = read_from(bytes, Path::new("file"), |line| {
            assert!(bytes[line.offset as usize..].starts_with(line.json));
            trials.push(line.job(&study)?.trial);
            Ok(())
        });
        read.map(|()| trials).map_err(|error| error.to_string())
    }

    #[test]
    fn a_last_line_is_dropped_wherever_it_is_cut_and_any_other_is_an_error() {
        let (scenario, [first, second]) = sample();
        for length in 1..second.len() - 1 {
            let (first, piece) = (first.as_bytes(), &second.as_bytes()[..length]);
            assert_eq!(trials_in(&scenario, &[first, piece].concat()), Ok(vec![0]), "{length}");
            assert_eq!(trials_in(&scenario, &[first, piece, b"\0\0"].concat()), Ok(vec![0]));
            let error = trials_in(&scenario, &[first, piece, b"\n", first].concat()).unwrap_err();
            assert!(error.starts_with("file, line 2: the record is cut short"), "{error}");
        }
    }

    #[test]
    fn a_record_of_something_else_is_an_error_even_in_the_last_line() {
        let (scenario, [first, second]) = sample();
        for (ours, theirs, cause) in [
            ("\"seed\":1", "\"seed\":2", "belongs to no point"),
            ("語", "x", "belongs to no point"),
            ("\"trial\":1", "\"trial\":2", "of trial 2, and `trials` is 2"),
            ("\"format\":1,\"point\"", "\"format\":2,\"point\"", "has format 2"),
            ("\"calls\"", "\"cells\"", "missing field `calls`"),
        ] {
            let text = first.clone() + second.replace(ours, theirs).trim_end();
            let error = trials_in(&scenario, text.as_bytes()).unwrap_err();
            assert!(error.starts_with("file, line 2: ") && error.contains(cause), "{error}");
        }
    }

    #[test]
    fn a_file_in_utf_16_or_with_bare_carriage_returns_is_not_taken_for_a_half_written_line() {
        let (scenario, lines) = sample();
        let utf_16 = lines.concat().encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [utf_16, lines.concat().replace('\n', "\r").into_bytes()] {
            assert!(trials_in(&scenario, &bytes).unwrap_err().contains("JSON Lines in UTF-8"));
        }
    }

    proptest! {
        #![proptest_config(crate::seeded_cases(64))]

        #[test]
        fn marks_line_ends_and_blank_lines_change_nothing(
            start in "\u{feff}?[ \r\n]{0,3}", middle in "[ \t]?\r?\n[ \r\n]{0,3}", end in "[ \r\n]{0,3}",
        ) {
            let (scenario, [first, second]) = sample();
            let text = [&start, second.trim_end(), &middle, first.trim_end(), &end].concat();
            prop_assert_eq!(trials_in(&scenario, text.as_bytes()), Ok(vec![1, 0]));
        }
    }
}
