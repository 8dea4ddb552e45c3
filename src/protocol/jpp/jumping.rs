//! Phase 2: a connector's search for leaders by pointer jumping.

use serde::Deserialize;

use super::{Answer, Push, overlay::Leaders};
use crate::model::{Address, Callee, Plan, Random};

/// What a connector does when its call brings back no pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OnSilence {
    GiveUp,
    Retry,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Progress {
    #[default]
    Following,
    AwaitingReply,
    Arrived,
    GaveUp,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Search {
    /// The distinct leaders of the first four sub-phases. The fifth's is still in `pointer`.
    found: [Option<Address>; 4],
    pub pointer: Option<Address>,
    progress: Progress,
}

impl Search {
    #[inline]
    pub fn plan(&mut self, own: Address) -> Plan<Push, Answer> {
        let address = self.pointer.unwrap_or(own);
        match self.progress {
            Progress::GaveUp => Plan::silent(),
            Progress::Arrived => Plan::answer(Answer::Pointer { address, is_leader: true }),
            Progress::Following | Progress::AwaitingReply => {
                self.progress = Progress::AwaitingReply;
                let callee = self.pointer.map_or(Callee::Random, Callee::Stored);
                Plan::answer(Answer::Pointer { address, is_leader: false }).call(callee, None)
            }
        }
    }

    #[inline]
    pub fn hear_reply(&mut self, address: Address, is_leader: bool) {
        self.pointer = Some(address);
        self.progress = if is_leader { Progress::Arrived } else { Progress::Following };
    }

    #[inline]
    pub fn end_round(&mut self, on_silence: OnSilence) {
        if self.progress == Progress::AwaitingReply && on_silence == OnSilence::GiveUp {
            self.progress = Progress::GaveUp;
        }
    }

    /// The leader that the current sub-phase has led to. A connector that ends the sub-phase
    /// without one is called *black*.
    pub fn leader(&self) -> Option<Address> {
        self.pointer.filter(|_| self.progress == Progress::Arrived)
    }

    /// The distinct leaders found so far. Filled slots come first.
    pub fn distinct(&self) -> [Option<Address>; 5] {
        let [a, b, c, d] = self.found;
        let mut all = [a, b, c, d, None];
        let leader = self.leader();
        if let Some(slot) = all.iter_mut().find(|slot| slot.is_none() || **slot == leader) {
            *slot = leader;
        }
        all
    }

    /// The search at the start of the next sub-phase.
    pub fn next_sub_phase(&self) -> Self {
        let [a, b, c, d, _] = self.distinct();
        Self { found: [a, b, c, d], ..Self::default() }
    }

    /// Ends the last sub-phase with two of the leaders found, chosen uniformly.
    pub fn keep_two(&self, random: &mut Random) -> Leaders {
        let mut all = self.distinct();
        let count = all.iter().flatten().count();
        random.shuffle(&mut all[..count]);
        Leaders([all[0], all[1]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::turn;

    /// What stands at a place in a hand-built network.
    #[derive(Clone, Copy)]
    enum Place {
        Leader,
        Crashed,
        Chooses(u32),
    }

    /// Runs one sub-phase for `rounds` rounds, with each connector's random partner given.
    fn jump(places: &[Place], rounds: u32, on_silence: OnSilence) -> Vec<Search> {
        let mut searches = vec![Search::default(); places.len()];
        for _ in 0..rounds {
            let plans: Vec<Plan<Push, Answer>> = (0..)
                .zip(places.iter().zip(&mut searches))
                .map(|(node, (place, search))| match place {
                    Place::Leader => Plan::answer(Answer::Pointer {
                        address: Address::of(node),
                        is_leader: true,
                    }),
                    Place::Crashed => Plan::silent(),
                    Place::Chooses(_) => search.plan(Address::of(node)),
                })
                .collect();
            for ((search, plan), place) in searches.iter_mut().zip(&plans).zip(places) {
                let callee = match (plan.callee, place) {
                    (Some(Callee::Stored(address)), _) => address.node(),
                    (Some(Callee::Random), Place::Chooses(partner)) => *partner,
                    _ => continue,
                };
                if let Some(Answer::Pointer { address, is_leader }) = plans[callee as usize].answer
                {
                    search.hear_reply(address, is_leader);
                }
                search.end_round(on_silence);
            }
        }
        searches
    }

    fn chain_to(end: Place, length: u32) -> Vec<Place> {
        std::iter::once(end).chain((0..length).map(Place::Chooses)).collect()
    }

    #[test]
    fn the_known_distance_to_a_leader_doubles_each_round() {
        for rounds in 1..=7 {
            let searches = jump(&chain_to(Place::Leader, 70), rounds, OnSilence::GiveUp);
            for (distance, search) in searches.iter().enumerate().skip(1) {
                let expected = (distance <= 1 << (rounds - 1)).then(|| Address::of(0));
                assert_eq!(search.leader(), expected, "distance {distance} after {rounds} rounds");
            }
        }
    }

    #[test]
    fn a_cycle_and_its_tail_stay_black() {
        for length in 2..=9 {
            let mut places: Vec<_> =
                (1..=length).map(|next| Place::Chooses(next % length)).collect();
            places.extend([Place::Chooses(0), Place::Leader]);
            assert!(
                jump(&places, 12, OnSilence::GiveUp).iter().all(|search| search.leader().is_none())
            );
        }
    }

    #[test]
    fn giving_up_spreads_down_a_chain_and_retrying_does_not() {
        let silent = |on_silence| {
            let searches = jump(&chain_to(Place::Crashed, 4), 6, on_silence);
            searches.iter().filter(|search| search.progress == Progress::GaveUp).count()
        };
        assert_eq!((silent(OnSilence::GiveUp), silent(OnSilence::Retry)), (4, 0));
    }

    fn after_finding(leaders: [u32; 5]) -> Search {
        leaders.into_iter().fold(Search::default(), |search, leader| {
            let mut search = search.next_sub_phase();
            search.hear_reply(Address::of(leader), true);
            search
        })
    }

    #[test]
    fn a_leader_found_five_times_is_kept_once() {
        let kept = after_finding([7; 5]).keep_two(&mut turn(0, false).random);
        assert_eq!(kept.0, [Some(Address::of(7)), None]);
    }

    #[test]
    fn each_distinct_leader_is_kept_equally_often() {
        let mut kept = [0; 4];
        for node in 0..4000 {
            let leaders = after_finding([0, 1, 0, 2, 3]).keep_two(&mut turn(node, false).random);
            leaders.iter().for_each(|leader| kept[leader.node() as usize] += 1);
        }
        assert!(kept.iter().all(|count| (1870..2130).contains(count)), "{kept:?}");
    }
}
