//! Phase 3: a connector pulls the rumor from one leader and pushes it to the other.

use crate::model::{Address, Callee, Plan, Random, Rumor, Turn};

/// The up to two leaders that a connector kept. Filled slots come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Leaders(pub [Option<Address>; 2]);

impl Leaders {
    pub fn iter(self) -> impl Iterator<Item = Address> {
        self.0.into_iter().flatten()
    }

    #[inline]
    fn random_slot(self, random: &mut Random) -> u8 {
        if self.0[1].is_some() { random.below(2) as u8 } else { 0 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) enum Relay {
    #[default]
    Idle,
    Asking {
        slot: u8,
    },
    Pulled {
        slot: u8,
    },
    Pushed,
}

impl Relay {
    #[inline]
    pub fn plan(&mut self, leaders: Leaders, turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        let plan = Plan::answer(None);
        let slot = match *self {
            Self::Pushed => return plan,
            Self::Pulled { slot } => 1 - slot,
            Self::Idle | Self::Asking { .. } => leaders.random_slot(&mut turn.random),
        };
        *self = if turn.rumor.is_some() { Self::Pushed } else { Self::Asking { slot } };
        match leaders.0[usize::from(slot)] {
            Some(leader) => plan.call(Callee::Stored(leader), turn.rumor),
            None => plan,
        }
    }

    /// Notes that the reply to this round's call carried the rumor.
    #[inline]
    pub fn pulled(&mut self) {
        if let Self::Asking { slot } = *self {
            *self = Self::Pulled { slot };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::turn;

    fn leaders(count: u32) -> Leaders {
        Leaders([0, 1].map(|leader| (leader < count).then(|| Address::of(leader))))
    }

    #[test]
    fn a_connector_pushes_once_to_the_leader_it_did_not_pull_from() {
        for node in 0..20 {
            let mut relay = Relay::default();
            let pull = relay.plan(leaders(2), &mut turn(node, false));
            relay.pulled();
            let push = relay.plan(leaders(2), &mut turn(node, true));
            assert!(pull.push.is_none() && push.push.is_some());
            assert_ne!(pull.callee, push.callee);
            assert_eq!(relay.plan(leaders(2), &mut turn(node, true)), Plan::answer(None));
        }
    }

    #[test]
    fn an_only_leader_is_pushed_to_unless_the_rumor_came_from_it() {
        let seeded = Relay::default().plan(leaders(1), &mut turn(5, true));
        assert_eq!(seeded.callee, Some(Callee::Stored(Address::of(0))));
        assert_eq!(Relay::Pulled { slot: 0 }.plan(leaders(1), &mut turn(5, true)).callee, None);
    }

    #[test]
    fn a_connector_without_leaders_calls_nobody() {
        assert_eq!(Relay::default().plan(leaders(0), &mut turn(5, false)).callee, None);
    }
}
