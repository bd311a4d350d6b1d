//! Spreads the points of a sweep over threads, and adds up their progress.

use core::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use core::time::Duration;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::vec::Vec;
use std::{io, thread};

use itertools::Itertools;

/// The time between two reports of progress.
const TICK: Duration = Duration::from_millis(100);

/// What the threads share.
#[derive(Default)]
struct Shared {
    next: AtomicUsize,
    done: Mutex<f64>,
    is_stopped: AtomicBool,
}

impl Shared {
    /// Counts more work as done, and gives the total.
    fn add(&self, more: f64) -> f64 {
        let mut done = self.done.lock().unwrap_or_else(PoisonError::into_inner);
        *done += more;
        *done
    }
}

/// How far one job has come.
pub(super) struct Progress<'a> {
    shared: &'a Shared,
    cost: f64,
    share: f64,
}

impl Progress<'_> {
    /// Notes that at least this share of the job is done. An error says that the sweep has been stopped.
    pub(super) fn reach(&mut self, share: f64) -> io::Result<()> {
        let share = share.clamp(self.share, 1.0);
        self.shared.add(self.cost * (share - self.share));
        self.share = share;
        match self.shared.is_stopped.load(Relaxed) {
            true => Err(io::ErrorKind::Other.into()),
            false => Ok(()),
        }
    }
}

/// Runs a job for each of `costs` on up to `workers` threads, and gives their results in order. `report`
/// gets the share of all work that is done.
pub(super) fn run<T: Send>(
    costs: &[usize],
    workers: usize,
    job: impl Fn(usize, &mut Progress<'_>) -> T + Sync,
    mut report: impl FnMut(f64) -> io::Result<()>,
) -> io::Result<Vec<T>> {
    let (shared, total) = (&Shared::default(), costs.iter().sum::<usize>() as f64);
    // The long ones go first, so that the threads end together.
    let order = (0..costs.len()).sorted_by_key(|&place| usize::MAX - costs[place]);
    let order = order.collect_vec();
    let work = |results: mpsc::Sender<(usize, T)>| {
        while let Some(&place) = order.get(shared.next.fetch_add(1, Relaxed)) {
            let (cost, share) = (costs[place] as f64, 0.0);
            let mut progress = Progress {
                shared,
                cost,
                share,
            };
            let result = job(place, &mut progress);
            if progress.reach(1.0).is_err() || results.send((place, result)).is_err() {
                return;
            }
        }
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        let spawn = |_: &usize| {
            let (sender, work) = (sender.clone(), &work);
            let worker = move || work(sender);
            thread::Builder::new().spawn_scoped(scope, worker).is_ok()
        };
        match (0..workers).take_while(spawn).count() {
            0 => work(sender),
            _ => drop(sender),
        }
        let mut results = Vec::new();
        loop {
            match receiver.recv_timeout(TICK) {
                Ok(result) => results.push(result),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            report((shared.add(0.0) / total).min(1.0))
                .inspect_err(|_| shared.is_stopped.store(true, Relaxed))?;
        }
        results.sort_by_key(|(place, _)| *place);
        Ok(results.into_iter().map(|(_, result)| result).collect())
    })
}
