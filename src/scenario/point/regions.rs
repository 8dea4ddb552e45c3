//! A point's regions.

use super::PointBuilder;
use crate::{network::regions::Regions, scenario::problem::Problem};

pub(super) const KEYS: [&str; 3] = [NAMES, SHARES, LATENCY];

const NAMES: &str = "timing.regions.names";
const SHARES: &str = "timing.regions.shares";
const LATENCY: &str = "timing.regions.latency";

/// Enough for thirds that are written with six digits.
const SUM_TOLERANCE: f64 = 1e-5;

impl PointBuilder<'_> {
    pub(super) fn regions(&mut self, nodes: u32) -> Result<Option<Regions>, Problem> {
        if !self.has_all_or_none(&KEYS, &[SHARES, LATENCY])? {
            return Ok(None);
        }
        let shares: Vec<f64> = self.settings.get(SHARES);
        let (count, sum) = (shares.len(), shares.iter().sum::<f64>());
        if (sum - 1.0).abs() > SUM_TOLERANCE {
            let sum = (sum * 1e9).round() / 1e9;
            return Err(
                self.problem(&[SHARES], format!("`{SHARES}` must add up to 1, not to {sum}"))
            );
        }
        let settings = self.settings;
        let latency = self.shared(LATENCY, || settings.get::<Vec<Vec<f64>>>(LATENCY));
        if latency.len() != count || latency.iter().any(|row| row.len() != count) {
            let message = format!(
                "`{LATENCY}` must have {count} rows of {count} numbers, one for each share"
            );
            let help = "row i has the latencies from region i to each region, itself included";
            return Err(self.problem(&[LATENCY, SHARES], message).help(help));
        }
        let numbered = || (1..=count).map(|number| number.to_string()).collect();
        let names = self.settings.get::<Option<Vec<String>>>(NAMES).unwrap_or_else(numbered);
        if names.len() != count {
            let message = format!("`{NAMES}` must have {count} names, one for each share");
            return Err(self.problem(&[NAMES, SHARES], message));
        }
        if let Some(at) = (1..count).find(|&at| names[..at].contains(&names[at])) {
            return Err(self.problem(&[NAMES], format!("`{NAMES}` has {:?} twice", names[at])));
        }
        let regions = Regions::new(nodes, &shares, latency);
        let starts = [0].iter().chain(&regions.ends);
        if let Some(at) = starts.zip(&regions.ends).position(|(start, end)| start == end) {
            let message = format!("the region {:?} gets none of the {nodes} nodes", names[at]);
            self.warn(self.problem(&[SHARES], message));
        }
        Ok(Some(regions))
    }
}
