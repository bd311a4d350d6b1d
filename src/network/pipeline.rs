//! Spreads a run over threads.
//!
//! A node needs only the words of the nodes before it, so batches of blocks pass through the nodes as
//! through a pipeline. Every node sees the same input in the same order however the work is spread,
//! and the accounting goes through the batches in order on the calling thread.
//!
//! On a shared medium a node needs the words of the nodes after it too, so all run on the calling thread.
//! They do on waveforms too.

use core::num::NonZero;
use core::panic::AssertUnwindSafe;
use std::collections::VecDeque;
use std::sync::{Mutex, mpsc};
use std::vec::Vec;
use std::{io, panic, thread};

use super::Report;
use super::accounting::Accounting;
use super::batch::{Batch, NodeBatch};
use super::engine::{Air, Disturbance, Runner};
use super::lockstep::Lockstep;
use crate::error::Result;

/// The most that a batch has: slots at one node, which are about half a millisecond's work; slots at
/// all nodes; and blocks.
const NODE_SLOTS: usize = 1 << 18;
const BATCH_SLOTS: usize = 1 << 22;
const BATCH_BLOCKS: usize = 1 << 11;

/// The most slots in all the batches that are under way.
const TOTAL_SLOTS: usize = 1 << 26;

/// Nodes differ in cost, so a thread needs several stages to choose from.
const STAGES_PER_THREAD: usize = 4;

/// The threads to use if the caller has named no number.
pub(super) fn all_cores() -> usize {
    thread::available_parallelism().map_or(1, NonZero::get)
}

/// Hands out batches, and takes them back in order.
struct Dispatcher<'a> {
    accounting: Accounting<'a>,
    nodes: usize,
    /// The blocks handed out.
    blocks: u64,
}

impl Dispatcher<'_> {
    fn launch(&mut self, batch: &mut Batch, blocks: usize) -> io::Result<()> {
        (batch.first, batch.blocks) = (self.blocks, blocks);
        batch.nodes.resize_with(self.nodes, NodeBatch::default);
        self.blocks += blocks as u64;
        // A slipping clock can run twice as fast, and a port's steps are up to two blocks ahead.
        let steps = 2 * (self.blocks - self.accounting.report.blocks) + 3;
        self.accounting.supply(batch, steps)
    }
}

/// Runs the nodes to their end, on up to `threads` threads beside the calling one.
pub(super) fn run(
    mut runners: Vec<Runner>,
    mut lockstep: Option<Lockstep>,
    accounting: Accounting<'_>,
    disturbance: Option<&mut Disturbance<'_>>,
    threads: impl FnOnce() -> usize,
) -> io::Result<Report> {
    let (block, nodes) = (accounting.report.block, runners.len());
    let most = match disturbance {
        // It may not leave this thread, and sees the links of one block before those of the next.
        Some(_) => 1,
        None => (NODE_SLOTS.min(BATCH_SLOTS / nodes) / block).clamp(1, BATCH_BLOCKS),
    };
    let mut threads = (disturbance.is_none() && lockstep.is_none()).then_some(threads);
    let (mut air, mut batch) = (Air::new(block, disturbance), Batch::default());
    let mut dispatcher = Dispatcher {
        accounting,
        nodes,
        blocks: 0,
    };
    // The batches start short, so a short run is over before any thread would have paid off.
    loop {
        let blocks = (dispatcher.blocks / 2).clamp(1, most as u64) as usize;
        dispatcher.launch(&mut batch, blocks)?;
        match &mut lockstep {
            Some(lockstep) => {
                lockstep.run(&mut runners, &mut batch, air.disturbance.as_deref_mut())?
            }
            None => run_stage(&mut runners, &mut batch, &mut air)?,
        }
        if !dispatcher.accounting.enter(&mut batch)? {
            break;
        }
        if let Some(threads) = threads.take_if(|_| 4 * blocks >= most)
            && run_on_threads(&mut runners, &mut dispatcher, most, threads())?
        {
            break;
        }
    }
    let mut accounting = dispatcher.accounting;
    for runner in runners {
        let mut notes = runner.finish(&mut accounting.report);
        notes.try_for_each(|note| accounting.record(note))?;
    }
    accounting.close()
}

fn run_stage(runners: &mut [Runner], batch: &mut Batch, air: &mut Air<'_, '_>) -> Result<()> {
    let mut runners = runners.iter_mut();
    runners.try_for_each(|runner| runner.run(batch, air))
}

/// Some nodes in a row, with a batch that is ready for them.
struct Task<'a> {
    stage: usize,
    runners: &'a mut [Runner],
    batch: Batch,
}

type Done<'a> = (Task<'a>, thread::Result<Result<()>>);

/// Runs the rest in batches of `blocks`. Returns `false`, and runs nothing, if threads are of no use
/// or not to be had.
fn run_on_threads(
    runners: &mut [Runner],
    dispatcher: &mut Dispatcher<'_>,
    blocks: usize,
    threads: usize,
) -> io::Result<bool> {
    let (block, nodes) = (dispatcher.accounting.report.block, runners.len());
    let batches = (threads.min(nodes) + 3).min(TOTAL_SLOTS / nodes / block / blocks);
    let threads = threads.min(nodes).min(batches);
    if threads < 2 {
        return Ok(false);
    }
    let stages = runners.chunks_mut(nodes.div_ceil(STAGES_PER_THREAD * threads));
    let (tasks, queue) = mpsc::channel::<Task<'_>>();
    let queue = Mutex::new(queue);
    thread::scope(|scope| {
        let (finished, done) = mpsc::channel();
        let spawn = |_: &usize| {
            let (queue, finished) = (&queue, finished.clone());
            let worker = move || work(queue, &finished, block);
            thread::Builder::new().spawn_scoped(scope, worker).is_ok()
        };
        if (0..threads).take_while(spawn).count() == 0 {
            return Ok(false);
        }
        let stages = stages.map(|runners| (Some(runners), VecDeque::new()));
        schedule(stages.collect(), tasks, &done, dispatcher, batches, blocks).map(|()| true)
    })
}

fn work<'a>(queue: &Mutex<mpsc::Receiver<Task<'a>>>, done: &mpsc::Sender<Done<'a>>, block: usize) {
    let mut air = Air::new(block, None);
    while let Some(mut task) = queue.lock().ok().and_then(|queue| queue.recv().ok()) {
        // A codebook of the caller's may panic, and the calling thread must not wait for ever.
        let run = || run_stage(task.runners, &mut task.batch, &mut air);
        let outcome = panic::catch_unwind(AssertUnwindSafe(run));
        if done.send((task, outcome)).is_err() {
            return;
        }
    }
}

/// Each stage has its nodes unless they are at work, and the batches that wait for them.
fn schedule<'a>(
    mut stages: Vec<(Option<&'a mut [Runner]>, VecDeque<Batch>)>,
    tasks: mpsc::Sender<Task<'a>>,
    done: &mpsc::Receiver<Done<'a>>,
    dispatcher: &mut Dispatcher<'_>,
    batches: usize,
    blocks: usize,
) -> io::Result<()> {
    const ALIVE: &str = "the workers outlive their queue";
    let mut free: Vec<_> = (0..batches).map(|_| Batch::default()).collect();
    let mut finished = None;
    loop {
        for (stage, (runners, waiting)) in stages.iter_mut().enumerate() {
            if let Some(runners) = runners.take_if(|_| !waiting.is_empty())
                && let Some(batch) = waiting.pop_front()
            {
                let task = Task {
                    stage,
                    runners,
                    batch,
                };
                tasks.send(task).expect(ALIVE);
            }
        }
        // The workers have their tasks before this thread does any work of its own.
        if let Some(mut batch) = finished.take() {
            if !dispatcher.accounting.enter(&mut batch)? {
                return Ok(());
            }
            free.push(batch);
        }
        if let Some(mut batch) = free.pop() {
            dispatcher.launch(&mut batch, blocks)?;
            stages[0].1.push_back(batch);
            continue;
        }
        let (task, outcome) = done.recv().expect(ALIVE);
        outcome.unwrap_or_else(|panic| panic::resume_unwind(panic))?;
        stages[task.stage].0 = Some(task.runners);
        match stages.get_mut(task.stage + 1) {
            Some((_, waiting)) => waiting.push_back(task.batch),
            None => finished = Some(task.batch),
        }
    }
}
