//! How long each stretch of JPP lasts, for a node with a given estimate of log n.

use crate::model::{Round, whole_rounds};

/// A stretch of the schedule, numbered as in the paper's Section 5: 0 is seeding, the odd ones are
/// the waits of a padded schedule, 2 to 10 jump, 12 is the overlay and 14 is the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Stretch(u8);

impl Stretch {
    pub const SEEDING: Self = Self(0);
    pub const LAST_JUMP: Self = Self(10);
    pub const OVERLAY: Self = Self(12);
    pub const LAST: Self = Self(14);
    pub const OVER: Self = Self(15);
    pub const COUNT: usize = Self::OVER.index() + 1;

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_wait(self) -> bool {
        self.0 % 2 == 1 && self != Self::OVER
    }

    /// Whether it is one of the five sub-phases of jumping.
    #[inline]
    pub fn is_jump(self) -> bool {
        self.phase() == 1 && !self.is_wait()
    }

    /// The index of the stretch's phase. A wait belongs to the phase that it waits for.
    #[inline]
    pub fn phase(self) -> u8 {
        u8::from(self > Self::SEEDING)
            + u8::from(self > Self::LAST_JUMP)
            + u8::from(self > Self::OVERLAY)
    }
}

/// A phase's length: the constant of its formula, or a number of rounds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Length {
    Constant(f64),
    Rounds(u32),
}

impl Length {
    fn at(self, scale: f64) -> f64 {
        match self {
            Self::Constant(constant) => constant * scale,
            Self::Rounds(rounds) => rounds.into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub log_n: f64,
    pub seeding: Length,
    pub jumping: Length,
    pub overlay: Length,
    pub counter: Length,
    /// The ratio of the highest estimate of log n to the lowest.
    pub estimate_spread: f64,
    /// The paper's ρ.
    pub padding: Option<f64>,
}

/// The largest ρ that is tried, in percent. The last stretch is padded by ρ¹⁴, which at this value
/// is beyond any feasible run.
const MAX_PADDING_PERCENT: u32 = 1000;

impl Schedule {
    /// The estimate of log n at `u` in [−½, ½].
    #[inline]
    pub fn estimate(&self, u: f64) -> f64 {
        if self.estimate_spread == 1.0 {
            return self.log_n;
        }
        (self.log_n * libm::pow(self.estimate_spread, u)).max(1.0)
    }

    /// The stretch that follows `stretch`.
    pub fn after(&self, stretch: Stretch) -> Stretch {
        Stretch(stretch.0 + if self.padding.is_some() { 1 } else { 2 }).min(Stretch::OVER)
    }

    pub fn length(&self, stretch: Stretch, log_n: f64) -> Round {
        let unpadded = match stretch {
            Stretch::SEEDING => self.seeding.at(libm::log2(log_n)),
            Stretch::OVERLAY => self.overlay.at(log_n.sqrt()),
            Stretch::LAST => self.counter.at(log_n.sqrt()),
            _ => self.jumping.at(log_n.sqrt()),
        };
        whole_rounds(unpadded * self.padding.map_or(1.0, |rho| libm::pow(rho, stretch.0.into())))
    }

    /// The length of every stretch, if all nodes have the same estimate.
    pub fn common_lengths(&self) -> Option<[Round; Stretch::COUNT]> {
        let length = |index| self.length(Stretch(index as u8), self.log_n);
        (self.estimate_spread == 1.0).then(|| std::array::from_fn(length))
    }

    /// Each stretch with the rounds that have passed at its start and at its end.
    fn spans(&self, log_n: f64) -> impl Iterator<Item = (Stretch, Round, Round)> {
        let stretches = std::iter::successors(Some(Stretch::SEEDING), |&stretch| {
            Some(self.after(stretch)).filter(|&next| next != Stretch::OVER)
        });
        stretches.scan(0, move |end: &mut Round, stretch| {
            let start = *end;
            *end = start.saturating_add(self.length(stretch, log_n));
            Some((stretch, start, *end))
        })
    }

    /// The stretch that `round` lies in, with its first round.
    pub fn stretch_of(&self, round: Round, log_n: f64) -> (Stretch, Round) {
        let span = self.spans(log_n).find(|&(_, _, end)| round <= end);
        span.map_or((Stretch::OVER, round), |(stretch, start, _)| (stretch, start + 1))
    }

    /// The round in which each of the four phases ends.
    pub fn phase_ends(&self, log_n: f64) -> [Round; 4] {
        let mut ends = [0; 4];
        for (stretch, _, end) in self.spans(log_n) {
            ends[usize::from(stretch.phase())] = end;
        }
        ends
    }

    /// The length of the longest schedule that a node can have.
    pub fn longest(&self) -> Round {
        self.phase_ends(self.estimate(0.5))[3]
    }

    /// Whether nodes with the lowest and the highest estimate of log n never work in different
    /// stretches at once, and overlap in each stretch after seeding for at least its unpadded
    /// length at exact n.
    pub fn keeps_phases_apart(&self) -> bool {
        let working = |u| self.spans(self.estimate(u)).filter(|span| !span.0.is_wait());
        let exact = Self { padding: None, ..*self };
        let early = working(-0.5).skip(1);
        let late = working(0.5).zip(working(0.5).skip(1));
        early.zip(late).all(|((stretch, start, end), (late_before, late))| {
            start >= late_before.2
                && end.saturating_sub(late.1) >= exact.length(stretch, self.log_n)
        })
    }

    /// The smallest ρ, in steps of 0.01, that keeps the phases apart.
    pub fn smallest_padding(&self) -> Option<f64> {
        (100..=MAX_PADDING_PERCENT)
            .map(|percent| f64::from(percent) / 100.0)
            .find(|&rho| Self { padding: Some(rho), ..*self }.keeps_phases_apart())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn default_at(log_n: f64) -> Schedule {
        let [seeding, jumping, overlay, counter] = [2.0, 2.0, 2.0, 3.0].map(Length::Constant);
        Schedule { log_n, seeding, jumping, overlay, counter, estimate_spread: 1.0, padding: None }
    }

    #[test]
    fn default_phase_lengths_match_the_independent_model() {
        for (log_n, lengths) in [
            (8.0, [6, 6, 6, 9]),
            (10.0, [7, 7, 7, 10]),
            (16.0, [8, 8, 8, 12]),
            (20.0, [9, 9, 9, 14]),
        ] {
            let [seeding, jumping, overlay, counter] = lengths;
            let setup = seeding + 5 * jumping;
            let ends = [seeding, setup, setup + overlay, setup + overlay + counter];
            assert_eq!(default_at(log_n).phase_ends(log_n), ends);
        }
    }

    #[test]
    fn two_nodes_still_seed_for_a_round() {
        assert_eq!(default_at(1.0).length(Stretch::SEEDING, 1.0), 1);
    }

    #[test]
    fn automatic_padding_matches_the_independent_model() {
        for (estimate_spread, rho, longest) in
            [(1.25, 1.12, 274), (1.5, 1.23, 721), (2.0, 1.44, 4668)]
        {
            let unpadded = Schedule { estimate_spread, ..default_at(10.0) };
            let padding = unpadded.smallest_padding();
            assert_eq!(padding, Some(rho));
            assert_eq!(Schedule { padding, ..unpadded }.longest(), longest);
        }
    }
}
