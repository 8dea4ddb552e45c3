//! What a run is for. Findings, tables and figures each decide by it what they show.

use crate::scenario::Point;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    /// One rumor, or several in a row.
    Rumor,
    Stream,
    Goal,
    /// The metrics and series of a protocol that declares `runs_for`.
    OwnFigures,
    /// A user's protocol declares nothing in place of the rumor, and yet has never sent it. Its
    /// author has most likely left out `runs_for` or a goal.
    UnsentRumor,
}

impl Subject {
    /// `never_sends` says whether the records show that the point's protocol ignores the rumor.
    pub fn of(point: &Point, never_sends: bool) -> Self {
        let protocol = &point.protocol.declaration;
        match point.conditions.stream {
            _ if protocol.has_fixed_length => Self::OwnFigures,
            _ if protocol.goal.is_some() => Self::Goal,
            Some(_) => Self::Stream,
            None if never_sends => Self::UnsentRumor,
            None => Self::Rumor,
        }
    }

    /// Whether nodes are informed, and messages carry rumors.
    pub fn has_rumors(self) -> bool {
        matches!(self, Self::Rumor | Self::Stream)
    }

    /// Whether points are ranked by how soon they succeed. If not, the protocol's metrics lead.
    pub fn has_speed(self) -> bool {
        !matches!(self, Self::OwnFigures | Self::UnsentRumor)
    }
}
