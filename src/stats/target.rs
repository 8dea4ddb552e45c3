//! How a point's trials fare against the scenario's target.

use super::{Mean, Metric, Share, record_values::survivors};
use crate::{
    Record, Stop,
    protocol::Declaration,
    scenario::{REACHES, Target},
};

#[derive(Clone, Copy, Default)]
pub(crate) struct Passes {
    /// The trials that passed, among those that can be judged. A record of an earlier version may
    /// lack the time to the target's reach.
    pub share: Share,
    /// The time to the target's reach, over the trials that got that far.
    pub time: Mean,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Attainment {
    Met,
    Undecided,
    Missed,
}

impl Attainment {
    pub const ALL: [Self; 3] = [Self::Met, Self::Undecided, Self::Missed];

    pub fn name(self) -> &'static str {
        ["met", "undecided", "missed"][self as usize]
    }
}

impl Passes {
    pub(super) fn add(&mut self, target: &Target, record: &Record, protocol: &Declaration) {
        use Metric::*;
        let at =
            REACHES.iter().position(|&reach| reach == target.reach).expect("no other is accepted");
        let time = match record.stream {
            _ if protocol.goal.is_some() => TimeToGoal,
            _ if protocol.has_fixed_length => Time,
            Some(_) => [Delay50, Delay90, Delay99, Delay999, DelayAll][at],
            None => [TimeToHalf, TimeTo90, TimeTo99, TimeTo999, TimeToAll][at],
        };
        let is_unfinished = protocol.has_fixed_length && record.stop != Stop::Finished;
        let time = time.of(record).filter(|_| !is_unfinished);
        let thousandths = (1000.0 * target.reach).round() as u64;
        let by_count = |survivors: u64| {
            survivors.saturating_sub(record.uninformed) >= (thousandths * survivors).div_ceil(1000)
        };
        let has_reached = match record.stream {
            _ if protocol.has_fixed_length => !is_unfinished,
            None if protocol.is_about_rumor() => {
                time.is_some() || record.uninformed == 0 || survivors(record).is_some_and(by_count)
            }
            _ => time.is_some(),
        };
        let passes = match (target.within, time) {
            (Some(within), Some(time)) => time <= within,
            (Some(_), None) if has_reached => return,
            _ => has_reached,
        };
        self.share.add(passes);
        if let Some(time) = time {
            self.time.add(time);
        }
    }

    pub fn attainment(&self, target: &Target) -> Attainment {
        match self.share.interval() {
            Some([low, _]) if low >= target.reliability => Attainment::Met,
            Some([_, high]) if high < target.reliability => Attainment::Missed,
            _ => Attainment::Undecided,
        }
    }
}
