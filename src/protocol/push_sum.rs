//! Push-sum, from Kempe, Dobra and Gehrke, *Gossip-Based Computation of Aggregate Information*.
//!
//! It uses only the public library.

use std::{fmt, ops::AddAssign};

use serde::{Deserialize, Serialize};

use crate::{
    Callee, Definition, FinalStates, FixedSum, GlobalState, Key, KeyError, NodeState, Payload,
    Plan, Protocol, Setup, TimingMode, Turn,
};

/// Below this weight a node keeps all that it has, since its estimate would turn into rounding noise.
const LEAST_WEIGHT: f64 = 1.0 / (1u64 << 40) as f64;

/// The most that a sum or a weight can hold. Only halves that count twice can lead there.
const MOST_MASS: f64 = (1u64 << 45) as f64;

pub(super) fn definition() -> Definition<PushSum> {
    let build = |setup: &mut Setup| {
        setup.expect_rounds(25 + 2 * setup.log_n() as u64);
        if !setup.is_unreliable() {
            setup.no_effect("on_silence", "calls that can fail");
        }
        Ok(PushSum {
            nodes: setup.nodes() as f64,
            values: setup.get("values")?,
            tolerance: setup.get("tolerance")?,
            on_silence: on_silence(setup)?,
            hears_in_order: setup.mode() == TimingMode::Timers,
        })
    };
    Definition::new("push-sum", "nodes agree on the mean of their values", build)
        .key(
            Key::word("values", &["peak", "uniform"])
                .default("peak")
                .doc("whether sources start with n and all others with 0, or each node with a draw from 0 to 2")
                .stress(["uniform"]),
        )
        .key(
            Key::positive("tolerance", 1e6)
                .default(0.001)
                .doc("the spread of the estimates, as a share of the mean, at which the nodes agree")
                .stress([0.5, 0.05]),
        )
        .key(
            Key::word("on_silence", &["keep", "lose"])
                .computed_default("the rule that conserves mass")
                .doc("whether a node takes back the half that it sent when no answer comes")
                .stress(["keep", "lose"]),
        )
        .series("error", "largest error, relative to the mean", |_, nodes| {
            let ([lowest, highest], mean) = extremes_and_mean(&nodes);
            (highest - mean).max(mean - lowest) / mean
        })
        .series("spread", "spread of the estimates, relative to the mean", |_, nodes| {
            let ([lowest, highest], mean) = extremes_and_mean(&nodes);
            (highest - lowest) / mean
        })
        .goal("agree", |push_sum, nodes| nodes.series("spread") <= push_sum.tolerance)
        .metric("error", "largest error at the end", |_, nodes| nodes.series("error"))
        .tolerance("error", "tolerance")
        .always("mass is conserved", conserves_mass)
        .debug()
        .captions([
            "Each node holds a sum and a weight, and in each round pushes half of both to a random \
             partner, who adds them to its own. Its estimate of the mean is its sum over its weight.",
        ])
        .shade("estimate", |node| node.state.estimate)
        .modes([TimingMode::Rounds, TimingMode::Poisson])
        .own_loops()
        .own_poisson_loop()
}

/// Silence does not tell a node whether its half has arrived. So a rule conserves mass only if silence
/// always means the same: `keep` if the half was not heard, and `lose` if just the reply was missed.
fn on_silence(setup: &mut Setup) -> Result<OnSilence, KeyError> {
    match (setup.can_miss_pushes(), setup.can_miss_replies()) {
        (_, false) => setup.get_or("on_silence", OnSilence::Keep),
        (false, true) => setup.get_or("on_silence", OnSilence::Lose),
        (true, true) => setup.get::<Option<_>>("on_silence")?.ok_or_else(|| {
            let message = "push-sum needs `push-sum.on_silence` here, since no rule conserves mass: \
                           a push can go unheard, and a reply can be lost or late";
            KeyError::new(&["protocol"], message).help(
                "with \"keep\" a half whose reply is missed counts twice, and with \"lose\" an unheard half is gone",
            )
        }),
    }
}

/// The lowest and highest estimate of a surviving node, and the true mean.
fn extremes_and_mean(nodes: &FinalStates<PushSum>) -> ([f64; 2], f64) {
    let (mut lowest, mut highest, mut total, mut count) = (f64::MAX, f64::MIN, 0.0, 0.0);
    for node in nodes.iter() {
        if !node.has_crashed {
            (lowest, highest) = (lowest.min(node.state.estimate), highest.max(node.state.estimate));
        }
        let has_run = !node.state.value.is_nan();
        if has_run || !node.has_crashed || nodes.joins_late(node.address) {
            total += node.state.first_value();
            count += 1.0;
        }
    }
    ([lowest, highest], total / count)
}

/// The weights and the sums, in the nodes and under way, add up to what they began as. A half that
/// has met silence is missing from them until its sender takes it back.
fn conserves_mass(push_sum: &PushSum, now: GlobalState<PushSum>) -> Result<(), String> {
    let [mut first, mut present, mut unanswered] = [Mass::default(); 3];
    for NodeState { state: node, .. } in now.iter() {
        first += Mass { sum: node.first_value(), weight: 1.0 };
        present += node.mass();
        if push_sum.on_silence == OnSilence::Keep {
            unanswered += node.unanswered;
        }
    }
    now.pushes().for_each(|&half| present += half);
    for (name, first, present, unanswered) in [
        ("weights", first.weight, present.weight, unanswered.weight),
        ("sums", first.sum, present.sum, unanswered.sum),
    ] {
        let rounding = 1e-9 * first;
        if present > first + rounding || present + unanswered < first - rounding {
            return Err(format!(
                "the {name} in the nodes and under way add up to {present}, and began as {first}"
            ));
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub(crate) struct PushSum {
    nodes: f64,
    values: Values,
    tolerance: f64,
    on_silence: OnSilence,
    /// On timers, pushes are heard in the order of their times, so a full node can turn down the
    /// later ones. In other modes a round's pushes have no order, and none may be preferred.
    hears_in_order: bool,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Values {
    Peak,
    Uniform,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum OnSilence {
    Keep,
    Lose,
}

/// A node fills exactly one cache line. An `Option` would not fit, so `value` uses NaN in its place.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Node {
    /// What it started with, or NaN until it has ended a round.
    value: f64,
    /// Its sum over its weight, when its last round ended.
    estimate: f64,
    sum: FixedSum,
    weight: FixedSum,
    /// The half that it has pushed in this round, until an answer shows that it has arrived.
    unanswered: Mass,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Mass {
    sum: f64,
    weight: f64,
}

impl PushSum {
    /// Whether a node without neighbours would gather rounding errors in its estimate, if it kept
    /// halving its mass and losing the halves. With `values = "peak"`, halving is exact.
    pub fn rounds_lost_halves(&self) -> bool {
        matches!((self.values, self.on_silence), (Values::Uniform, OnSilence::Lose))
    }
}

impl Node {
    fn with_value(value: f64) -> Self {
        let (sum, weight) = (FixedSum::of(value), FixedSum::of(1.0));
        Self { value: f64::NAN, estimate: value, sum, weight, unanswered: Mass::default() }
    }

    fn first_value(&self) -> f64 {
        if self.value.is_nan() { self.estimate } else { self.value }
    }

    fn is_full(&self) -> bool {
        self.sum.max(self.weight) >= FixedSum::of(MOST_MASS)
    }

    fn mass(&self) -> Mass {
        Mass { sum: self.sum.value(), weight: self.weight.value() }
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mass().fmt(f)
    }
}

impl fmt::Debug for Mass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "(sum {}, weight {})", self.sum as f32, self.weight as f32)
    }
}

impl AddAssign for Mass {
    fn add_assign(&mut self, other: Self) {
        (self.sum, self.weight) = (self.sum + other.sum, self.weight + other.weight);
    }
}

impl Payload for Mass {
    fn data_bits(&self) -> u32 {
        128
    }
}

impl Protocol for PushSum {
    type Node = Node;
    type Push = Mass;
    type Answer = ();

    fn start(&self, turn: &mut Turn) -> Node {
        Node::with_value(match self.values {
            Values::Peak => turn.rumor.map_or(0.0, |_| self.nodes),
            Values::Uniform => 2.0 * turn.random.unit(),
        })
    }

    /// A node begins again with its first value. The mass that it held is gone, and the true mean stays.
    fn restart(&self, node: &mut Node, _: &mut Turn) {
        *node = Node { value: node.value, ..Node::with_value(node.first_value()) };
    }

    #[inline(always)]
    fn plan(&self, node: &mut Node, turn: &mut Turn) -> Plan<Mass, ()> {
        if node.weight.value() < LEAST_WEIGHT || !turn.has_neighbours {
            return Plan::answer(());
        }
        let half = Mass { sum: node.sum.value() / 2.0, weight: node.weight.value() / 2.0 };
        node.sum += -half.sum;
        node.weight += -half.weight;
        node.unanswered = half;
        Plan::answer(()).call(Callee::Random, Some(half))
    }

    #[inline(always)]
    fn hear_push(&self, node: &mut Node, half: Mass) {
        if !(self.hears_in_order && node.is_full()) {
            node.sum += half.sum;
            node.weight += half.weight;
        }
        if !self.hears_in_order {
            let most = FixedSum::of(MOST_MASS);
            (node.sum, node.weight) = (node.sum.min(most), node.weight.min(most));
        }
    }

    fn hear_reply(&self, node: &mut Node, (): ()) {
        node.unanswered = Mass::default();
    }

    #[inline(always)]
    fn end_round(&self, node: &mut Node, _: &mut Turn) {
        let half = std::mem::take(&mut node.unanswered);
        if half.weight > 0.0 && self.on_silence == OnSilence::Keep {
            self.hear_push(node, half);
        }
        node.value = node.first_value();
        // What has overflowed is lost, whichever push came last. The node goes on with its old estimate.
        if !self.hears_in_order && node.is_full() {
            let weight = MOST_MASS / 2.0 / node.estimate.max(1.0);
            (node.sum, node.weight) = (FixedSum::of(node.estimate * weight), FixedSum::of(weight));
        }
        node.estimate = node.sum.value() / node.weight.value();
    }
}
