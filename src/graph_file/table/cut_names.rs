//! Watches the names that end at a comment, since `Ward # 1` may be meant as one name.

use std::collections::HashMap;

use super::{Row, Table};
use crate::graph_file::{
    error::{ReadError, excerpt},
    labels::{Labels, is_number},
    options::Reader,
};

pub(crate) struct CutNames {
    refuses: bool,
    /// For each such name, the comment at which it was first cut.
    comments: HashMap<String, String>,
    pub note: Option<String>,
}

impl CutNames {
    pub fn new(table: &Table) -> Self {
        Self { refuses: table.reader == Reader::Current, comments: HashMap::new(), note: None }
    }

    /// Checks a label before it is added to the `known` ones. Only a row's last cell can end at a
    /// comment.
    pub fn see(
        &mut self,
        row: &Row,
        label: &str,
        is_last: bool,
        known: &Labels,
    ) -> Result<(), ReadError> {
        let comment = if is_last { row.cut } else { "" };
        if comment.is_empty() && self.comments.is_empty() || is_number(label) {
            return Ok(());
        }
        let earlier = self.comments.get(label).map(String::as_str);
        let earlier = earlier.or_else(|| known.find_as_written(label).map(|_| ""));
        // `b # why` beside a plain `b` is a remark, but `Ward # 2` beside `Ward` is another name.
        // A comment of several words is always a remark.
        let is_word =
            |comment: &str| comment.get(1..).is_some_and(|text| !text.trim().contains(' '));
        let is_numbered =
            |comment: &str| comment.get(1..).is_some_and(|text| is_number(text.trim()));
        let differs = |earlier: &&str| match [*earlier, comment] {
            [only, ""] | ["", only] => is_numbered(only),
            [earlier, comment] => earlier != comment && is_word(earlier) && is_word(comment),
        };
        if let Some(earlier) = earlier.filter(differs).filter(|_| self.refuses) {
            let [a, b] = [earlier, comment].map(|comment| excerpt(&format!("{label} {comment}")));
            return Err(row.problem(format!(
                "would make one node of {a} and {b}, since a comment starts there; put such names in quotes, or a comment on a line of its own"
            )));
        }
        if !comment.is_empty() {
            self.comments.entry(label.into()).or_insert_with(|| comment.into());
            self.note.get_or_insert_with(|| {
                let comment = excerpt(comment);
                row.note(&format!("ends in {comment}, which was read as a comment; if it is part of the name, put that in quotes"))
            });
        }
        Ok(())
    }
}
