//! Witness searches on all cores.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::witness::WitnessSearch;
use crate::parallel::map_all;
use crate::search::{Halt, Meter};

/// One task looks at up to about so many ways through nodes, and so many tasks run between two looks at the limits.
const PAIRS_A_TASK: usize = 256;
const TASKS_A_LOOK: usize = 256;

/// A search for each thread.
pub(super) struct Searches {
    nodes: usize,
    idle: Mutex<Vec<WitnessSearch>>,
}

impl Searches {
    pub fn new(nodes: usize) -> Self {
        Self { nodes, idle: Mutex::default() }
    }

    fn idle(&self) -> MutexGuard<'_, Vec<WitnessSearch>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The links that all have read.
    pub fn work(&self) -> u64 {
        self.idle().iter().map(|search| search.work).sum()
    }

    /// All that some `work` finds for each of some `items`, in their order. An item is about so many `pairs` of links, and counts as
    /// a step. So many `bytes` are in use already.
    pub fn run_all<T: Sync, R: Send>(
        &self,
        items: &[T],
        pairs: impl Fn(&T) -> usize,
        work: impl Fn(&mut WitnessSearch, &T, &mut Vec<R>) + Sync + Send,
        meter: &mut Meter,
        bytes: usize,
    ) -> Result<Vec<R>, Halt> {
        let (most, mut so_far) = (PAIRS_A_TASK.min(items.iter().map(&pairs).sum::<usize>() / 16), 0);
        let ends_task = |item: &T| {
            so_far += 1 + pairs(item);
            (so_far > most).then(|| so_far = 0).is_some()
        };
        let run_task = |task: &&[T]| {
            let kept = self.idle().pop();
            let (mut search, mut found) = (kept.unwrap_or_else(|| WitnessSearch::new(self.nodes)), Vec::new());
            task.iter().for_each(|item| work(&mut search, item, &mut found));
            self.idle().push(search);
            found
        };
        let mut found = Vec::new();
        for tasks in Vec::from_iter(items.split_inclusive(ends_task)).chunks(TASKS_A_LOOK) {
            let bytes = bytes + 3 * size_of_val(&found[..]);
            meter.steps(tasks.iter().map(|task| task.len() as u64).sum(), || bytes)?;
            meter.look(bytes)?;
            map_all(tasks, run_task).into_iter().for_each(|more| found.extend(more));
        }
        Ok(found)
    }
}
