//! The figures that are averaged over a point's trials, each in one row.

use super::record_values::*;
use crate::{Record, Stop};

/// All that is said of a figure.
#[derive(Clone, Copy)]
pub(crate) struct Figure {
    /// What its columns in `summary.csv` and its plots' files are named after.
    pub name: &'static str,
    pub unit: Unit,
    /// Above its column in a table. Here and below, `{goal}` stands for a goal's verb.
    pub heading: &'static str,
    /// What follows "the" in a sentence, and is a plot's title.
    pub words: &'static str,
    /// What a point did, with `{}` for the value. Only figures that findings use so have this.
    pub result: &'static str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Rounds,
    /// Virtual time, or milliseconds if the scenario has units.
    Time,
    /// A part of 1, which is shown in percent.
    Share,
    /// The figure's words say what it counts.
    Count,
}

impl Unit {
    /// The factor by which a value is multiplied to be shown.
    pub fn scale(self) -> f64 {
        if self == Self::Share { 100.0 } else { 1.0 }
    }
}

impl Figure {
    const fn new(name: &'static str, unit: Unit) -> Self {
        Self { name, unit, heading: name, words: name, result: "" }
    }

    const fn shown(self, heading: &'static str, words: &'static str) -> Self {
        Self { heading, words, ..self }
    }

    const fn ranks(self, result: &'static str) -> Self {
        Self { result, ..self }
    }
}

macro_rules! metrics {
    ($record:ident; $($variant:ident($name:literal, $unit:ident) $(.$part:ident($($words:expr),*))* => $value:expr,)*) => {
        /// A number that a trial yields, unless its protocol, mode or outcome leaves it undefined.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Metric {
            $($variant),*
        }

        impl Metric {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn figure(self) -> &'static Figure {
                const FIGURES: &[Figure] = &[$(Figure::new($name, Unit::$unit)$(.$part($($words),*))*),*];
                &FIGURES[self as usize]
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
    // The whole run.
    Rounds("rounds", Rounds).shown("rounds\nin all", "rounds in all") => record.rounds as f64,
    Time("time", Time).shown("time\nto end", "time until the run ends") => record.time,
    Elapsed("elapsed_seconds", Count)
        .shown("seconds\nelapsed", "seconds of real time per trial").ranks("took {} seconds of real time per trial")
        => record.time.is_none().then_some(record.run.wall_seconds),
    MaxLead("max_lead", Rounds).shown("lead", "lead") => record.max_lead? as f64,
    Crashed("crashed", Count).shown("crashed\nnodes", "crashed nodes") => record.crashed as f64,
    Survivors("survivors", Count) => survivors(record)? as f64,
    RoundLimit("round_limit_share", Share) => f64::from(record.stop == Stop::RoundLimit),

    // Its costs.
    Calls("calls_per_node", Count).shown("calls\nper node", "calls per node")
        => per_node(record, record.calls),
    LostCalls("lost_calls_per_node", Count) => per_node(record, record.lost_calls),
    Restarts("restarts_per_node", Count).shown("restarts\nper node", "restarts per node")
        => per_node(record, record.restarts),
    Duplicates("duplicates_per_node", Count).shown("duplicates\nper node", "duplicates per node")
        => per_node(record, record.duplicates),
    RefusedCalls("refused_calls_per_node", Count).shown("refused calls\nper node", "refused calls per node")
        => per_node(record, record.refused_calls),
    BarrierPolls("barrier_polls_per_node", Count).shown("polls\nper node", "polls per node")
        => per_node(record, record.barrier_polls),
    LateReplies("late_replies_per_node", Count).shown("late replies\nper node", "late replies per node")
        => per_node(record, record.late_replies?),
    Messages("messages_per_node", Count).shown("messages\nper node", "messages per node")
        => per_node(record, record.messages.unwrap_or(record.rumor_messages + record.pointer_messages)),
    RumorMessages("rumor_messages_per_node", Count).shown("rumors\nper node", "rumor messages per node")
        => per_node(record, record.rumor_messages),
    PointerMessages("pointer_messages_per_node", Count).shown("pointers\nper node", "pointer messages per node")
        => per_node(record, record.pointer_messages),
    Bits("bits_per_node", Count).shown("bits\nper node", "bits per node")
        => per_node(record, record.bits.total),
    ChannelBits("channel_bits_per_node", Count) => per_node(record, record.bits.channels),
    PointerBits("pointer_bits_per_node", Count) => per_node(record, record.bits.pointers),
    RumorBits("rumor_bits_per_node", Count) => per_node(record, record.bits.rumor),
    TagBits("tag_bits_per_node", Count) => per_node(record, record.bits.tags),
    DataBits("data_bits_per_node", Count) => per_node(record, record.bits.data),
    BytesPerSecond("bytes_per_node_per_second", Count)
        .shown("bytes per node\nper second", "bytes per node per second") => bytes_per_second(record),

    // An overlay. From here on, no figure applies to a protocol that declares `runs_for`.
    SetupRounds("setup_rounds", Rounds) => record.metric("setup_rounds"),
    Leaders("leaders", Count) => record.metric("leaders"),
    TwoLeaders("two_leaders_share", Share) => record.metric("two_leaders_share"),
    MaxLeaderLoad("max_leader_load", Count) => record.metric("max_leader_load"),
    AfterOverlay("informed_after_overlay_share", Share) => record.metric("informed_after_overlay_share"),

    // One rumor, or the first of several.
    RoundsToAll("rounds_to_all", Rounds)
        .shown("rounds\nto all", "rounds to inform all").ranks("took {} to inform all")
        => record.rounds_to_all? as f64,
    TimeToAll("time_to_all", Time)
        .shown("time\nto all", "time to inform all").ranks("took {} to inform all") => record.time_to_all,
    LastHeardRound("last_heard_round", Rounds)
        .shown("rounds to last\nnode reached", "rounds to the last node reached").ranks("took {} to the last node reached")
        => last_heard_round(record)? as f64,
    LastHeardTime("last_heard_time", Time)
        .shown("time to last\nnode reached", "time to the last node reached").ranks("took {} to the last node reached")
        => record.last_heard_time.or(record.time_to_all),
    RoundsToLast("rounds_to_last", Rounds) => rounds_to_last(record),
    TimeToHalf("time_to_p50", Time).shown("time\nto 50%", "time to inform half") => record.time_to?.p50,
    TimeTo90("time_to_p90", Time).shown("time\nto 90%", "time to inform 90%") => record.time_to?.p90,
    TimeTo99("time_to_p99", Time).shown("time\nto 99%", "time to inform 99%") => record.time_to?.p99,
    TimeTo999("time_to_p999", Time).shown("time\nto 99.9%", "time to inform 99.9%") => record.time_to?.p999,
    Uninformed("uninformed", Count).shown("uninformed\nnodes", "uninformed nodes") => record.uninformed as f64,
    MissedShare("missed_share", Share)
        .shown("nodes\nmissed", "share of nodes missed").ranks("missed {} of the nodes") => missed_share(record),
    Redundancy("redundancy", Count) => redundancy(record),
    WasteShare("waste_share", Share).shown("rumor messages\nwasted", "share of the rumor messages wasted") => waste_share(record),

    // Several rumors, one after the other.
    FirstRounds("first_rounds", Rounds) => record.rumors.as_ref()?.first()?.rounds as f64,
    FirstBits("first_bits_per_node", Count) => per_node(record, record.rumors.as_ref()?.first()?.bits.total),
    FurtherRoundsToAll("further_rounds_to_all", Rounds)
        .shown("further rumor:\nrounds to all", "rounds to inform all, per further rumor")
        .ranks("took {} per further rumor to inform all") => further_rounds_to_all(record),
    FurtherLastHeardRound("further_last_heard_round", Rounds)
        .shown("further rumor:\nrounds to last", "rounds to the last node reached, per further rumor")
        .ranks("took {} per further rumor to the last node reached")
        => further(record, |rumor| Some(rumor.last_heard_round.or(rumor.rounds_to_all)? as f64)),
    FurtherMissedShare("further_missed_share", Share)
        .shown("further rumor:\nnodes missed", "share of nodes that a further rumor missed")
        .ranks("missed {} of the nodes per further rumor")
        => further(record, |rumor| further_missed_share(record, rumor)),
    FurtherRounds("further_rounds", Rounds) => further(record, |rumor| Some(rumor.rounds as f64)),
    FurtherBits("further_bits_per_node", Count)
        => further(record, |rumor| Some(rumor.bits.total as f64))? / record.nodes as f64,
    AmortisedRoundsToAll("amortised_rounds_to_all", Rounds) => amortised_rounds_to_all(record),
    AmortisedRounds("amortised_rounds", Rounds) => record.rounds as f64 / rumors(record)?,
    AmortisedBits("amortised_bits_per_node", Count) => per_node(record, record.bits.total) / rumors(record)?,

    // A goal.
    RoundsToGoal("rounds_to_goal", Rounds)
        .shown("rounds to\n{goal}", "rounds to {goal}").ranks("took {} to {goal}") => record.rounds_to_goal? as f64,
    TimeToGoal("time_to_goal", Time)
        .shown("time to\n{goal}", "time to {goal}").ranks("took {} to {goal}") => record.time_to_goal,
    MissedGoal("missed_goal", Share)
        .shown("goals\nmissed", "share of trials that missed the goal").ranks("missed the goal in {} of trials")
        => f64::from(record.rounds_to_goal.is_none()),

    // A stream.
    DeliveredShare("delivered_share", Share).shown("deliveries\nmade", "deliveries made").ranks("made {} of the deliveries")
        => record.stream?.delivered_share,
    CompleteShare("complete_share", Share).shown("rumors that\nreached all", "rumors that reached all")
        => record.stream?.complete_share,
    Copies("copies_per_node_and_rumor", Count).shown("copies per\nnode and rumor", "copies per node and rumor")
        => per_node(record, record.stream?.copies) / record.stream?.rumors as f64,
    Delay50("delay_p50", Time).shown("p50\n", "p50 delay") => record.stream?.delay.p50,
    Delay90("delay_p90", Time).shown("p90\n", "p90 delay") => record.stream?.delay.p90,
    Delay99("delay_p99", Time).shown("p99\ndelay", "p99 delay").ranks("had a p99 delay of {}")
        => record.stream?.delay.p99,
    Delay999("delay_p999", Time).shown("p99.9\n", "p99.9 delay") => record.stream?.delay.p999,
    DelayAll("delay_all", Time).shown("longest\ndelay", "longest delay") => record.stream?.delay.all,
    Drain("drain", Time).shown("time to\ndrain", "time to drain") => record.stream?.drain,
    MissedDelay99("missed_delay_p99", Share)
        .shown("trials\nwithout p99", "share of trials that made under 99% of the deliveries")
        .ranks("made under 99% of the deliveries in {} of trials")
        => f64::from(record.stream?.delay.p99.is_none()),
}

impl Metric {
    pub fn name(self) -> &'static str {
        self.figure().name
    }

    /// Whether it is about a rumor or a goal, which a protocol that declares `runs_for` does not have.
    pub fn needs_rumor_or_goal(self) -> bool {
        self as usize >= Self::SetupRounds as usize
            || matches!(self, Self::RumorMessages | Self::RumorBits)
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
}
