//! Holding a query to its limits.

use std::sync::atomic::Ordering;
use std::time::Instant;

use super::{Limits, Stop};
use crate::Error;

/// Steps between two looks at the limits, unless one step may take long.
const STEPS_BETWEEN_LOOKS: u64 = 256;

/// The same for chores, each of which is about as much work as reading one edge.
const CHORES_BETWEEN_LOOKS: usize = 1 << 13;

/// Why a search ended early.
#[derive(Debug)]
pub(crate) enum Halt {
    Stopped(Stop),
    Failed(Box<Error>),
    /// It went beyond what its caller was willing to spend, who has another way.
    GaveUp,
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(Box::new(error))
    }
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

impl Halt {
    /// The error of work under no limits.
    pub fn into_error(self) -> Error {
        Self::into_stop(Err(self)).expect_err("work without limits is never stopped")
    }

    /// Separates an early stop, which still has a result, from an error, which has none.
    pub fn into_stop(outcome: Result<(), Self>) -> Result<Option<Stop>, Error> {
        match outcome {
            Ok(()) => Ok(None),
            Err(Self::Stopped(stop)) => Ok(Some(stop)),
            Err(Self::Failed(error)) => Err(*error),
            Err(Self::GaveUp) => unreachable!("only a search inside `Search::attempt` gives up"),
        }
    }
}

/// Holds one query to its [`Limits`].
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    limits: Limits,
    /// Steps between two looks at the limits.
    interval: u64,
    /// Steps before the next look.
    fuel: u64,
    /// All steps that it has allowed, with those.
    allowed: u64,
    /// Chores since the last look.
    chores: usize,
    /// Chores that may still be done once time has run out.
    grace: usize,
    /// Bytes in use outside the running search.
    pub held: usize,
    /// Bytes that outlast a search: scored ground, and the routes of earlier legs.
    pub kept: usize,
    /// Whether the default cap on memory applies, where the user has set none.
    may_never_end: bool,
    /// The most nodes that the running search may reach before it gives up.
    pub allowance: usize,
    /// Whether other threads may help, with gaps or with a sweep.
    #[cfg(feature = "threads")]
    pub has_helper: bool,
}

impl Meter {
    /// Starts the clock.
    pub fn start(limits: &Limits) -> Self {
        Self {
            limits: limits.started(),
            interval: STEPS_BETWEEN_LOOKS,
            fuel: 0,
            allowed: 0,
            chores: 0,
            grace: 0,
            held: 0,
            kept: limits.kept,
            may_never_end: false,
            allowance: usize::MAX,
            #[cfg(feature = "threads")]
            has_helper: false,
        }
    }

    /// A meter that allows so many steps, whatever else happens.
    pub fn for_steps(steps: u64) -> Self {
        Self::start(&Limits::new().max_work(steps))
    }

    pub fn unlimited() -> Self {
        Self::start(&Limits::new())
    }

    /// Applies the default cap on memory.
    pub fn expect_no_end(&mut self) {
        self.may_never_end = true;
    }

    /// Looks at the flag and the clock at every step.
    pub fn expect_slow_steps(&mut self) {
        if self.limits.deadline.is_some() || self.limits.cancel.is_some() {
            self.interval = 1;
        }
    }

    /// The meter for one of so many `parts` of the query. It leaves some time and work for the later ones.
    pub fn for_part(&self, part: usize, parts: usize) -> Self {
        Self { limits: self.limits.for_part(part, parts), ..self.clone() }
    }

    pub fn steps_taken(&self) -> u64 {
        self.allowed - self.fuel
    }

    pub fn caps_work(&self) -> bool {
        self.limits.work.is_some()
    }

    /// Whether the user has capped work or memory. Such a query must run in one fixed order.
    pub fn is_capped(&self) -> bool {
        self.caps_work() || self.limits.memory.is_some()
    }

    /// Counts one step of a search that holds `bytes`.
    #[inline]
    pub fn step(&mut self, bytes: impl FnOnce() -> usize) -> Result<(), Halt> {
        if self.fuel == 0 {
            self.refuel(bytes())?;
        }
        self.fuel -= 1;
        Ok(())
    }

    /// Counts several steps at once.
    #[inline]
    pub fn steps(&mut self, mut count: u64, bytes: impl Fn() -> usize) -> Result<(), Halt> {
        while self.fuel < count {
            count -= self.fuel;
            self.fuel = 0;
            self.refuel(bytes())?;
        }
        self.fuel -= count;
        Ok(())
    }

    /// Counts work that takes time and memory but is no step, such as copying `count` edges.
    #[inline]
    pub fn chore(&mut self, count: usize, bytes: impl FnOnce() -> usize) -> Result<(), Halt> {
        self.chores += count;
        if self.chores < CHORES_BETWEEN_LOOKS { Ok(()) } else { self.look_after_chores(bytes()) }
    }

    /// Lets so many chores be done after time has run out, to hand over what a query has found.
    pub fn grant_grace(&mut self, chores: usize) {
        self.grace = chores;
    }

    /// Gives up if a search has `reached` more nodes than its allowance.
    #[inline(always)]
    pub fn tolerate(&self, reached: usize) -> Result<(), Halt> {
        if reached > self.allowance { Err(Halt::GaveUp) } else { Ok(()) }
    }

    /// Looks at the flag, the clock and the memory now.
    pub fn look(&self, bytes: usize) -> Result<(), Halt> {
        self.look_at_clock()?;
        Ok(self.look_at_memory(bytes)?)
    }

    #[cfg(feature = "files")]
    pub fn has_room_for(&self, bytes: usize) -> bool {
        Self { kept: self.kept + bytes, ..self.clone() }.look_at_memory(0).is_ok()
    }

    /// Counts `bytes` that outlast the search, and looks at the limits.
    pub fn keep(&mut self, bytes: usize) -> Result<(), Stop> {
        self.kept += bytes;
        self.look_at_clock()?;
        self.look_at_memory(0)
    }

    fn look_at_clock(&self) -> Result<(), Stop> {
        if self.limits.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Stop::Cancelled);
        }
        if self.limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) { Err(Stop::Time) } else { Ok(()) }
    }

    fn look_at_memory(&self, bytes: usize) -> Result<(), Stop> {
        let searching = self.held + bytes;
        let is_over = match self.limits.memory {
            Some(cap) => searching + self.kept > cap,
            None => {
                self.kept > Limits::DEFAULT_SCORING_MEMORY || self.may_never_end && searching > Limits::DEFAULT_MEMORY
            }
        };
        if is_over { Err(Stop::Memory) } else { Ok(()) }
    }

    #[cold]
    fn look_after_chores(&mut self, bytes: usize) -> Result<(), Halt> {
        let chores = std::mem::take(&mut self.chores);
        if let Err(stop) = self.look_at_clock() {
            self.grace = self.grace.checked_sub(chores).ok_or(stop)?;
        }
        Ok(self.look_at_memory(bytes)?)
    }

    #[cold]
    fn refuel(&mut self, bytes: usize) -> Result<(), Halt> {
        self.look(bytes)?;
        self.fuel = self.interval;
        if let Some(left) = &mut self.limits.work {
            self.fuel = self.fuel.min(*left);
            *left -= self.fuel;
        }
        if let Some(left) = &self.limits.shared_work {
            self.fuel = self.fuel.min(left.load(Ordering::Relaxed));
            left.fetch_sub(self.fuel, Ordering::Relaxed);
        }
        self.allowed += self.fuel;
        if self.fuel == 0 { Err(Halt::Stopped(Stop::Work)) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn successes(mut work: impl FnMut() -> Result<(), Halt>) -> usize {
        (0..1000).take_while(|_| work().is_ok()).count()
    }

    #[test]
    fn the_cap_on_work_is_exact() {
        let mut meter = Meter::start(&Limits::new().max_work(300));
        assert_eq!(successes(|| meter.step(|| 0)), 300);
    }

    #[test]
    fn queries_that_share_a_cap_on_work_use_it_up_together() {
        let limits = Limits::new().max_work(300).shared();
        let [mut first, mut second] = [(); 2].map(|()| Meter::start(&limits));
        first.steps(STEPS_BETWEEN_LOOKS, || 0).unwrap();
        assert_eq!(successes(|| second.step(|| 0)), 44);
    }

    #[test]
    fn the_default_cap_on_memory_holds_but_leaves_a_query_its_threads() {
        let mut meter = Meter::unlimited();
        meter.expect_no_end();
        assert!(meter.look(Limits::DEFAULT_MEMORY + 1).is_err() && !meter.is_capped());
    }

    #[test]
    fn grace_outlasts_the_deadline_but_not_the_cap_on_memory() {
        let mut meter = Meter::start(&Limits::new().deadline(Instant::now()).max_memory(10));
        meter.grant_grace(3 * CHORES_BETWEEN_LOOKS);
        assert_eq!(successes(|| meter.chore(CHORES_BETWEEN_LOOKS, || 10)), 3);
        meter.grant_grace(usize::MAX);
        assert!(matches!(meter.chore(CHORES_BETWEEN_LOOKS, || 11), Err(Halt::Stopped(Stop::Memory))));
    }
}
