//! The figures that are averaged over a point's trials.

use super::Mean;
use crate::{Record, RumorRecord};

macro_rules! metrics {
    ($record:ident; $($variant:ident $name:literal $value:expr,)*) => {
        /// A number that a trial yields, unless its protocol, mode or outcome leaves it undefined.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Metric {
            $($variant),*
        }

        impl Metric {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),*
                }
            }

            pub(super) fn of(self, $record: &Record) -> Option<f64> {
                match self {
                    $(Self::$variant => $value.into()),*
                }
            }
        }
    };
}

metrics! { record;
    RoundsToAll "rounds_to_all" record.rounds_to_all? as f64,
    Rounds "rounds" record.rounds as f64,
    TimeToAll "time_to_all" record.time_to_all,
    Time "time" record.time,
    MaxLead "max_lead" record.max_lead? as f64,
    Uninformed "uninformed" record.uninformed as f64,
    Crashed "crashed" record.crashed as f64,
    Calls "calls_per_node" per_node(record, record.calls),
    LostCalls "lost_calls_per_node" per_node(record, record.lost_calls),
    Messages "messages_per_node" per_node(record, record.rumor_messages + record.pointer_messages),
    RumorMessages "rumor_messages_per_node" per_node(record, record.rumor_messages),
    PointerMessages "pointer_messages_per_node" per_node(record, record.pointer_messages),
    Bits "bits_per_node" per_node(record, record.bits.total),
    ChannelBits "channel_bits_per_node" per_node(record, record.bits.channels),
    PointerBits "pointer_bits_per_node" per_node(record, record.bits.pointers),
    RumorBits "rumor_bits_per_node" per_node(record, record.bits.rumor),
    TagBits "tag_bits_per_node" per_node(record, record.bits.tags),

    // These were released as JPP's, and any protocol's metric of the same name shares them.
    SetupRounds "setup_rounds" record.metric("setup_rounds"),
    Leaders "leaders" record.metric("leaders"),
    TwoLeaders "two_leaders_share" record.metric("two_leaders_share"),
    MaxLeaderLoad "max_leader_load" record.metric("max_leader_load"),
    AfterOverlay "informed_after_overlay_share" record.metric("informed_after_overlay_share"),

    FirstRounds "first_rounds" record.rumors.as_ref()?.first()?.rounds as f64,
    FirstBits "first_bits_per_node" per_node(record, record.rumors.as_ref()?.first()?.bits.total),
    FurtherRoundsToAll "further_rounds_to_all" further_rounds_to_all(record),
    FurtherRounds "further_rounds" further(record, |rumor| Some(rumor.rounds)),
    FurtherBits "further_bits_per_node"
        further(record, |rumor| Some(rumor.bits.total))? / record.nodes as f64,
    AmortisedRoundsToAll "amortised_rounds_to_all" amortised_rounds_to_all(record),
    AmortisedRounds "amortised_rounds" record.rounds as f64 / rumors(record)?,
    AmortisedBits "amortised_bits_per_node" per_node(record, record.bits.total) / rumors(record)?,

    TimeToHalf "time_to_p50" record.time_to?.p50,
    TimeTo90 "time_to_p90" record.time_to?.p90,
    TimeTo99 "time_to_p99" record.time_to?.p99,
    Redundancy "redundancy" redundancy(record),
    RefusedCalls "refused_calls_per_node" per_node(record, record.refused_calls),
    BarrierPolls "barrier_polls_per_node" per_node(record, record.barrier_polls),
    RoundsToLast "rounds_to_last" rounds_to_last(record),
    Elapsed "elapsed_seconds" record.time.is_none().then_some(record.run.wall_seconds),
}

impl Metric {
    /// Those whose columns come before `format` in `summary.csv`, and those after it.
    pub fn around_format() -> (&'static [Self], &'static [Self]) {
        Self::ALL.split_at(Self::TimeToHalf as usize)
    }

    /// Whether a protocol's own metric would get the CSV columns of another figure by this name.
    pub fn reserves(name: &str) -> bool {
        let shared = Self::SetupRounds as usize..=Self::AfterOverlay as usize;
        let mut fixed = Self::ALL.iter().filter(|&&metric| !shared.contains(&(metric as usize)));
        name == "all_informed" || name.starts_with("phase_") || fixed.any(|it| it.name() == name)
    }
}

pub(super) fn per_node(record: &Record, total: u64) -> f64 {
    total as f64 / record.nodes as f64
}

/// The round in which the last node heard, if at most 1% of the surviving nodes never did.
fn rounds_to_last(record: &Record) -> Option<f64> {
    let reached = record.informed.last()?;
    let last =
        record.rounds_to_all.unwrap_or(record.informed.partition_point(|it| it < reached) as u64);
    (100 * record.uninformed <= record.nodes.checked_sub(record.crashed)?).then_some(last as f64)
}

/// The first rumor's messages for each node that it newly informed, minus 1.
fn redundancy(record: &Record) -> Option<f64> {
    let informed = record.informed.last()?.checked_sub(1).filter(|&informed| informed > 0)?;
    let first_bits = record.rumors.iter().flatten().next().map_or(record.bits, |first| first.bits);
    let messages =
        first_bits.rumor.checked_div(record.bits.rumor.checked_div(record.rumor_messages)?)?;
    Some(messages as f64 / informed as f64 - 1.0)
}

fn rumors(record: &Record) -> Option<f64> {
    record.rumors.as_ref().map(|rumors| rumors.len() as f64)
}

/// The mean over the rumors after the first. They share an overlay and their faults, so together
/// they are one observation.
fn further(record: &Record, value: fn(&RumorRecord) -> Option<u64>) -> Option<f64> {
    let values = record.rumors.as_ref()?.iter().skip(1).filter_map(value);
    Mean::from_iter(values.map(|value| value as f64)).value()
}

fn further_rounds_to_all(record: &Record) -> Option<f64> {
    further(record, |rumor| rumor.rounds_to_all)
}

/// The first rumor always has its weight, so that its failure cannot make the set-up look free.
fn amortised_rounds_to_all(record: &Record) -> Option<f64> {
    let (rumors, first) = (rumors(record)?, record.rounds_to_all? as f64);
    Some((first + (rumors - 1.0) * further_rounds_to_all(record)?) / rumors)
}
