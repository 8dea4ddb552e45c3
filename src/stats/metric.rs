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
    Messages "messages_per_node" per_node(record, record.messages.unwrap_or(record.rumor_messages + record.pointer_messages)),
    RumorMessages "rumor_messages_per_node" per_node(record, record.rumor_messages),
    PointerMessages "pointer_messages_per_node" per_node(record, record.pointer_messages),
    Bits "bits_per_node" per_node(record, record.bits.total),
    ChannelBits "channel_bits_per_node" per_node(record, record.bits.channels),
    PointerBits "pointer_bits_per_node" per_node(record, record.bits.pointers),
    RumorBits "rumor_bits_per_node" per_node(record, record.bits.rumor),
    TagBits "tag_bits_per_node" per_node(record, record.bits.tags),

    // These five began as JPP's columns. Any protocol's metric of the same name fills them.
    SetupRounds "setup_rounds" record.metric("setup_rounds"),
    Leaders "leaders" record.metric("leaders"),
    TwoLeaders "two_leaders_share" record.metric("two_leaders_share"),
    MaxLeaderLoad "max_leader_load" record.metric("max_leader_load"),
    AfterOverlay "informed_after_overlay_share" record.metric("informed_after_overlay_share"),

    FirstRounds "first_rounds" record.rumors.as_ref()?.first()?.rounds as f64,
    FirstBits "first_bits_per_node" per_node(record, record.rumors.as_ref()?.first()?.bits.total),
    FurtherRoundsToAll "further_rounds_to_all" further_rounds_to_all(record),
    FurtherRounds "further_rounds" further(record, |rumor| Some(rumor.rounds as f64)),
    FurtherBits "further_bits_per_node"
        further(record, |rumor| Some(rumor.bits.total as f64))? / record.nodes as f64,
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

    // From here on, a protocol's own metric of the same name takes the place of the CSV columns.
    LastHeardRound "last_heard_round" last_heard_round(record)? as f64,
    LastHeardTime "last_heard_time" record.last_heard_time.or(record.time_to_all),
    Survivors "survivors" survivors(record)? as f64,
    MissedShare "missed_share" missed_share(record),
    FurtherLastHeardRound "further_last_heard_round"
        further(record, |rumor| Some(rumor.last_heard_round.or(rumor.rounds_to_all)? as f64)),
    FurtherMissedShare "further_missed_share" further(record, |rumor| further_missed_share(record, rumor)),
    WasteShare "waste_share" waste_share(record),
    RoundsToGoal "rounds_to_goal" record.rounds_to_goal? as f64,
    TimeToGoal "time_to_goal" record.time_to_goal,
    DataBits "data_bits_per_node" per_node(record, record.bits.data),
    TimeTo999 "time_to_p999" record.time_to?.p999,
    LateReplies "late_replies_per_node" per_node(record, record.late_replies?),
    BytesPerSecond "bytes_per_node_per_second" bytes_per_second(record),
    DeliveredShare "delivered_share" record.stream?.delivered_share,
    CompleteShare "complete_share" record.stream?.complete_share,
    Copies "copies_per_node_and_rumor" per_node(record, record.stream?.copies) / record.stream?.rumors as f64,
    Delay50 "delay_p50" record.stream?.delay.p50,
    Delay90 "delay_p90" record.stream?.delay.p90,
    Delay99 "delay_p99" record.stream?.delay.p99,
    Delay999 "delay_p999" record.stream?.delay.p999,
    DelayAll "delay_all" record.stream?.delay.all,
}

impl Metric {
    /// The metrics in three groups, by their place in `summary.csv`: before the column `format`,
    /// after it, and after the protocols' own metrics.
    pub fn by_place() -> [&'static [Self]; 3] {
        let (released, last) = Self::ALL.split_at(Self::LastHeardRound as usize);
        let (before, after) = released.split_at(Self::TimeToHalf as usize);
        [before, after, last]
    }

    /// The figure that equals this one where all are informed, and exists where some are not.
    pub fn to_last_heard(self) -> Self {
        match self {
            Self::RoundsToAll => Self::LastHeardRound,
            Self::TimeToAll => Self::LastHeardTime,
            Self::FurtherRoundsToAll => Self::FurtherLastHeardRound,
            other => other,
        }
    }

    /// Whether `name` is barred for a protocol's own metric, since its CSV columns would clash with
    /// built-in ones.
    pub fn reserves(name: &str) -> bool {
        let shared = Self::SetupRounds as usize..=Self::AfterOverlay as usize;
        let early = Self::by_place().into_iter().take(2).flatten();
        let mut fixed = early.filter(|&&metric| !shared.contains(&(metric as usize)));
        name == "all_informed"
            || name.starts_with("phase_")
            || fixed.any(|metric| metric.name() == name)
    }
}

pub(super) fn per_node(record: &Record, total: u64) -> f64 {
    total as f64 / record.nodes as f64
}

/// The bytes per node and second over the whole run, if its times have a unit.
fn bytes_per_second(record: &Record) -> Option<f64> {
    let seconds = record.time.filter(|&time| time > 0.0 && record.time_unit.is_some())? / 1000.0;
    Some(per_node(record, record.bits.total) / 8.0 / seconds).filter(|rate| rate.is_finite())
}

/// The round in which the last node heard, if at most 1% of the surviving nodes never did.
fn rounds_to_last(record: &Record) -> Option<f64> {
    let reached = record.informed.last()?;
    let last = record
        .rounds_to_all
        .unwrap_or(record.informed.partition_point(|informed| informed < reached) as u64);
    (100 * record.uninformed <= survivors(record)?).then_some(last as f64)
}

/// Whether the counts show that no node crashed after it heard the first rumor, or after that
/// rumor's run. If so, the fields that an older record lacks follow from those that it has.
fn has_only_early_crashes(record: &Record) -> bool {
    let others = record.uninformed.saturating_add(record.crashed);
    record.informed.last().copied() == record.nodes.checked_sub(others)
}

/// The nodes that were up when the first rumor's run ended.
pub(super) fn survivors(record: &Record) -> Option<u64> {
    let crashed = match record.rumors.iter().flatten().next() {
        Some(first) => first.crashed.or(has_only_early_crashes(record).then_some(record.crashed))?,
        None => record.crashed,
    };
    record.nodes.checked_sub(crashed).filter(|&survivors| survivors > 0)
}

fn last_heard_round(record: &Record) -> Option<u64> {
    record.last_heard_round.or(record.rounds_to_all).or_else(|| {
        let reached = record.informed.last().filter(|_| has_only_early_crashes(record))?;
        Some(record.informed.partition_point(|informed| informed < reached) as u64)
    })
}

fn missed_share(record: &Record) -> Option<f64> {
    let share = || Some(record.uninformed as f64 / survivors(record)? as f64);
    if record.uninformed == 0 { Some(0.0) } else { share() }
}

fn further_missed_share(record: &Record, rumor: &RumorRecord) -> Option<f64> {
    let crashed = rumor.crashed.or(has_only_early_crashes(record).then_some(record.crashed));
    let share =
        || Some(rumor.uninformed as f64 / record.nodes.checked_sub(crashed?)?.max(1) as f64);
    if rumor.uninformed == 0 { Some(0.0) } else { share() }
}

/// The share of all rumors' messages that informed nobody.
fn waste_share(record: &Record) -> Option<f64> {
    let sources = *record.informed.first()?;
    let told = |informed: u64| informed.saturating_sub(sources) as f64;
    let useful = match &record.rumors {
        Some(rumors) => rumors.iter().map(|rumor| rumor.informed.map(told)).sum::<Option<_>>()?,
        None => told(*record.informed.last().filter(|_| record.stream.is_none())?),
    };
    (record.rumor_messages > 0).then(|| 1.0 - useful / record.rumor_messages as f64)
}

/// The first rumor's messages for each node that it newly informed, minus 1.
fn redundancy(record: &Record) -> Option<f64> {
    let informed = record
        .informed
        .last()?
        .checked_sub(*record.informed.first()?)
        .filter(|&informed| informed > 0 && record.stream.is_none())?;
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
fn further(record: &Record, value: impl Fn(&RumorRecord) -> Option<f64>) -> Option<f64> {
    let values = record.rumors.as_ref()?.iter().skip(1).map(value);
    values.collect::<Option<Mean>>()?.value()
}

fn further_rounds_to_all(record: &Record) -> Option<f64> {
    let rounds = record.rumors.as_ref()?.iter().skip(1).filter_map(|rumor| rumor.rounds_to_all);
    rounds.map(|rounds| rounds as f64).collect::<Mean>().value()
}

/// The mean rounds to inform all, over all rumors. It is `None` if the first rumor missed a node,
/// since leaving that rumor out would make the set-up look free.
fn amortised_rounds_to_all(record: &Record) -> Option<f64> {
    let (rumors, first) = (rumors(record)?, record.rounds_to_all? as f64);
    Some((first + (rumors - 1.0) * further_rounds_to_all(record)?) / rumors)
}
