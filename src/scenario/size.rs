//! The memory that a sweep's points take.

use serde_json::Value;

use super::{Problem, Scenario, axis::Axis, sweep::Sweep};
use crate::{
    memory::{HARMLESS_BYTES, Room},
    text::bytes,
};

/// The bytes of one point without its swept values, including its protocol and the spare capacity
/// of the list of points.
const POINT_BYTES: u64 = 2500;

impl Sweep {
    /// The bytes that the points take with their swept values, of which each point has a copy.
    fn bytes(&self) -> u64 {
        let mean_value = |axis: &Axis| {
            let values: u64 = axis.settings().map(|setting| value_bytes(&setting.value)).sum();
            values / axis.choices.len() as u64
        };
        let points: u64 = self.axes.iter().map(|axis| axis.choices.len() as u64).product();
        points * (POINT_BYTES + self.axes.iter().map(mean_value).sum::<u64>())
    }

    /// Refuses a sweep of at most [`MAX_POINTS`](super::axis::MAX_POINTS) whose points do not fit.
    pub(super) fn check_memory(&self) -> Result<(), Problem> {
        let needed = self.bytes();
        let free = if needed > HARMLESS_BYTES { Room::now(0).free } else { u64::MAX };
        if needed > free {
            let points = self.axes.iter().map(|axis| axis.choices.len()).product();
            return Err(Problem::too_large_for_memory(points, needed, free));
        }
        Ok(())
    }
}

impl Scenario {
    /// An estimate of the memory that the points take.
    pub(crate) fn bytes(&self) -> u64 {
        self.sweep.bytes()
    }
}

impl Problem {
    pub(crate) fn too_large_for_memory(points: usize, needed: u64, free: u64) -> Self {
        let problem = Self::new(format!(
            "the {points} points of the sweep need about {} of memory, and only {} is available",
            bytes(needed),
            bytes(free)
        ));
        problem.help("sweep fewer values at a time; for many runs of one point, raise `trials`")
    }
}

fn value_bytes(value: &Value) -> u64 {
    let own = 2 * size_of::<Value>() as u64;
    own + match value {
        Value::String(text) => text.len() as u64,
        Value::Array(items) => items.iter().map(value_bytes).sum(),
        Value::Object(fields) => fields.values().map(|value| own + value_bytes(value)).sum(),
        _ => 0,
    }
}
