//! What the nodes are up to, from which the observer tells whether a run goes on.

use std::ops::AddAssign;

use crate::model::{Activity, NodeId};

/// How many surviving nodes keep a run going.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ActivityCounts {
    pub busy: u32,
    pub endless: u32,
}

impl ActivityCounts {
    #[inline(always)]
    pub fn add(&mut self, activity: Option<Activity>) {
        self.busy += u32::from(matches!(activity, Some(Activity::Busy | Activity::Offering)));
        self.endless += u32::from(activity == Some(Activity::Endless));
    }

    fn remove(&mut self, activity: Option<Activity>) {
        let mut one = Self::default();
        one.add(activity);
        self.busy -= one.busy;
        self.endless -= one.endless;
    }
}

impl AddAssign for ActivityCounts {
    fn add_assign(&mut self, other: Self) {
        self.busy += other.busy;
        self.endless += other.endless;
    }
}

/// Each node's activity, for the timing modes in which nodes change one at a time.
pub(crate) struct Activities {
    pub counts: ActivityCounts,
    /// `None` for a node that has crashed.
    each: Vec<Option<Activity>>,
}

impl Activities {
    pub fn new(nodes: u32) -> Self {
        Self { counts: ActivityCounts::default(), each: vec![None; nodes as usize] }
    }

    #[inline]
    pub fn set(&mut self, node: NodeId, activity: Option<Activity>) {
        self.counts.remove(std::mem::replace(&mut self.each[node as usize], activity));
        self.counts.add(activity);
    }

    /// Until the node acts on the rumor at its next tick, assumes that it will pass it on.
    #[inline]
    pub fn hear_rumor(&mut self, node: NodeId) {
        if self.each[node as usize] == Some(Activity::Quiet) {
            self.set(node, Some(Activity::Busy));
        }
    }
}
