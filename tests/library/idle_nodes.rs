//! Idle nodes get no ticks, and that changes no record.

use std::sync::{
    Arc,
    atomic::{AtomicU64, Ordering},
};

use rumorlab::{Callee, Engine, Plan, Protocol, Record, Rumor, Turn};

use crate::support::*;

/// Push that turns into push-pull in round 30. It counts its plans, which no real protocol may.
#[derive(Clone)]
struct LatePull {
    idles: bool,
    plans: Arc<AtomicU64>,
}

impl Protocol for LatePull {
    type Node = ();
    type Push = Rumor;
    type Answer = Option<Rumor>;

    const HEARS_SEVERAL_REPLIES: bool = true;

    fn start(&self, _: &mut Turn) {}

    fn plan(&self, (): &mut (), turn: &mut Turn) -> Plan<Rumor, Option<Rumor>> {
        self.plans.fetch_add(1, Ordering::Relaxed);
        match Plan::answer(turn.rumor) {
            plan if turn.rumor.is_some() || turn.round >= 30 => {
                plan.call(Callee::Random, turn.rumor)
            }
            plan if self.idles => plan.idle_until(30),
            plan => plan,
        }
    }
}

fn records_and_plans(keys: &str, engine: Engine, idles: bool) -> (Vec<Record>, u64) {
    let plans = Arc::default();
    let records = run_own(LatePull { idles, plans: Arc::clone(&plans) }, (engine, 2), keys);
    (records.unwrap(), plans.load(Ordering::Relaxed))
}

#[test]
fn on_a_ring_only_the_nodes_near_the_source_plan() {
    let keys = "nodes = 3000; topology.kind = 'ring'; max_rounds = 20";
    for engine in [Engine::Actors, Engine::Direct] {
        let (records, plans) = records_and_plans(keys, engine, true);
        // Each informed node plans each round, and one more that never takes place.
        let informed: u64 = records[0].informed.iter().sum();
        assert_eq!(plans, 2999 + informed);
        assert_eq!(records_and_plans(keys, engine, false).1, 21 * 3000);
    }
}

#[test]
fn idling_changes_no_record_under_any_fault() {
    for keys in [
        "",
        "fanout = 2; faults.loss = 0.3",
        "faults = { crash = 0.05, crash_until = 35 }",
        "faults.churn = { up = 9, down = 2 }",
        "rumor.count = 2; max_callers = 1",
    ] {
        let keys = format!("nodes = 1100; topology.kind = 'ring'; max_rounds = 40; {keys}");
        let (expected, _) = records_and_plans(&keys, Engine::Direct, false);
        for engine in [Engine::Actors, Engine::Direct] {
            assert_same(&records_and_plans(&keys, engine, true).0, &expected);
        }
    }
}
