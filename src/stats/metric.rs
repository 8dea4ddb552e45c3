//! The figures that are averaged over a point's trials, each in one row.

use super::record_values::*;
use crate::{Record, Stop, sorting};

/// All that is said of a figure.
#[derive(Clone, Copy)]
pub(crate) struct Figure {
    /// What its columns in `summary.csv` and its plots' files are named after.
    pub name: &'static str,
    pub unit: Unit,
    /// Its block in `summary.csv`, and its number there. A released place never changes.
    pub place: Option<(Block, u8)>,
    /// Above its column in a table. Here and below, `{goal}` stands for a goal's verb.
    pub heading: &'static str,
    /// What follows "the" in a sentence, and is a plot's title.
    pub words: &'static str,
    /// What a point did, with `{}` for the value. Only the figures that rank points have this.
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

/// The blocks of columns in `summary.csv`, in their order.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Block {
    Totals,
    /// These began as JPP's columns. Any protocol's metric of the same name fills them.
    Overlay,
    Rumors,
    Reach,
    /// Here and in the next block, a protocol's own metric of the same name takes the figure's place.
    Later,
    Last,
}

impl Figure {
    const fn new(name: &'static str, unit: Unit) -> Self {
        Self { name, unit, place: None, heading: name, words: name, result: "" }
    }

    const fn at(self, block: Block, number: u8) -> Self {
        Self { place: Some((block, number)), ..self }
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
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Metric {
            $($variant),*
        }

        impl Metric {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn figure(self) -> &'static Figure {
                use Block::*;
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
    Rounds("rounds", Rounds).at(Totals, 2).shown("rounds\nin all", "rounds in all") => record.rounds as f64,
    Time("time", Time).at(Totals, 4).shown("time\nto end", "time until the run ends") => record.time,
    Elapsed("elapsed_seconds", Count).at(Reach, 8)
        .shown("seconds\nelapsed", "seconds of real time per trial").ranks("took {} seconds of real time per trial")
        => record.time.is_none().then_some(record.run.wall_seconds),
    MaxLead("max_lead", Rounds).at(Totals, 5).shown("lead", "lead") => record.max_lead? as f64,
    Crashed("crashed", Count).at(Totals, 7).shown("crashed\nnodes", "crashed nodes") => record.crashed as f64,
    Survivors("survivors", Count).at(Later, 3) => survivors(record)? as f64,

    // Its costs.
    Calls("calls_per_node", Count).at(Totals, 8).shown("calls\nper node", "calls per node")
        => per_node(record, record.calls),
    LostCalls("lost_calls_per_node", Count).at(Totals, 9) => per_node(record, record.lost_calls),
    RefusedCalls("refused_calls_per_node", Count).at(Reach, 5).shown("refused calls\nper node", "refused calls per node")
        => per_node(record, record.refused_calls),
    BarrierPolls("barrier_polls_per_node", Count).at(Reach, 6).shown("polls\nper node", "polls per node")
        => per_node(record, record.barrier_polls),
    LateReplies("late_replies_per_node", Count).at(Later, 12).shown("late replies\nper node", "late replies per node")
        => per_node(record, record.late_replies?),
    Messages("messages_per_node", Count).at(Totals, 10).shown("messages\nper node", "messages per node")
        => per_node(record, record.messages.unwrap_or(record.rumor_messages + record.pointer_messages)),
    RumorMessages("rumor_messages_per_node", Count).at(Totals, 11) => per_node(record, record.rumor_messages),
    PointerMessages("pointer_messages_per_node", Count).at(Totals, 12) => per_node(record, record.pointer_messages),
    Bits("bits_per_node", Count).at(Totals, 13).shown("bits\nper node", "bits per node")
        => per_node(record, record.bits.total),
    ChannelBits("channel_bits_per_node", Count).at(Totals, 14) => per_node(record, record.bits.channels),
    PointerBits("pointer_bits_per_node", Count).at(Totals, 15) => per_node(record, record.bits.pointers),
    RumorBits("rumor_bits_per_node", Count).at(Totals, 16) => per_node(record, record.bits.rumor),
    TagBits("tag_bits_per_node", Count).at(Totals, 17) => per_node(record, record.bits.tags),
    DataBits("data_bits_per_node", Count).at(Later, 10) => per_node(record, record.bits.data),
    BytesPerSecond("bytes_per_node_per_second", Count).at(Later, 13)
        .shown("bytes per node\nper second", "bytes per node per second") => bytes_per_second(record),

    // An overlay.
    SetupRounds("setup_rounds", Rounds).at(Overlay, 1) => record.metric("setup_rounds"),
    Leaders("leaders", Count).at(Overlay, 2) => record.metric("leaders"),
    TwoLeaders("two_leaders_share", Share).at(Overlay, 3) => record.metric("two_leaders_share"),
    MaxLeaderLoad("max_leader_load", Count).at(Overlay, 4) => record.metric("max_leader_load"),
    AfterOverlay("informed_after_overlay_share", Share).at(Overlay, 5) => record.metric("informed_after_overlay_share"),

    // One rumor, or the first of several.
    RoundsToAll("rounds_to_all", Rounds).at(Totals, 1)
        .shown("rounds\nto all", "rounds to inform all").ranks("took {} to inform all")
        => record.rounds_to_all? as f64,
    TimeToAll("time_to_all", Time).at(Totals, 3)
        .shown("time\nto all", "time to inform all").ranks("took {} to inform all") => record.time_to_all,
    LastHeardRound("last_heard_round", Rounds).at(Later, 1)
        .shown("rounds to last\nnode reached", "rounds to the last node reached").ranks("took {} to the last node reached")
        => last_heard_round(record)? as f64,
    LastHeardTime("last_heard_time", Time).at(Later, 2)
        .shown("time to last\nnode reached", "time to the last node reached").ranks("took {} to the last node reached")
        => record.last_heard_time.or(record.time_to_all),
    RoundsToLast("rounds_to_last", Rounds).at(Reach, 7) => rounds_to_last(record),
    TimeToHalf("time_to_p50", Time).at(Reach, 1).shown("time\nto 50%", "time to inform half") => record.time_to?.p50,
    TimeTo90("time_to_p90", Time).at(Reach, 2).shown("time\nto 90%", "time to inform 90%") => record.time_to?.p90,
    TimeTo99("time_to_p99", Time).at(Reach, 3).shown("time\nto 99%", "time to inform 99%") => record.time_to?.p99,
    TimeTo999("time_to_p999", Time).at(Later, 11).shown("time\nto 99.9%", "time to inform 99.9%") => record.time_to?.p999,
    Uninformed("uninformed", Count).at(Totals, 6).shown("uninformed\nnodes", "uninformed nodes") => record.uninformed as f64,
    MissedShare("missed_share", Share).at(Later, 4)
        .shown("nodes\nmissed", "share of nodes missed").ranks("missed {} of the nodes") => missed_share(record),
    Redundancy("redundancy", Count).at(Reach, 4) => redundancy(record),
    WasteShare("waste_share", Share).at(Later, 7) => waste_share(record),

    // Several rumors, one after the other.
    FirstRounds("first_rounds", Rounds).at(Rumors, 1) => record.rumors.as_ref()?.first()?.rounds as f64,
    FirstBits("first_bits_per_node", Count).at(Rumors, 2) => per_node(record, record.rumors.as_ref()?.first()?.bits.total),
    FurtherRoundsToAll("further_rounds_to_all", Rounds).at(Rumors, 3)
        .shown("further rumor:\nrounds to all", "rounds to inform all of a further rumor")
        .ranks("took {} to inform all of a further rumor") => further_rounds_to_all(record),
    FurtherLastHeardRound("further_last_heard_round", Rounds).at(Later, 5)
        .shown("further rumor:\nrounds to last", "rounds to a further rumor's last node")
        .ranks("took {} to a further rumor's last node")
        => further(record, |rumor| Some(rumor.last_heard_round.or(rumor.rounds_to_all)? as f64)),
    FurtherMissedShare("further_missed_share", Share).at(Later, 6)
        .shown("further rumor:\nnodes missed", "share of nodes that a further rumor missed")
        .ranks("missed {} of the nodes with a further rumor")
        => further(record, |rumor| further_missed_share(record, rumor)),
    FurtherRounds("further_rounds", Rounds).at(Rumors, 4) => further(record, |rumor| Some(rumor.rounds as f64)),
    FurtherBits("further_bits_per_node", Count).at(Rumors, 5)
        => further(record, |rumor| Some(rumor.bits.total as f64))? / record.nodes as f64,
    AmortisedRoundsToAll("amortised_rounds_to_all", Rounds).at(Rumors, 6) => amortised_rounds_to_all(record),
    AmortisedRounds("amortised_rounds", Rounds).at(Rumors, 7) => record.rounds as f64 / rumors(record)?,
    AmortisedBits("amortised_bits_per_node", Count).at(Rumors, 8) => per_node(record, record.bits.total) / rumors(record)?,

    // A goal.
    RoundsToGoal("rounds_to_goal", Rounds).at(Later, 8)
        .shown("rounds to\n{goal}", "rounds to {goal}").ranks("took {} to {goal}") => record.rounds_to_goal? as f64,
    TimeToGoal("time_to_goal", Time).at(Later, 9)
        .shown("time to\n{goal}", "time to {goal}").ranks("took {} to {goal}") => record.time_to_goal,
    MissedGoal("missed_goal", Share)
        .shown("goals\nmissed", "share of trials that missed the goal").ranks("missed the goal in {} of trials")
        => f64::from(record.rounds_to_goal.is_none()),

    // A run of fixed length.
    CutShort("cut_short", Share).shown("trials\ncut short", "share of trials that were cut short")
        => f64::from(record.stop == Stop::RoundLimit),

    // A stream.
    DeliveredShare("delivered_share", Share).at(Later, 14).shown("deliveries\nmade", "deliveries made")
        => record.stream?.delivered_share,
    CompleteShare("complete_share", Share).at(Later, 15).shown("rumors that\nreached all", "rumors that reached all")
        => record.stream?.complete_share,
    Copies("copies_per_node_and_rumor", Count).at(Later, 16).shown("copies per\nnode and rumor", "copies per node and rumor")
        => per_node(record, record.stream?.copies) / record.stream?.rumors as f64,
    Delay50("delay_p50", Time).at(Later, 17).shown("p50\n", "p50 delay") => record.stream?.delay.p50,
    Delay90("delay_p90", Time).at(Later, 18).shown("p90\n", "p90 delay") => record.stream?.delay.p90,
    Delay99("delay_p99", Time).at(Later, 19).shown("p99\ndelay", "p99 delay").ranks("had a p99 delay of {}")
        => record.stream?.delay.p99,
    Delay999("delay_p999", Time).at(Later, 20).shown("p99.9\n", "p99.9 delay") => record.stream?.delay.p999,
    DelayAll("delay_all", Time).at(Later, 21).shown("longest\ndelay", "longest delay") => record.stream?.delay.all,
    Drain("drain", Time).at(Last, 1).shown("time to\ndrain", "time to drain") => record.stream?.drain,
    MissedDelay99("missed_delay_p99", Share)
        .shown("trials\nwithout p99", "share of trials that made under 99% of the deliveries")
        .ranks("made under 99% of the deliveries in {} of trials")
        => f64::from(record.stream?.delay.p99.is_none()),
}

impl Metric {
    pub fn name(self) -> &'static str {
        self.figure().name
    }

    /// The metrics of one block of `summary.csv`, in their order there.
    pub fn in_block(block: Block) -> Vec<Self> {
        let number = |metric: &Self| {
            metric.figure().place.filter(|place| place.0 == block).map(|place| place.1)
        };
        let mut metrics =
            Vec::from_iter(Self::ALL.iter().copied().filter(|metric| number(metric).is_some()));
        sorting::sort_by_key(&mut metrics, number);
        metrics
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
        let mut fixed =
            [Block::Totals, Block::Rumors, Block::Reach].into_iter().flat_map(Self::in_block);
        name == "all_informed"
            || name.starts_with("phase_")
            || fixed.any(|metric| metric.name() == name)
    }
}
