//! Counts of the nodes' [`Activity`], from which the observer tells whether a run goes on.

use std::ops::{AddAssign, SubAssign};

use crate::model::Activity;

/// How many surviving nodes keep a run going.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ActivityCounts {
    pub busy: u32,
    pub endless: u32,
}

impl ActivityCounts {
    /// The counts for a single node. `None` stands for a node that has crashed.
    #[inline]
    pub fn of(activity: Option<Activity>) -> Self {
        Self {
            busy: matches!(activity, Some(Activity::Busy | Activity::Offering)).into(),
            endless: (activity == Some(Activity::Endless)).into(),
        }
    }

    pub fn are_none(self) -> bool {
        self.busy == 0 && self.endless == 0
    }

    /// Changes one node's activity, in the timing modes in which nodes change one at a time.
    #[inline]
    pub fn set(&mut self, current: &mut Option<Activity>, activity: Option<Activity>) {
        *self -= Self::of(std::mem::replace(current, activity));
        *self += Self::of(activity);
    }

    /// Counts a quiet node as busy once it hears the rumor, since its next plan may pass the rumor on.
    #[inline]
    pub fn hear_rumor(&mut self, current: &mut Option<Activity>) {
        if *current == Some(Activity::Quiet) {
            self.set(current, Some(Activity::Busy));
        }
    }
}

impl AddAssign for ActivityCounts {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        self.busy += other.busy;
        self.endless += other.endless;
    }
}

impl SubAssign for ActivityCounts {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        self.busy -= other.busy;
        self.endless -= other.endless;
    }
}
