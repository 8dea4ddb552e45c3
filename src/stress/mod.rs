//! The stress test. It runs random cases to test a protocol's properties, and to audit the actor
//! engine while its threads are paused and its deliveries shuffled.
//!
//! A [`Campaign`] is the search, which both the public [`Stress`] and the command call.

mod audit;
mod builder;
mod campaign;
mod case;
mod checker;
mod compare;
mod counterexample;
mod coverage;
mod cut_off;
mod draw;
mod excerpt;
#[cfg(feature = "cli")]
mod files;
mod header;
mod old_formats;
mod parallel;
mod properties;
mod saved;
mod shrink;
#[cfg(all(test, feature = "cli"))]
pub(crate) mod tests;
mod variation;
mod verdict;
mod violation;
mod watchdog;
mod watcher;

pub use builder::Stress;
pub(crate) use campaign::{Campaign, Cases, DEFAULT_TIME, Finding, Limits};
pub(crate) use case::{Case, LoadedCase, check_size};
pub(crate) use checker::CaseChecker;
pub(crate) use coverage::{Coverage, Frequency, OCCURRENCES, Occurrence};
pub(crate) use draw::Drawing;
pub(crate) use header::Header;
pub(crate) use saved::SavedCase;
pub(crate) use variation::Variations;
pub(crate) use verdict::Verdict;
pub(crate) use violation::{Rule, Violation};
