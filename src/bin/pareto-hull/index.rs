//! `index`.

use crate::args::{Index, flag_for};
use crate::console::{Failure, Outcome, note, progress};
use crate::{input, interrupt};

pub fn run(index: &Index) -> Outcome {
    let mut router = input::open(&index.input, &[], &[&Some(index.out.clone())])?;
    let (limits, bar) = (index.limits.limits().cancel_flag(interrupt::listen()), progress("indexing", Some(1)));
    let stopped = router.build_index(&limits, |done, total| {
        bar.set_length(total as u64);
        bar.set_position(done as u64);
    })?;
    drop(bar);
    if let Some(stop) = stopped {
        let advice = flag_for(stop).map(|flag| format!("; raise {flag}")).unwrap_or_default();
        return Err(Failure::NoRoute(format!("no index is written, because {stop}{advice}")));
    }
    router.save_index(&index.out)?;
    match router.index_declined() {
        Some(reason) => note("warning", format!("an index does not pay, since {reason}; the file says only that")),
        None => note("index", index.out.display()),
    }
    Ok(())
}
