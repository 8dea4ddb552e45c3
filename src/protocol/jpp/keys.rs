//! JPP's keys, and its checks on them.

use serde_json::{Value, json};

use super::{Jpp, JppRecord, Length, Schedule, adversary, view};
use crate::{
    key::{Key, ROUNDS},
    model::whole_rounds,
    protocol::{Definition, KeyError, Setup, median_counter::Limits},
};

/// The two keys for each phase's length: the constant of its formula, and a number of rounds.
const LENGTHS: [[&str; 2]; 4] = [
    ["c0", "seeding_rounds"],
    ["c2", "jumping_rounds"],
    ["c3", "overlay_rounds"],
    ["c4", "counter_rounds"],
];

const INEXACT: [&str; 2] = ["padding", "estimate_spread"];

pub(in crate::protocol) fn definition() -> Definition<Jpp> {
    let description = "Jumping-Push-Pull: builds an overlay of leaders by pointer jumping";
    let definition = keys()
        .into_iter()
        .fold(Definition::new("jpp", description, build).own_loops(), Definition::key);
    let definition = super::properties::declare(definition);
    JppRecord::declare(Limits::KEYS.into_iter().fold(definition, Definition::shares_key))
        .phase_ends(|jpp| jpp.schedule.phase_ends(jpp.schedule.estimate(0.5)).into())
        .theory("⌈2 log log n⌉ + 6 ⌈2 √log n⌉", |n| {
            rounds_to_end_of_overlay(n.log2()) as f64
        })
        .adversary(adversary::rank)
        .overlay(view::links)
        .role(view::role)
        .sub_phase(view::sub_phase)
        .captions(view::CAPTIONS)
}

/// The rounds up to the end of the overlay phase, at the default constants. By then all but a few
/// nodes are informed.
fn rounds_to_end_of_overlay(log_n: f64) -> u64 {
    whole_rounds(2.0 * libm::log2(log_n)) + 6 * whole_rounds(2.0 * log_n.sqrt())
}

fn keys() -> Vec<Key> {
    let phases = [
        (2.0, "log log n", "seeding"),
        (2.0, "sqrt(log n)", "each sub-phase of jumping"),
        (2.0, "sqrt(log n)", "the overlay phase"),
        (3.0, "sqrt(log n)", "the counter phase"),
    ];
    let lengths = || LENGTHS.into_iter().zip(phases);
    let constants = lengths().map(|([constant, _], (default, _, phase))| {
        Key::positive(constant, 1e6)
            .default(default)
            .doc(&format!("the constant in the length of {phase}"))
            .stress([0.5, 1.0, 2.5])
    });
    let rounds = lengths().map(|([constant, rounds], (_, scale, phase))| {
        Key::whole(rounds, ROUNDS)
            .computed_default(&format!("{constant} * {scale}, rounded up"))
            .doc(&format!("the length of {phase}, in place of `{constant}`"))
            .excludes(constant)
            .stress([1, 2, 3, 6])
    });
    let others = [
        Key::number("leader_probability", 0.0..=1.0)
            .computed_default("2^-sqrt(log n)")
            .doc("how likely a node is to become a leader")
            .stress([0.0, 0.05, 0.5, 1.0]),
        Key::word("on_silence", &["give-up", "retry"])
            .default("give-up")
            .doc("what a connector does when its call brings no pointer")
            .stress(["retry"]),
        Key::number("estimate_spread", 1.0..=1000.0)
            .default(1)
            .doc("the ratio of the highest estimate of log n to the lowest")
            .stress([1.1, 1.25, 2.0, 8.0]),
        Key::number("padding", 1.0..=1000.0)
            .or_word(&["none", "auto"])
            .default("none")
            .doc("the factor by which each stretch of the schedule outlasts the one before")
            .stress([json!("auto"), json!("none"), json!(1.0), json!(1.1)]),
    ];
    constants.chain(rounds).chain(others).collect()
}

fn build(setup: &mut Setup) -> Result<Jpp, KeyError> {
    let schedule = schedule(setup)?;
    setup.schedule(schedule.longest(), &[&INEXACT, LENGTHS.as_flattened()].concat())?;
    if !setup.is_unreliable() && schedule.estimate_spread == 1.0 {
        setup.no_effect("on_silence", "a cause of silence: a fault, slack or inexact n");
    }
    let leader_probability: Option<f64> = setup.get("leader_probability")?;
    let [.., overlay_end, _] = schedule.phase_ends(schedule.estimate(0.5));
    if overlay_end != rounds_to_end_of_overlay(setup.log_n()) || leader_probability.is_some() {
        setup.no_theory();
    }
    if schedule.padding.is_some() {
        Limits::KEYS.iter().for_each(|key| setup.no_effect(key, "JPP without padding"));
    }
    Ok(Jpp {
        schedule,
        common_lengths: schedule.common_lengths(),
        leader_probability,
        on_silence: setup.get("on_silence")?,
        limits: Limits::read(setup)?,
    })
}

fn schedule(setup: &mut Setup) -> Result<Schedule, KeyError> {
    let [seeding, jumping, overlay, counter] = LENGTHS.map(|[constant, rounds]| {
        let constant = Length::Constant(setup.get(constant)?);
        Ok(setup.get::<Option<u32>>(rounds)?.map_or(constant, Length::Rounds))
    });
    let (estimate_spread, padding) =
        (setup.get("estimate_spread")?, setup.get::<Value>("padding")?);
    let mut schedule = Schedule {
        log_n: setup.log_n(),
        seeding: seeding?,
        jumping: jumping?,
        overlay: overlay?,
        counter: counter?,
        estimate_spread,
        padding: padding.as_f64(),
    };

    let here = format!("at n = {} and `jpp.estimate_spread` = {estimate_spread}", setup.nodes());
    if padding == "auto" {
        let hopeless =
            || KeyError::new(&INEXACT, format!("no `jpp.padding` keeps the phases apart {here}"));
        schedule.padding = Some(schedule.smallest_padding().ok_or_else(hopeless)?);
    } else if let Some(rho) = schedule.padding.filter(|_| !schedule.keeps_phases_apart()) {
        let help = match schedule.smallest_padding() {
            Some(smallest) => {
                format!("the smallest that does is {smallest:.2}, which \"auto\" would take")
            }
            None => "none does: lower `jpp.estimate_spread`".into(),
        };
        let message = format!("`jpp.padding` = {rho} does not keep the phases apart {here}");
        setup.warn(KeyError::new(&INEXACT, message).help(help));
    }
    Ok(schedule)
}
