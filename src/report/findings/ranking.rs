//! Rows that are compared with each other, and whether the trials bear out their order.

use crate::report::{
    data::{Row, distinct},
    focus::Focus,
    number::{counted, figure, interval},
};

/// So many trials that agree exactly pass a sign test at 5%.
const AGREEING_TRIALS: u64 = 6;

pub(super) struct Ranking<'r, 'a> {
    pub focus: Focus,
    /// The rows that have a score, with it, the best first.
    pub scores: Vec<(&'r Row<'a>, f64)>,
    /// How many more have none, since they missed nodes.
    pub unranked: usize,
}

/// What the trials say of a difference.
pub(super) struct Evidence {
    pub text: String,
    /// Whether they are enough to tell.
    pub is_clear: bool,
}

impl<'r, 'a> Ranking<'r, 'a> {
    pub fn of(focus: Focus, rows: &[&'r Row<'a>]) -> Self {
        let mut rows = distinct(rows.to_vec());
        rows.retain(|row| focus.applies_to(row));
        focus.rank(&mut rows);
        let scores = Vec::from_iter(rows.iter().filter_map(|&row| Some((row, focus.score(row)?))));
        Self { focus, unranked: rows.len() - scores.len(), scores }
    }

    /// The rows that share the best score.
    pub fn winners(&self) -> impl Iterator<Item = &'r Row<'a>> {
        let best = self.scores.iter().take_while(|(_, score)| *score == self.scores[0].1);
        best.map(|&(row, _)| row)
    }

    /// The paired difference between two rows.
    pub fn evidence(&self, worse: &Row, better: &Row) -> Evidence {
        let difference = self.focus.behind(worse, better);
        let (pairs, trials) = (difference.count(), counted(difference.count(), "trial"));
        let too_few = format!("{trials} {} too few to tell", if pairs == 1 { "is" } else { "are" });
        let (Some(mean), Some([low, high])) = (difference.value(), difference.interval()) else {
            let text = if pairs == 0 { "no trials to pair".into() } else { too_few };
            return Evidence { text, is_clear: false };
        };
        let (found, is_clear) = if low == high && mean == 0.0 {
            ("equal in every trial".into(), pairs >= AGREEING_TRIALS)
        } else if low == high {
            (format!("a difference of {} in every trial", figure(mean)), pairs >= AGREEING_TRIALS)
        } else {
            let is_part = pairs < worse.stats.trials.max(better.stats.trials);
            let over = if is_part { format!(" over {trials}") } else { String::new() };
            let is_clear = low > 0.0;
            let [mean, low, high] = interval(mean, [low, high]);
            (format!("paired difference {mean}{over}, 95% interval {low} to {high}"), is_clear)
        };
        Evidence { text: if is_clear { found } else { format!("{found}: {too_few}") }, is_clear }
    }
}
