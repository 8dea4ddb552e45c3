//! Finds what separates a text's cells.

use std::collections::HashSet;

use super::{Cell, MAX_TOP_ROWS, Row, Rows, pairs_of_ends};
use crate::text::{is_figure, trim};

const SAMPLE_ROWS: usize = 200;

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// Exactly one of this character, so that a cell can be empty.
    Mark(u8),
}

/// How well a separator splits the first rows. An earlier field outweighs all later ones.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    splits_most: bool,
    most_start_with_numbers: bool,
    has_header: bool,
    all_start_with_numbers: bool,
    /// How many labels are in both of the first two columns.
    shared_labels: usize,
}

impl Separator {
    pub const BAR: Self = Self::Mark(b'|');
    pub const COMMA: Self = Self::Mark(b',');
    const TAB: Self = Self::Mark(b'\t');

    /// The separator that the text declares, or else the one that fits best.
    pub(super) fn of(text: &str) -> Result<Self, String> {
        if let Some(declared) = Self::declared(text) {
            return Ok(declared);
        }
        // A later mark is rarer inside a label, and so wins a tie.
        let marks = [Self::BAR, Self::COMMA, Self::Mark(b';'), Self::TAB];
        let fits = marks.into_iter().filter_map(|mark| Some((mark, mark.fit(text)?)));
        let Some((mark, fit)) = fits.max_by_key(|&(_, fit)| fit) else { return Ok(Self::Blanks) };
        let wins = Self::Blanks.fit(text).is_none_or(|blanks| match mark {
            // Names like `sp|P04637` hold a bar, so it has to do better than blanks.
            Self::BAR => fit > blanks,
            _ => fit >= Fit { shared_labels: 0, ..blanks },
        });
        if wins && mark == Self::COMMA {
            refuse_decimal_commas(text)?;
        }
        Ok(if wins { mark } else { Self::Blanks })
    }

    /// What Excel's first line, such as `sep=;`, declares.
    pub(super) fn declared(text: &str) -> Option<Self> {
        let (key, rest) = text.lines().next()?.trim_start_matches('"').split_at_checked(4)?;
        let mark = rest.chars().next().filter(|mark| mark.is_ascii() && !mark.is_alphanumeric())?;
        let is_alone = trim(rest).chars().all(|letter| letter == mark || letter == '"');
        let separator = if mark == ' ' { Self::Blanks } else { Self::Mark(mark as u8) };
        (key.eq_ignore_ascii_case("sep=") && is_alone && mark != '"').then_some(separator)
    }

    pub fn name(self) -> String {
        match self {
            Self::Blanks => "spaces".into(),
            Self::TAB => "a tab".into(),
            Self::Mark(mark) => format!("`{}`", char::from(mark)),
        }
    }

    /// `None` if it splits no row.
    fn fit(self, text: &str) -> Option<Fit> {
        // A damaged row counts as one without cells.
        let sample = Rows::of_table(text, self).sample(SAMPLE_ROWS);
        let sample = Vec::from_iter(sample.map(Result::unwrap_or_default));
        let header =
            sample.iter().take(MAX_TOP_ROWS).position(|row| !pairs_of_ends(row).is_empty());
        let rows = &sample[header.unwrap_or(0)..];
        let is_split = |row: &&Row| !row.is_lone() && !row.cells.iter().take(2).any(is_torn);
        let split = rows.iter().filter(is_split).count();
        let edges = &rows[header.is_some().into()..];
        let numbered = edges.iter().filter(|row| row.starts_with_two_numbers()).count();
        let skips_a_column = |row: &Row| !row.cell(0).is_empty() && row.cell(1).is_empty();
        let is_aligned_by_tabs = self == Self::TAB && rows.iter().all(skips_a_column);
        let [first, second] =
            [0, 1].map(|at| HashSet::<_>::from_iter(rows.iter().map(|row| row.cell(at))));
        (split > 0 && !is_aligned_by_tabs).then(|| Fit {
            splits_most: 2 * split >= rows.len(),
            most_start_with_numbers: 2 * numbered >= edges.len(),
            has_header: header.is_some(),
            all_start_with_numbers: numbered == edges.len(),
            shared_labels: first.intersection(&second).filter(|label| !label.is_empty()).count(),
        })
    }
}

/// Whether the separator seems to have cut through quotes or brackets, or beside a bar.
fn is_torn(cell: &Cell) -> bool {
    let count = |mark: char| cell.text.matches(mark).count();
    let pairs = [('(', ')'), ('{', '}'), ('“', '”')];
    let is_unbalanced = pairs.iter().any(|&(open, close)| count(open) != count(close));
    !cell.quoted && (is_unbalanced || count('"') % 2 == 1 || cell.text == "|")
}

/// `Ada Ben 0,5` may be two names and a weight, or the names `Ada Ben 0` and `5`.
fn refuse_decimal_commas(text: &str) -> Result<(), String> {
    let sample = Rows::of_table(text, Separator::Blanks).sample(SAMPLE_ROWS).flatten();
    let with_commas = Vec::from_iter(sample.filter(|row| row.text.contains(',')));
    let has_only_decimals = |row: &Row| {
        row.cells.len() > 2 && row.filled().all(|cell| !cell.contains(',') || is_figure(cell))
    };
    match with_commas.first() {
        Some(row) if with_commas.iter().all(has_only_decimals) => Err(row.problem(
            "has a comma that may separate cells or set off decimals; add a first line `sep=,`, or `sep= ` with a space",
        )),
        _ => Ok(()),
    }
}
