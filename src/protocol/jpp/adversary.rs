//! JPP's own adversary, which wrecks the overlay and then starves the last phase.
//!
//! While nodes jump, it lets each call meet a callee that is silent or in another sub-phase, so that
//! giving up spreads from one connector to the next. At other times it lets the uninformed use up
//! their rounds, and hurries the informed towards silence.

use super::{Answer, Jpp, Node, Stretch, Task};
use crate::{
    engine::{EnabledStep, Step, StepNode},
    model::{Payload, Round},
};

/// The variants are taken in this order, and within a variant the lowest round first. Rounds are
/// `u32`, which holds any round of a schedule and keeps the rank small.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// Starting a round and hearing a reply change no standing answer, so delaying them gains nothing.
    AtOnce,
    Urgent,
    /// A step that helps JPP. It is taken only when the slack leaves nothing urgent.
    Delayed(u32, Order),
    /// A push of the seeding phase. Its callee may yet begin to jump and give up, and then hears nothing.
    Last(u32),
}

/// The order of the delayed steps of one round.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Order {
    /// A new sub-phase makes the node forget its leader, before a caller can learn of it.
    PlanWithLeader,
    /// The first nodes to begin a sub-phase mostly call nodes that are still silent, and so find no
    /// leader. Informed nodes go first, because without a leader they can tell nobody in the
    /// overlay phase.
    PlanOfInformed,
    Plan,
    CallOfInformed,
    Call,
}

pub(super) fn rank(jpp: &Jpp, step: &EnabledStep<Jpp>) -> Rank {
    match (step.kind, step.callee()) {
        (Step::Plan, _) => rank_plan(jpp, step),
        (Step::Answer, Some(callee)) => rank_answer(step, &callee),
        _ => Rank::AtOnce,
    }
}

/// While nodes jump, a plan within a sub-phase is urgent, and the first of the next is delayed. At
/// other times the uninformed are hurried, and so are informed nodes that may soon fall silent.
fn rank_plan(jpp: &Jpp, step: &EnabledStep<Jpp>) -> Rank {
    let (StepNode { state, has_heard, .. }, round) = (&step.node, step.round as u32);
    let begins_stretch = round >= state.next_stretch_at;
    let stretch = if begins_stretch { jpp.schedule.after(state.stretch) } else { state.stretch };
    let is_urgent =
        if stretch.is_jump() { !begins_stretch } else { !has_heard || should_fall_silent(step) };
    match has_heard {
        _ if is_urgent => Rank::Urgent,
        _ if knows_leader(state) => Rank::Delayed(round, Order::PlanWithLeader),
        true => Rank::Delayed(round, Order::PlanOfInformed),
        false => Rank::Delayed(round, Order::Plan),
    }
}

/// A call is answered at once if it gains the caller nothing now, and is otherwise delayed, in the
/// hope that the callee will fall silent first.
fn rank_answer(step: &EnabledStep<Jpp>, callee: &StepNode<Jpp>) -> Rank {
    let (caller, round) = (&step.node, step.round as u32);
    let would_hear_push = !callee.has_heard && callee.standing_answer.is_some();
    if caller.state.stretch == Stretch::SEEDING && would_hear_push {
        return Rank::Last(round);
    }
    let is_urgent = match caller.state.stretch {
        stretch if stretch.is_jump() => !may_yet_give_up(callee, caller.round),
        _ if caller.has_heard => !would_hear_push && should_fall_silent(step),
        _ => !answers_with_rumor(callee),
    };
    match caller.has_heard {
        _ if is_urgent => Rank::Urgent,
        true => Rank::Delayed(round, Order::CallOfInformed),
        false => Rank::Delayed(round, Order::Call),
    }
}

/// Whether a connector that would answer with a pointer now may still give up before it answers.
/// It can take another round first only if it is not ahead of its caller, which is in `round`.
fn may_yet_give_up(callee: &StepNode<Jpp>, round: Round) -> bool {
    matches!(callee.standing_answer, Some(Answer::Pointer { .. }))
        && !callee.state.is_leader()
        && callee.round <= round
}

/// Whether the step's node tells the rumor in the last phase, and is worth hurrying: it is cooling,
/// or the slack lets its schedule end before it has to answer an uninformed caller.
fn should_fall_silent(step: &EnabledStep<Jpp>) -> bool {
    let Node { task: Task::Count(_, counter), next_stretch_at, .. } = step.node.state else {
        return false;
    };
    let can_outrun = |caller: StepNode<Jpp>| {
        !caller.has_heard && Round::from(*next_stretch_at) <= caller.round + step.slack
    };
    answers_with_rumor(&step.node) && (counter.is_cooling() || step.callers().any(can_outrun))
}

fn answers_with_rumor(node: &StepNode<Jpp>) -> bool {
    node.standing_answer.is_some_and(|answer| answer.rumor().is_some())
}

fn knows_leader(node: &Node) -> bool {
    matches!(node.task, Task::Search(search) if search.leader().is_some())
}
