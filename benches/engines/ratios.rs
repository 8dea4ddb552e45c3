//! The comparisons that the benchmark makes.

use crate::measure::{
    Case,
    Condition::{
        Adversary, Barrier, Cases, Live, NoBarrier, Overload, Points, Poisson, Ring, Steps, Stream,
        Stress, Tailored, Timers,
    },
    Sample,
    Subject::{self, Actors, Direct, Flat, Textbook},
};

/// One figure of one case, divided by that of another.
pub struct Ratio {
    pub name: &'static str,
    pub figure: fn(&Sample) -> f64,
    pub cases: [Case; 2],
}

fn push_pull(subject: Subject, log_n: u32, threads: usize) -> Case {
    Case {
        subject,
        protocol: "push-pull",
        condition: Barrier,
        nodes: 1 << log_n,
        trials: 1,
        threads,
        is_of_other_build: false,
    }
}

pub fn jpp(subject: Subject, log_n: u32, threads: usize) -> Case {
    Case { protocol: "jpp", ..push_pull(subject, log_n, threads) }
}

#[rustfmt::skip]
pub fn all() -> Vec<Ratio> {
    let per_call = |name, cases| Ratio { name, figure: |sample| sample.nanoseconds_per_call, cases };
    let time = |name, cases| Ratio { name, figure: |sample| sample.seconds, cases };
    let memory = |name, cases| Ratio { name, figure: |sample| sample.peak_bytes, cases };
    let tiny = |subject, trials| Case { nodes: 100, trials, ..jpp(subject, 0, 1) };
    let relaxed = Case { condition: NoBarrier, ..jpp(Actors, 16, 1) };
    let ten_times = Case { nodes: 10 * relaxed.nodes, ..relaxed };
    let and_flat = |subject, condition| [Case { condition, ..push_pull(subject, 20, 1) }, push_pull(Flat, 20, 1)];
    let ring = |nodes| Case { protocol: "push", condition: Ring, nodes, ..push_pull(Direct, 0, 1) };
    let live = Case { condition: Live, ..push_pull(Actors, 17, 2) };
    let memberlist = Case { protocol: "memberlist", condition: Stream, nodes: 10_000, ..push_pull(Direct, 0, 1) };
    let direct = |condition, log_n| Case { condition, ..push_pull(Direct, log_n, 1) };
    let other = |case| Case { is_of_other_build: true, ..case };
    let actors = |condition| Case { condition, ..push_pull(Actors, 20, 1) };
    let and_other = |condition| [actors(condition), other(actors(condition))];
    let overload = |rumors| Case { condition: Overload(rumors), nodes: 16, ..memberlist };
    let sweep = |condition| Case { condition, ..push_pull(Direct, 3, 1) };
    let stress = |protocol| Case { protocol, condition: Stress, nodes: 8, trials: 4000, ..push_pull(Direct, 0, 2) };
    vec![
        per_call("actors: speed against textbook actix, push-pull, 2^17", [push_pull(Textbook, 17, 2), push_pull(Actors, 17, 2)]),
        per_call("live mode: speed against textbook actix, push-pull, 2^17", [push_pull(Textbook, 17, 2), live]),
        per_call("actors: speed of two threads against one, push-pull, 2^17", [push_pull(Actors, 17, 1), push_pull(Actors, 17, 2)]),
        per_call("actors: speed of two threads against one, JPP, 2^17", [jpp(Actors, 17, 1), jpp(Actors, 17, 2)]),
        per_call("actors: time per call at 2^20 against 2^17, push-pull", [push_pull(Actors, 20, 2), push_pull(Actors, 17, 2)]),
        per_call("actors: time per call at 2^20 against 2^17, JPP", [jpp(Actors, 20, 2), jpp(Actors, 17, 2)]),
        per_call("actors: time per call against the flat loop, push-pull, 2^20", and_flat(Actors, Barrier)),
        per_call("actors: time per call against the flat loop, no barrier, 2^20", and_flat(Actors, NoBarrier)),
        per_call("direct: time per call against the flat loop, push-pull, 2^20", and_flat(Direct, Barrier)),
        per_call("direct: time per call against the flat loop, no barrier, 2^20", and_flat(Direct, NoBarrier)),
        per_call("direct: time per call against the flat loop, Poisson clocks, 2^20", and_flat(Direct, Poisson)),
        per_call("direct: time per call against the flat loop, timers, 2^20", and_flat(Direct, Timers)),
        per_call("steps: time per call against no barrier, push-pull, 2^20, direct", [direct(Steps, 20), direct(NoBarrier, 20)]),
        per_call("steps: time per call against no barrier, the adversary, 2^20, direct", [direct(Adversary, 20), direct(NoBarrier, 20)]),
        per_call("steps: time per call of JPP's own adversary against the general one, 2^16, direct", [Tailored, Adversary].map(|condition| Case { condition, ..jpp(Direct, 16, 1) })),
        per_call("steps: time per call at 2^20 against 2^16, direct", [direct(Steps, 20), direct(Steps, 16)]),
        per_call("direct: time per copy against the flat loop's call, memberlist, 10^4", [memberlist, push_pull(Flat, 20, 1)]),
        per_call("direct: time per call of push-sum against push-pull, 2^20", [Case { protocol: "push-sum", ..push_pull(Direct, 20, 1) }, push_pull(Direct, 20, 1)]),
        time("direct: time for 2,000 rounds of push on a ring, 10^6 against 10^4", [ring(1_000_000), ring(10_000)]),
        per_call("direct: time per call against the flat loop, push-pull, 2^24", [push_pull(Direct, 24, 1), push_pull(Flat, 24, 1)]),
        per_call("direct: speed of two threads against one, JPP, 2^22", [jpp(Direct, 22, 1), jpp(Direct, 22, 2)]),
        per_call("small trials: time per call at n = 100 against 2^14, actors", [tiny(Actors, 10_000), jpp(Actors, 14, 1)]),
        per_call("small trials: time per call at n = 100 against 2^14, direct", [tiny(Direct, 10_000), jpp(Direct, 14, 1)]),
        memory("small trials: memory of 10,000 against 1,000, actors", [tiny(Actors, 10_000), tiny(Actors, 1000)]),
        memory("small trials: memory of 10,000 against 1,000, direct", [tiny(Direct, 10_000), tiny(Direct, 1000)]),
        time("no barrier: time against the plain barrier, JPP, 2^16", [relaxed, jpp(Actors, 16, 1)]),
        time("no barrier: time at ten times the nodes", [ten_times, relaxed]),
        per_call("no barrier: time per call at ten times the nodes", [ten_times, relaxed]),
        memory("no barrier: memory at ten times the nodes", [ten_times, relaxed]),
        time("growth: time for 10,000 rumors in overload against 1,000", [overload(10_000), overload(1000)]),
        time("growth: time for 40,000 points against 4,000", [sweep(Points(40_000)), sweep(Points(4000))]),
        time("growth: time for 10,000 cases against 1,000", [sweep(Cases(10_000)), sweep(Cases(1000))]),
        time("stress: time of a run against a trial, JPP, 8 nodes in steps", [stress("jpp"), Case { condition: Steps, ..stress("jpp") }]),
        time("other build: stress runs per second against it, averaging", [other(stress("averaging")), stress("averaging")]),
        time("other build: stress runs per second against it, JPP", [other(stress("jpp")), stress("jpp")]),
        per_call("other build: speed against it, live mode, push-pull, 2^17", [other(live), live]),
        time("other build: speed against it, no barrier, JPP, 2^16, actors", [other(relaxed), relaxed]),
        time("other build: speed against it, JPP, 2^20, actors", [other(jpp(Actors, 20, 1)), jpp(Actors, 20, 1)]),
        time("other build: speed against it, JPP, 2^20, direct", [other(jpp(Direct, 20, 1)), jpp(Direct, 20, 1)]),
        time("other build: time against it, push-pull, 2^20, actors", and_other(Barrier)),
        time("other build: time against it, no barrier, 2^20, actors", and_other(NoBarrier)),
        memory("other build: memory against it, push-pull, 2^20, actors", and_other(Barrier)),
        memory("other build: memory against it, JPP, 2^20, actors", [jpp(Actors, 20, 2), other(jpp(Actors, 20, 2))]),
        memory("other build: memory against it, JPP, 2^20, direct", [jpp(Direct, 20, 2), other(jpp(Direct, 20, 2))]),
    ]
}
