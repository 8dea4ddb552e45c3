//! The paper's bounds, each with a constant. `docs/verify.md` argues for the constants.

use super::{
    claim::{Check, Claim},
    measure::{Losses, Measurement, enough_others},
    setting::VerifiedScenario,
    tolerance,
};
use crate::{
    model::{Round, bits_for},
    protocol::{jpp::Schedule, median_counter::Limits},
};

pub(super) fn claims(setting: &VerifiedScenario, trials: &[Measurement]) -> Vec<Claim> {
    let paper = Paper { setting, trials, n: setting.n(), log_n: setting.log_n() };
    vec![
        paper.informed_after_seeding(),
        paper.leaders(),
        paper.cycle_probability(),
        paper.path_length(),
        paper.pointer_jumping(),
        paper.two_leaders(),
        paper.max_leader_load(),
        paper.shared_leaders(),
        paper.overlay_growth(),
        paper.informed_after_overlay(),
        paper.compound_growth(),
        paper.uninformed(),
        paper.failures("failures_before", |trial| &trial.failures_before),
        paper.failures("failures_during", |trial| &trial.failures_during),
        paper.still_sending(),
        paper.rounds(),
        paper.bits(),
    ]
}

struct Paper<'a> {
    setting: &'a VerifiedScenario,
    trials: &'a [Measurement],
    n: f64,
    log_n: f64,
}

impl Paper<'_> {
    /// Judges a claim that is made with high probability.
    fn whp(&self, check: impl Fn(&Measurement) -> Check) -> Check {
        Check::worst(self.trials.iter().map(check), self.setting.excused())
    }

    /// Says in how many trials `what` happened, if it did in any.
    fn in_trials(&self, what: &str, happened: impl Fn(&Measurement) -> bool) -> Option<String> {
        let count = self.trials.iter().filter(|trial| happened(trial)).count();
        (count > 0).then(|| format!("in {count} of {} trials, {what}", self.trials.len()))
    }

    fn sum(&self, value: impl Fn(&Measurement) -> f64) -> f64 {
        self.trials.iter().map(value).sum()
    }

    /// The bound on the nodes informed after seeding: half the paper's log² n. Push at most doubles
    /// them in a round, so the full figure would allow no wasted call in ⌈2 log log n⌉ rounds.
    fn seeded(&self) -> f64 {
        (self.log_n.powi(2) / 2.0).min(self.n)
    }

    fn informed_after_seeding(&self) -> Claim {
        let [seeding_end, ..] = self.setting.phase_ends();
        let check =
            self.whp(|trial| Check::at_least(trial.informed_by(seeding_end), self.seeded(), 1.0));
        let remark = self.in_trials("fewer than the paper's full log² n were informed", |trial| {
            trial.informed_by(seeding_end) < self.log_n.powi(2)
        });
        Claim::new("informed_after_seeding", "Phase 0", "½ log² n", check).remark(remark)
    }

    fn leaders(&self) -> Claim {
        let (trials, expected) = (self.trials.len() as f64, self.n / self.setting.group());
        let mean = self.sum(|trial| trial.jumping.law.leaders.into()) / trials;
        let error = tolerance::of_count(expected * trials) / trials;
        let check = Check::near(mean, expected, [-error, error], 0.0..=self.n);
        Claim::new("leaders", "Phase 1", "n / 2^s", check)
    }

    /// The k at which the proof's (1 − 2^−s)^k is at most n^−3.
    fn longest_path(&self) -> f64 {
        3.0 * libm::log(self.n) * self.setting.group()
    }

    fn cycle_probability(&self) -> Claim {
        let connectors = self.sum(|trial| trial.jumping.totals.connectors).max(1.0);
        let share = self.sum(|trial| trial.jumping.totals.cyclic) / connectors;
        let check = Check::at_most(share, self.longest_path().powi(2) / self.n, 1.0);
        Claim::new("cycle_probability", "Lemma 1", "(3 · 2^s ln n)² / n", check)
    }

    fn path_length(&self) -> Claim {
        let check = self.whp(|trial| {
            Check::at_most(trial.jumping.longest_path.into(), self.longest_path(), self.n)
        });
        Claim::new("path_length", "Lemma 1", "3 · 2^s ln n", check)
    }

    /// Observation 1 holds always, not just with high probability, so no trial is excused.
    fn pointer_jumping(&self) -> Claim {
        let off_path = self.sum(|trial| trial.jumping.off_path as f64);
        let check =
            Check::at_most(off_path, 0.0, self.sum(|trial| trial.jumping.totals.connectors));
        let remark = self.in_trials("a path to a leader was too long for its sub-phase", |trial| {
            trial.jumping.totals.black > trial.jumping.totals.cyclic
        });
        Claim::new("pointer_jumping", "Observation 1", "every path is followed", check)
            .remark(remark)
    }

    fn two_leaders(&self) -> Claim {
        let connectors = |trial: &Measurement| f64::from(trial.jumping.law.connectors);
        let share = 1.0 - self.setting.group().recip();
        let check =
            self.whp(|trial| Check::at_least(trial.two_leaders, share * connectors(trial), 0.0));
        let remark = self.in_trials(
            "some connector lacked two leaders, for which Corollary 1 allows a chance of 1/n²",
            |trial| trial.two_leaders < connectors(trial),
        );
        Claim::new("two_leaders", "Phase 2", "(1 − 2^−s) · connectors", check).remark(remark)
    }

    fn max_leader_load(&self) -> Claim {
        let bound = libm::pow(self.setting.group(), 3.1);
        let check = self.whp(|trial| Check::at_most(trial.max_leader_load, bound, self.n - 1.0));
        Claim::new("max_leader_load", "Lemma 2", "2^(3.1 s)", check)
    }

    /// A path meets a leader before a failed node about half the time, and two paths a quarter.
    fn shared_leaders(&self) -> Claim {
        let check = self.whp(|trial| Check::at_least(trial.well_connected, self.n / 4.0, 0.0));
        let formula = format!("n / 4, sharing with ≥ {}", enough_others(self.setting));
        Claim::new("shared_leaders", "Lemma 3", formula, check)
    }

    fn overlay_growth(&self) -> Claim {
        let [_, start, end, _] = self.setting.phase_ends();
        let check = self.whp(|trial| {
            let (before, after) = (trial.informed_by(start), trial.informed_by(end.min(start + 2)));
            let factor = self.setting.group().sqrt().min(self.n / 2.0 / before);
            Check::at_least(after / before, factor, 1.0)
        });
        Claim::new("overlay_growth", "Lemma 4", "2^(s/2), up to n / 2 nodes", check)
    }

    fn after_overlay_at_least(&self, bound: f64) -> Check {
        let [.., overlay_end, _] = self.setting.phase_ends();
        self.whp(|trial| Check::at_least(trial.informed_by(overlay_end), bound, 1.0))
    }

    fn informed_after_overlay(&self) -> Claim {
        let check = self.after_overlay_at_least(self.n / libm::pow(self.setting.group(), 7.0));
        Claim::new("informed_after_overlay", "Lemma 4", "n / 2^(7 s)", check)
    }

    /// The default phase 3 has s pairs of steps, and s factors of 2^(s/2) make √n.
    fn compound_growth(&self) -> Claim {
        let check = self.after_overlay_at_least((self.seeded() * self.n.sqrt()).min(self.n / 2.0));
        Claim::new("compound_growth", "Lemma 4", "½ min(√n log² n, n)", check)
    }

    fn uninformed(&self) -> Claim {
        let left = |trial: &Measurement| trial.record.uninformed as f64;
        let check = self.whp(|trial| Check::at_most(left(trial), 0.0, self.n - 1.0));
        let remark = self.in_trials("some node was never informed", |trial| left(trial) > 0.0);
        Claim::new("uninformed", "Theorem 1", "none without failures", check).remark(remark)
    }

    fn failures(&self, name: &'static str, run: fn(&Measurement) -> &Losses) -> Claim {
        let check = self.whp(|trial| {
            let &Losses { crashed, uninformed } = run(trial);
            Check::at_most(uninformed, crashed, self.n - crashed - 1.0)
        });
        Claim::new(name, "Theorem 1", "1 · F uninformed", check)
    }

    fn still_sending(&self) -> Claim {
        let check = self.whp(|trial| Check::at_most(trial.sending_in_last_round, 0.0, self.n));
        Claim::new("still_sending", "Theorem 1", "none in the last round", check)
    }

    fn rounds(&self) -> Claim {
        let bound = self.setting.nominal.longest();
        let never = bound.max(self.setting.jpp.schedule.longest()) + 1;
        let check = self.whp(|trial| {
            let rounds = trial.record.rounds_to_all.unwrap_or(never);
            Check::at_most(rounds as f64, bound as f64, never as f64)
        });
        let remark = self.in_trials(
            &format!("no round informed the last node, which counts as round {never}"),
            |trial| trial.record.rounds_to_all.is_none(),
        );
        let formula = format!("{:.1} · s, to inform all", bound as f64 / self.log_n.sqrt());
        Claim::new("rounds", "Theorem 1", formula, check).remark(remark)
    }

    /// With λ = ⌈log log n⌉, a counter climbs for λ − 1 rounds and cools for λ. One more round is
    /// for the nodes that phase 3 has missed.
    fn bits(&self) -> Claim {
        let [.., overlay_end, end] = self.setting.phase_ends();
        let sending_rounds = 2 * Round::from(Limits::default_for(self.log_n));
        let bound = self.most_bits(&self.setting.nominal, Limits::default(), sending_rounds);
        let jpp = &self.setting.jpp;
        let highest = self.most_bits(&jpp.schedule, jpp.limits, end - overlay_end);
        let check =
            self.whp(|trial| Check::at_most(trial.record.bits.total as f64, bound, highest));
        let b = self.setting.point().rumor_bits as f64;
        let scale = self.n * (libm::pow(self.log_n, 1.5) + b * libm::log2(self.log_n));
        let formula = format!("{:.1} n (s³ + b log log n)", bound / scale);
        Claim::new("bits", "Theorem 1", formula, check)
    }

    /// The most that a run can cost if the counter sends the rumor in `sending_rounds` rounds.
    fn most_bits(&self, schedule: &Schedule, limits: Limits, sending_rounds: Round) -> f64 {
        let point = self.setting.point();
        let [seeding, jumping, overlay, end] =
            schedule.phase_ends(self.log_n).map(|end| end as f64);
        let address = f64::from(bits_for(point.conditions.nodes));
        let counter_max = limits.counter_max.unwrap_or(Limits::default_for(self.log_n));
        let tag = f64::from(bits_for(u32::from(counter_max) + 1));
        let overhead =
            end * address + (jumping - seeding) * (address + 1.0) + (end - overlay) * 2.0 * tag;
        // A call carries the rumor at most both ways, and a connector has two such in phase 3.
        let rumor_messages = libm::exp2(seeding).min(self.n * seeding)
            + self.n * (2.0 + 2.0 * sending_rounds as f64);
        self.n * overhead + rumor_messages * point.rumor_bits as f64
    }
}
