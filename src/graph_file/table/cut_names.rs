//! Watches the names that end at a comment, since `Ward # 1` may be meant as one name.

use std::collections::HashMap;

use super::Row;
use crate::graph_file::{
    error::excerpt,
    labels::{Labels, is_number},
};

#[derive(Default)]
pub(crate) struct CutNames {
    /// For each such name, the comment at which it was first cut.
    comments: HashMap<String, String>,
    first_cut: Option<String>,
    /// A note on the first two names that differ only in their comments.
    first_joined: Option<String>,
}

impl CutNames {
    /// Looks at a label before it is added to the `known` ones. Only a row's last cell can end at
    /// a comment.
    pub fn see(&mut self, row: &Row, label: &str, is_last: bool, known: &Labels) {
        let comment = if is_last { row.cut } else { "" };
        let is_uncut = comment.is_empty() && self.comments.is_empty();
        if is_uncut || self.first_joined.is_some() || is_number(label) {
            return;
        }
        let earlier = self.comments.get(label).map(String::as_str);
        let earlier = earlier.or_else(|| known.find_as_written(label).map(|_| ""));
        if let Some(earlier) = earlier.filter(|&earlier| earlier != comment) {
            let [a, b] = [earlier, comment].map(|comment| excerpt(&format!("{label} {comment}")));
            self.first_joined = Some(row.note(&format!(
                "makes one node of {a} and {b}, since a comment is no part of a name; if these are two names, put them in quotes"
            )));
        } else if !comment.is_empty() {
            self.comments.entry(label.into()).or_insert_with(|| comment.into());
            self.first_cut.get_or_insert_with(|| {
                let comment = excerpt(comment);
                row.note(&format!("ends in {comment}, which was read as a comment; if it is part of the name, put that in quotes"))
            });
        }
    }

    pub fn note(self) -> Option<String> {
        self.first_joined.or(self.first_cut)
    }
}
