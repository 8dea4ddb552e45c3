//! Random numbers.
//!
//! Every draw is a pure function of (seed, trial, purpose, round, node). No generator is stored,
//! and no draw depends on the order in which an engine visits the nodes. The generator is
//! SplitMix64 (Steele, Lea and Flood, *Fast Splittable Pseudorandom Number Generators*), spelled
//! out here because records depend on it and it has to jump to any position.

use std::convert::Infallible;

use rand::distr::Distribution;

const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;

/// The output at `position` of the SplitMix64 sequence that starts from `seed`.
#[inline]
fn split_mix(seed: u64, position: u64) -> u64 {
    let z = seed.wrapping_add(position.wrapping_add(1).wrapping_mul(GAMMA));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// What a draw is for. The numbers are part of every result: never change one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Purpose {
    Birth = 0,
    Plan = 1,
    EndRound = 2,
    Partner = 3,
    Source = 4,
    Topology = 5,
    Crash = 6,
    Loss = 7,
    Partition = 8,
    Work = 9,
    Latency = 10,
    Straggler = 11,
    Clock = 12,
    Stress = 13,
    Order = 14,
    Sample = 15,
    Churn = 16,
    Admission = 17,
    FirstRound = 18,
    PlanCalls = 19,
    AnyNeighbour = 20,
    Publication = 21,
    FurtherSources = 22,
    Attack = 23,
    Scheduler = 24,
    Outage = 25,
    Restart = 26,
    ReplyLoss = 27,
    Duplicate = 28,
}

/// A tree of independent seeds. Each index, such as a round or a node, leads to a subtree.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Seeds(u64);

impl Seeds {
    pub fn new(seed: u64, trial: u64, purpose: Purpose) -> Self {
        Self(split_mix(0, seed)).at(trial).at(purpose as u64)
    }

    #[inline]
    pub fn at(self, index: impl Into<u64>) -> Self {
        Self(split_mix(self.0, index.into()))
    }

    /// This seed as a random sort key. Different indices under one parent never give the same key.
    #[inline]
    pub fn rank(self) -> u64 {
        self.0
    }

    /// A generator that starts from this seed. Its outputs are the seeds that [`Self::at`] gives,
    /// so using both on one seed would give correlated draws.
    #[inline]
    pub fn rng(self) -> Random {
        Random { seed: self.0, position: 0 }
    }
}

/// A seeded generator of random numbers that is the same on every platform.
#[derive(Clone)]
pub struct Random {
    seed: u64,
    position: u64,
}

impl Random {
    /// A whole number uniform in `0..bound`, or 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: u32) -> u32 {
        // Scaling 64 random bits biases each value's probability by at most 2^-64, so rejection
        // sampling is not needed.
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u32
    }

    /// A number uniform in [0, 1).
    #[inline]
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// True with the given probability.
    #[inline]
    pub fn chance(&mut self, probability: f64) -> bool {
        self.unit() < probability
    }

    /// A draw from one of `rand`'s distributions.
    #[inline(always)]
    pub(crate) fn sample<T>(&mut self, distribution: impl Distribution<T>) -> T {
        distribution.sample(&mut ForRand(self))
    }

    /// A uniformly random one of the `items`, or `None` if there are none.
    pub fn choose<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.index(items.len()))
    }

    /// Like [`Random::below`], for an index into a list of any length.
    #[inline]
    pub(crate) fn index(&mut self, length: usize) -> usize {
        ((u128::from(self.bits()) * length as u128) >> 64) as usize
    }

    /// Seeds that a protocol cannot work out by drawing from a copy of this generator.
    pub(crate) fn hidden(&mut self) -> Seeds {
        Seeds(self.bits()).at(u64::MAX - 1)
    }

    /// Puts `items` in a uniformly random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.index(last + 1));
        }
    }

    #[inline]
    fn bits(&mut self) -> u64 {
        self.position += 1;
        // Most generators are asked for only one number. The seed is already an output of
        // SplitMix64, so it serves as the first number, which saves a round of mixing.
        if self.position == 1 { self.seed } else { split_mix(self.seed, self.position - 2) }
    }
}

// The seed is derived from the node's number, so it stays hidden like an address.
impl std::fmt::Debug for Random {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Random(..)")
    }
}

/// Keeps `rand`, whose traits change between versions, out of the public interface.
struct ForRand<'a>(&'a mut Random);

impl rand::TryRng for ForRand<'_> {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.0.bits() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.bits())
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.0.bits().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_generator_is_split_mix_64() {
        // The first outputs of Vigna's reference implementation for the seed 1234567.
        let mut rng = Seeds(1_234_567).rng();
        assert_eq!(rng.bits(), 1_234_567);
        assert_eq!(rng.bits(), 6_457_827_717_110_365_317);
        assert_eq!(rng.bits(), 3_203_168_211_198_807_973);
        assert_eq!(rng.bits(), 9_817_491_932_198_370_423);
    }

    #[test]
    fn draws_of_neighbouring_nodes_and_rounds_are_uniform_and_unrelated() {
        let seeds = Seeds::new(1, 0, Purpose::Partner);
        let draw = |round: u32, node: u32| seeds.at(round).at(node).rng().below(4) as usize;
        let mut cells = [0.0f64; 64];
        for round in 0..160 {
            for node in 0..400 {
                let (round, node) = (2 * round, 2 * node);
                cells
                    [draw(round, node) * 16 + draw(round + 1, node) * 4 + draw(round, node + 1)] +=
                    1.0;
            }
        }
        let chi_square: f64 = cells.iter().map(|count| (count - 1000.0).powi(2) / 1000.0).sum();
        // The 99.9% point for 63 degrees of freedom.
        assert!(chi_square < 103.4, "{chi_square}");
    }
}
