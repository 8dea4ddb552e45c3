//! What a series of runs has shown.

use indexmap::IndexSet;

use super::{Campaign, Cases, Coverage, Finding};
use crate::{
    Error,
    protocol::{Declaration, PropertyKind},
    text::plain,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// A property or a rule of the engine is broken, or the protocol has panicked.
    Broken,
    /// Nothing is broken, but the runs have left something untested. It holds the reasons.
    Inconclusive(Vec<String>),
    Passed,
}

impl Verdict {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Broken => "broken",
            Self::Inconclusive(_) => "inconclusive",
            Self::Passed => "passed",
        }
    }

    /// An error with the reasons, if it is inconclusive.
    pub fn unless_inconclusive(&self) -> Result<(), Error> {
        let Self::Inconclusive(reasons) = self else { return Ok(()) };
        let reasons = reasons.join("\n  ");
        Err(Error::inconclusive(format!(
            "nothing is broken, but the test is inconclusive:\n  {reasons}"
        )))
    }
}

impl Campaign {
    /// The verdict on the runs so far, of which the last may have given a `finding`.
    pub fn verdict(&self, finding: Option<&Finding>) -> Verdict {
        let mut reasons = match &self.cases {
            _ if finding.is_some() => return Verdict::Broken,
            _ if self.coverage.runs == 0 => vec!["no run was completed".into()],
            // These are not expected to reach any goal or property: drawn cases have faults that a
            // protocol may not be built for, and a saved case is a single seed.
            Cases::Drawn(_) | Cases::Saved(_) => Vec::new(),
            Cases::Varied(variations) => {
                let protocols = variations.points().iter().map(|point| &point.protocol.declaration);
                let reasons = protocols.flat_map(|protocol| untested(protocol, &self.coverage));
                Vec::from_iter(IndexSet::<_>::from_iter(reasons))
            }
        };
        reasons.extend(self.coverage.stuck_run.map(|run| {
            format!(
                "run {run} stood still when the time was up, so it may hang; allow more seconds"
            )
        }));
        if reasons.is_empty() { Verdict::Passed } else { Verdict::Inconclusive(reasons) }
    }
}

/// A sentence for each property of the protocol that has held in no run, and for a goal that none met.
fn untested(protocol: &Declaration, coverage: &Coverage) -> Vec<String> {
    let name = &protocol.name;
    let Some(reached) = coverage.protocols.get(name) else {
        let has_claims = protocol.goal.is_some() || !protocol.properties.is_empty();
        return Vec::from_iter(has_claims.then(|| format!("no run of {name} was completed")));
    };
    let mut reasons = Vec::new();
    for property in &protocol.properties {
        if !reached.properties.contains(&property.name) {
            let cause = match property.kind {
                PropertyKind::Sometimes => "should hold sometimes, and held in no run",
                PropertyKind::AtEnd => {
                    "was never tested, since every run was cut off before its end"
                }
                PropertyKind::Always | PropertyKind::Eventually => "was never tested",
            };
            reasons.push(format!("\"{}\" of {name} {cause}", plain(&property.name)));
        }
    }
    if protocol.goal.is_some() && !reached.goal {
        reasons.push(format!("no run of {name} met its goal"));
    }
    reasons
}
