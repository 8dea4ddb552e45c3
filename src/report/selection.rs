//! Picks which items to show when there are too many.

use super::{number::count, row::Row};

/// At most `limit` of the items, evenly spaced from the first to the last.
pub(super) fn spaced<T>(items: Vec<T>, limit: usize) -> Vec<T> {
    if items.len() <= limit {
        return items;
    }
    let (last, steps) = (items.len() - 1, limit.saturating_sub(1).max(1));
    let mut picks = (0..limit).map(|step| step * last / steps).peekable();
    let picked = items.into_iter().enumerate().filter(|(at, _)| picks.next_if_eq(at).is_some());
    picked.map(|(_, item)| item).collect()
}

/// The most panels of one figure, even with `--details`.
const MAX_PANELS: usize = 100;

/// How a report picks the panels of its figures.
#[derive(Clone, Copy, Default)]
pub(super) struct Picking {
    /// The point that the first finding is about, which one of the panels has to show.
    pub answer: Option<usize>,
    pub is_brief: bool,
}

/// Some items, and how many there were to pick from.
pub(super) struct Picked<T> {
    pub items: Vec<T>,
    pub of: usize,
    /// The place of the item that shows the answer.
    pub answer: Option<usize>,
}

impl Picking {
    /// Picks among sets of rows, in a brief report at most `limit`.
    pub fn pick<'r>(
        self,
        mut all: Vec<Vec<&'r Row<'r>>>,
        limit: usize,
    ) -> Picked<Vec<&'r Row<'r>>> {
        let has_answer =
            |rows: &Vec<&Row>| rows.iter().any(|row| Some(row.original()) == self.answer);
        let limit = if self.is_brief { limit } else { MAX_PANELS };
        let mut places = spaced(Vec::from_iter(0..all.len()), limit);
        let answer = all.iter().position(has_answer).and_then(|place| {
            let nearest = (0..places.len()).min_by_key(|&at| places[at].abs_diff(place))?;
            places[nearest] = place;
            Some(nearest)
        });
        let items = places.into_iter().map(|place| std::mem::take(&mut all[place])).collect();
        Picked { items, of: all.len(), answer }
    }
}

impl<T> Picked<T> {
    pub fn one(item: T) -> Self {
        Self { items: vec![item], of: 1, answer: None }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Picked<U> {
        Picked {
            items: self.items.into_iter().map(convert).collect(),
            of: self.of,
            answer: self.answer,
        }
    }
}

/// [`spaced`], with a note if it leaves out any of the `things`.
pub(super) fn selection<T>(items: Vec<T>, limit: usize, things: &str) -> (Vec<T>, Option<String>) {
    let note = (items.len() > limit).then(|| {
        let all = count(items.len() as u64);
        format!("Shown are {limit} of {all} {things}, evenly spaced over the sweep.")
    });
    (spaced(items, limit), note)
}
