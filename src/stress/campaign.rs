//! The search: a series of numbered runs, of which the lowest that fails is shrunk and reported.

use std::{
    fmt,
    ops::ControlFlow::{Break, Continue},
    time::{Duration, Instant},
};

use tokio_util::sync::CancellationToken;

use super::{
    Case, CaseChecker, Coverage, Drawing, SavedCase, Variations, Violation, checker::Depth,
    coverage::Occurrences, parallel::first_break, shrink::Shrinker,
};
use crate::{Error, ErrorKind, engine::check_threads};

/// How long runs are made for, unless the user sets a limit.
pub(crate) const DEFAULT_TIME: Duration = Duration::from_secs(5);

/// One in so many runs of each point is also audited on the actor engine. The others use only the
/// direct engine, which is much quicker and is enough to test properties.
const AUDIT_EVERY: u64 = 16;

/// These three divide up the second that stress may take beyond the user's time limit. A run that
/// shows no progress gets this many of the watchdog's naps, to tell a slow run from a hung one.
/// Shrinking has to end `TO_SHRINK` after the limit, and writing the counterexample `TO_WRITE`
/// after it.
const NAPS_PAST_THE_TIME: u32 = 50;
const TO_SHRINK: Duration = Duration::from_millis(400);
const TO_WRITE: Duration = Duration::from_millis(800);

/// Where the cases come from.
pub(crate) enum Cases {
    Drawn(Drawing),
    /// Variations of a user's scenario, which keep all that it sets.
    Varied(Box<Variations>),
    /// One saved case, again and again.
    Saved(Box<SavedCase>),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Limits {
    pub runs: Option<u64>,
    pub time: Option<Duration>,
    pub threads: Option<usize>,
}

/// A series of runs, and what has happened in them.
pub(crate) struct Campaign {
    checker: CaseChecker,
    pub cases: Cases,
    pub coverage: Coverage,
}

/// A violation, with the case that shows it.
#[derive(Debug)]
pub(crate) struct Finding {
    /// The number of the run that found it, from 0.
    pub run: u64,
    pub violation: Violation,
    /// The shrunk case, or `None` if the user gave a saved case, which is not shrunk.
    pub case: Option<Case>,
    /// Whether shrinking ran out of time, or was interrupted.
    pub may_shrink_further: bool,
}

impl Cases {
    /// The seed from which the cases are drawn, unless there is only a saved one.
    pub fn seed(&self) -> Option<u64> {
        match self {
            Self::Drawn(drawing) => Some(drawing.seed),
            Self::Varied(variations) => Some(variations.seed),
            Self::Saved(_) => None,
        }
    }

    /// The number of points of the sweep, which the runs go through in turn.
    fn points(&self) -> u64 {
        match self {
            Self::Varied(variations) => variations.points().len() as u64,
            Self::Drawn(_) | Self::Saved(_) => 1,
        }
    }

    /// How many runs are made side by side, if the user allows for so many `threads`.
    fn side_by_side(&self, threads: usize) -> usize {
        match self {
            Self::Varied(variations) => threads.min(variations.fit_in_memory),
            Self::Drawn(_) => threads,
            // A saved case is repeated to provoke a race among its own threads, so those need the
            // cores.
            Self::Saved(_) => 1,
        }
    }

    /// Makes the run with this number.
    fn run(
        &self,
        run: u64,
        checker: &CaseChecker,
    ) -> Result<(Occurrences, Option<Finding>), Error> {
        let loaded = match self {
            Self::Drawn(drawing) => drawing.case(run, checker.cores())?,
            Self::Varied(variations) => variations.case(run, checker.cores())?,
            Self::Saved(saved) => saved.loaded.clone(),
        };
        let is_audited =
            !matches!(self, Self::Varied(_)) || (run / self.points()).is_multiple_of(AUDIT_EVERY);
        let depth = if is_audited { Depth::Audit } else { Depth::Protocol { below: None } };
        let (events, violation) = checker.check(&loaded, depth)?;
        let case = self.seed().map(|_| loaded.case);
        let finding = |violation| Finding { run, violation, case, may_shrink_further: false };
        Ok((events, violation.map(finding)))
    }
}

impl Campaign {
    pub fn new(checker: CaseChecker, cases: Cases) -> Self {
        Self { checker, cases, coverage: Coverage::default() }
    }

    pub fn tests_properties(&self) -> bool {
        match &self.cases {
            Cases::Drawn(_) => false,
            Cases::Varied(_) => true,
            Cases::Saved(saved) => saved.loaded.case.header.tests_properties(),
        }
    }

    /// Makes runs up to the first violation or the `limits`. `on_run` is told how many are complete.
    pub fn run(
        &mut self,
        limits: Limits,
        on_run: &(dyn Fn(u64) + Sync),
    ) -> Result<Option<Finding>, Error> {
        let start = Instant::now();
        let threads = limits.threads.unwrap_or(self.checker.cores());
        check_threads(threads)?;
        let threads = self.cases.side_by_side(threads);
        let Some(mut finding) = self.search(limits, threads, on_run)? else { return Ok(None) };

        let past_the_time = |extra| start.checked_add(limits.time?.checked_add(extra)?);
        let own_limit = Instant::now() + self.checker.time_to_shrink;
        let deadline = past_the_time(TO_SHRINK).map_or(own_limit, |end| end.min(own_limit));
        if let Some(case) = &mut finding.case {
            let shrinker = Shrinker { checker: &self.checker, threads, deadline };
            finding.may_shrink_further = !shrinker.shrink(case, &mut finding.violation);
        }
        if let Some(counterexample) = &mut finding.violation.counterexample {
            counterexample.write_lines(&self.checker.watchdog.until(past_the_time(TO_WRITE), 0));
        }
        Ok(Some(finding))
    }

    fn search(
        &mut self,
        limits: Limits,
        threads: usize,
        on_run: &(dyn Fn(u64) + Sync),
    ) -> Result<Option<Finding>, Error> {
        let Self { checker, cases, coverage } = self;
        // Unless the user has set a limit, a scenario must not pass with some of its points untried.
        let (least_runs, time, naps) = match (limits.runs, limits.time, &*cases) {
            (None, None, Cases::Saved(saved)) if saved.loaded.is_repeatable() => {
                (1, Some(Duration::ZERO), 0)
            }
            (None, None, _) => (cases.points(), Some(DEFAULT_TIME), u32::MAX),
            (_, time, _) => (0, time, NAPS_PAST_THE_TIME),
        };
        let end = time.and_then(|time| Instant::now().checked_add(time));
        let work = |run, cancel: &CancellationToken| {
            let deadline = end.filter(|_| run >= least_runs);
            if limits.runs.is_some_and(|runs| run >= runs)
                || deadline.is_some_and(|deadline| Instant::now() >= deadline)
            {
                return None;
            }
            Some(match cases.run(run, &checker.within(cancel, deadline, naps)) {
                Ok((events, None)) => Continue(Ok(events)),
                Ok((events, Some(finding))) => Break(Ok((events, finding))),
                Err(error) if error.kind() == ErrorKind::Inconclusive => Continue(Err(run)),
                // The run was given up at the deadline, or on Ctrl-C. That is no result, so a
                // violation that a later run has found meanwhile is still reported.
                Err(error) if error.kind() == ErrorKind::Interrupted => return None,
                Err(error) => Break(Err(error)),
            })
        };
        let take = |result| {
            match result {
                Ok(events) => coverage.add(events),
                Err(run) => coverage.stuck_run = coverage.stuck_run.or(Some(run)),
            }
            on_run(coverage.runs);
        };
        match first_break(threads, &checker.control.cancel, work, take).transpose()? {
            Some((events, finding)) => {
                coverage.add(events);
                Ok(Some(finding))
            }
            None if checker.control.is_cancelled() => Err(Error::interrupted()),
            None => Ok(None),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.violation)?;
        if self.may_shrink_further {
            write!(
                f,
                "\n  shrinking ran out of time or was interrupted, so a smaller case may fail too"
            )?;
        }
        Ok(())
    }
}
