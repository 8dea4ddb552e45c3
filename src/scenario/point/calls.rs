//! How many calls a node of a point makes, and how many it serves.

use super::PointBuilder;
use crate::{
    network::{partner::Partner, timing::Timing},
    scenario::problem::Problem,
};

impl PointBuilder<'_> {
    pub(super) fn fanout(&self) -> Result<u8, Problem> {
        let fanout = self.settings.get("fanout");
        if fanout > 1 && self.settings.get::<Partner>("partner") == Partner::NoRepeat {
            let message = "`fanout` above 1 has no meaning with `partner = \"no-repeat\"`";
            let problem = self.problem(&["fanout", "partner"], message);
            self.refuse(problem.help("the partners of one round are distinct with `uniform` too"))?;
        }
        Ok(fanout)
    }

    pub(super) fn max_callers(&self, timing: &Timing) -> Result<Option<u32>, Problem> {
        let limit = self.settings.value("max_callers").as_u64().map(|limit| limit as u32);
        if limit.is_some() {
            let message = "`max_callers` needs the strict barrier, so that all of a round's callers are known";
            self.require_strict_barrier(timing, "max_callers", message)?;
        }
        Ok(limit)
    }
}
