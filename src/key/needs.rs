//! When a key has an effect.

/// What a point must have for a key to affect it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Needs {
    Nothing,
    /// The protocol that declares the key, or one that shares it.
    Protocol,
    /// A protocol that declares `runs_for`.
    FixedLength,
    NoFixedLength,
    RandomGraph,
    PowerLaw,
    GraphFile,
    NoGraphFile,
    Crashes,
    /// Faults that `faults.until` ends, or a goal that waits for it.
    PassingFaults,
    CutOffNodes,
    VirtualTime,
    UnevenPace,
    BoundedSlack,
    Stragglers,
    StepsMode,
    RandomScheduler,
}
