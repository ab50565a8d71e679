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

impl Halt {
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
    /// Chores since the last look.
    chores: usize,
    /// Chores that may still be done once time has run out.
    grace: usize,
    /// Bytes in use outside the running search.
    pub held: usize,
    /// Bytes that the query has had a lazy graph score.
    pub scored: usize,
    /// The cap on those and `held` together, if the user set one.
    own_cap: Option<usize>,
    /// The most nodes that the running search may reach before it gives up.
    pub allowance: usize,
    /// Whether other threads may help, with gaps or with a sweep.
    #[cfg(feature = "threads")]
    pub has_helper: bool,
}

impl Meter {
    /// `endless` applies the default cap on memory. `slow` says that one step may take long.
    pub fn start(limits: &Limits, endless: bool, slow: bool) -> Self {
        let mut limits = limits.started();
        let own_cap = limits.memory;
        limits.memory = limits.memory.or(endless.then_some(Limits::DEFAULT_MEMORY));
        let watchful = slow && (limits.deadline.is_some() || limits.cancel.is_some());
        let interval = if watchful { 1 } else { STEPS_BETWEEN_LOOKS };
        Self {
            limits,
            interval,
            fuel: 0,
            chores: 0,
            grace: 0,
            held: 0,
            scored: 0,
            own_cap,
            allowance: usize::MAX,
            #[cfg(feature = "threads")]
            has_helper: false,
        }
    }

    #[cfg(test)]
    pub fn unlimited() -> Self {
        Self::start(&Limits::new(), false, false)
    }

    /// Whether anything but memory can stop the query.
    pub fn can_be_interrupted(&self) -> bool {
        self.limits.work.is_some() || self.limits.deadline.is_some() || self.limits.cancel.is_some()
    }

    /// Whether work or memory is capped. Such a query must run in one fixed order.
    #[cfg(feature = "threads")]
    pub fn is_capped(&self) -> bool {
        self.limits.work.is_some() || self.limits.memory.is_some()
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
        self.look_at_memory(bytes)
    }

    /// Looks at the limits before more of a lazy graph is scored, which can take long.
    pub fn look_before_scoring(&self) -> Result<(), Halt> {
        if self.own_cap.is_none() && self.scored > Limits::DEFAULT_SCORING_MEMORY {
            return Err(Halt::Stopped(Stop::Memory));
        }
        self.look(0)
    }

    fn look_at_clock(&self) -> Result<(), Halt> {
        if self.limits.cancel.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Halt::Stopped(Stop::Cancelled));
        }
        if self.limits.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Halt::Stopped(Stop::Time));
        }
        Ok(())
    }

    fn look_at_memory(&self, bytes: usize) -> Result<(), Halt> {
        let over =
            self.limits.memory.is_some_and(|cap| self.held + bytes + self.own_cap.map_or(0, |_| self.scored) > cap);
        if over { Err(Halt::Stopped(Stop::Memory)) } else { Ok(()) }
    }

    #[cold]
    fn look_after_chores(&mut self, bytes: usize) -> Result<(), Halt> {
        let chores = std::mem::take(&mut self.chores);
        if let Err(halt) = self.look_at_clock() {
            self.grace = self.grace.checked_sub(chores).ok_or(halt)?;
        }
        self.look_at_memory(bytes)
    }

    #[cold]
    fn refuel(&mut self, bytes: usize) -> Result<(), Halt> {
        self.look(bytes)?;
        self.fuel = self.interval;
        if let Some(left) = &mut self.limits.work {
            self.fuel = self.fuel.min(*left);
            *left -= self.fuel;
        }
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
        let mut meter = Meter::start(&Limits::new().max_work(300), false, false);
        assert_eq!(successes(|| meter.step(|| 0)), 300);
    }

    #[test]
    fn grace_outlasts_the_deadline_but_not_the_cap_on_memory() {
        let mut meter = Meter::start(&Limits::new().deadline(Instant::now()).max_memory(10), false, false);
        meter.grant_grace(3 * CHORES_BETWEEN_LOOKS);
        assert_eq!(successes(|| meter.chore(CHORES_BETWEEN_LOOKS, || 10)), 3);
        meter.grant_grace(usize::MAX);
        assert!(matches!(meter.chore(CHORES_BETWEEN_LOOKS, || 11), Err(Halt::Stopped(Stop::Memory))));
    }
}
