//! One cell of a row: where it ends, and what label it holds.

use std::borrow::Cow;

use crate::graph_file::labels::{
    is_figure, is_invisible, is_number, is_rounded, is_spreadsheet_error, plain_name, trim,
    whole_number,
};

pub(crate) const COMMENT_MARKS: [char; 2] = ['#', '%'];

/// What stands between two cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Separator {
    /// Any run of spaces and tabs.
    Blanks,
    /// Exactly one of this character, so that a cell can be empty.
    Mark(char),
}

impl Separator {
    /// The usual marks. A later one is rarer inside a label, and so wins a tie.
    pub const MARKS: [Self; 3] = [Self::Mark(','), Self::Mark(';'), Self::Mark('\t')];

    pub fn name(self) -> String {
        match self {
            Self::Blanks => "spaces".into(),
            Self::Mark('\t') => "a tab".into(),
            Self::Mark(mark) => format!("`{mark}`"),
        }
    }

    pub fn ends_cell(self, letter: char) -> bool {
        match self {
            Self::Blanks => matches!(letter, '\n' | ' ' | '\t'),
            Self::Mark(mark) => letter == '\n' || letter == mark,
        }
    }

    /// `text` without the padding at its start.
    pub fn skip_padding(self, text: &str) -> &str {
        text.trim_start_matches(|letter| {
            letter != '\n' && self != Self::Mark(letter) && is_invisible(letter)
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub quoted: bool,
}

impl<'a> Cell<'a> {
    /// The cell that `text` starts with, and the text after it.
    pub fn read(text: &'a str, separator: Separator, tight_comments: bool) -> (Self, &'a str) {
        enclosed_cell(text, separator)
            .unwrap_or_else(|| plain_cell(text, separator, tight_comments))
    }

    /// The label in its plain spelling, or why the cell cannot be what its author meant as one.
    pub fn label(&self) -> Result<Cow<'_, str>, &'static str> {
        match whole_number(&self.text) {
            Some(Cow::Borrowed(digits)) => Ok(digits.into()),
            number => {
                flaw(self).map_or_else(|| Ok(number.unwrap_or_else(|| plain_name(&self.text))), Err)
            }
        }
    }
}

fn flaw(cell: &Cell) -> Option<&'static str> {
    let text = &*cell.text;
    Some(if is_rounded(text) && is_figure(text) {
        "has a number that a spreadsheet has rounded; export the column as text"
    } else if is_spreadsheet_error(text) {
        "has a spreadsheet's error in place of a label; correct the cell"
    } else if text.contains('\n') {
        "has a label that runs over several lines; put it on one"
    } else if !cell.quoted && text.starts_with('"') {
        "has a quote that does not enclose its label; close it, and double any inside"
    } else if !cell.quoted && text.starts_with(COMMENT_MARKS) {
        "has a label that starts like a comment; put every such label in quotes"
    } else {
        return None;
    })
}

/// A cell up to the next separator or comment, and the text from there on.
fn plain_cell(text: &str, separator: Separator, tight_comments: bool) -> (Cell<'_>, &str) {
    let mut end = text.len();
    for (at, letter) in text.char_indices() {
        if separator.ends_cell(letter)
            || (COMMENT_MARKS.contains(&letter) && starts_comment(text, at, tight_comments))
        {
            end = at;
            break;
        }
    }
    (Cell { text: trim(&text[..end]).into(), quoted: false }, &text[end..])
}

/// `b # why` and `7 #why` end in a comment, and `C#` is a name. `tight_comments` decides `b #why`.
fn starts_comment(cell: &str, mark: usize, tight_comments: bool) -> bool {
    let (before, after) = (&cell[..mark], &cell[mark + 1..]);
    let tight_comments = tight_comments && cell[mark..].starts_with('#');
    // Only a cell's first mark can follow a number, and asking just there keeps the time linear.
    let follows_number = || before.rfind(COMMENT_MARKS).is_none() && is_number(trim(before));
    let follows_space =
        before.ends_with([' ', '\t']) || tight_comments && before.ends_with(char::is_whitespace);
    follows_space
        && (tight_comments
            || after.chars().next().is_none_or(char::is_whitespace)
            || follows_number())
}

/// A cell that is wholly in quotes or brackets, inside which nothing separates, and the text after it.
fn enclosed_cell(text: &str, separator: Separator) -> Option<(Cell<'_>, &str)> {
    let (cell, rest) = match text.chars().next()? {
        quote @ ('"' | '\'') => quoted_cell(text, quote, quote, separator)?,
        '“' => quoted_cell(text, '“', '”', separator)?,
        '(' => bracketed_cell(text, '(', ')')?,
        '{' => bracketed_cell(text, '{', '}')?,
        _ => return None,
    };
    let after_padding = separator.skip_padding(rest);
    let ends_cell =
        |text: &str| text.chars().next().is_none_or(|letter| separator.ends_cell(letter));
    if ends_cell(rest) {
        return Some((cell, rest));
    }
    (ends_cell(after_padding) || after_padding.starts_with(COMMENT_MARKS))
        .then_some((cell, after_padding))
}

fn quoted_cell(
    text: &str,
    open: char,
    close: char,
    separator: Separator,
) -> Option<(Cell<'_>, &str)> {
    let inside = &text[open.len_utf8()..];
    // Only a spreadsheet's cell runs over several lines.
    let multiline = open == '"' && separator != Separator::Blanks;
    let mut stops = inside.match_indices([open, close, if multiline { close } else { '\n' }]);
    let mut doubled = false;
    let (end, rest) = loop {
        let (end, _) = stops.next()?;
        let rest = inside[end..].strip_prefix(close)?;
        if !rest.starts_with(close) {
            break (end, rest);
        }
        doubled = true;
        stops.next();
    };
    let text = trim(&inside[..end]);
    let text = if doubled {
        text.replace(&format!("{close}{close}"), &close.to_string()).into()
    } else {
        text.into()
    };
    Some((Cell { text, quoted: true }, rest))
}

/// A Python tuple or dictionary, brackets and all.
fn bracketed_cell(text: &str, open: char, close: char) -> Option<(Cell<'_>, &str)> {
    // Giving up on deep nesting keeps the time linear in a row of brackets that never close.
    const MAX_DEPTH: u32 = 8;
    let mut depth = 0;
    for (at, stop) in text.match_indices([open, close, '\n']) {
        depth = if stop.starts_with(open) { depth + 1 } else { depth - 1 };
        if stop == "\n" || depth > MAX_DEPTH {
            break;
        }
        if depth == 0 {
            return Some((Cell { text: text[..=at].into(), quoted: false }, &text[at + 1..]));
        }
    }
    None
}
