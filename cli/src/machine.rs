//! What this machine, or the container around this process, has to give.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Failure, Result};

/// GMP and FLINT put large temporaries on the stack.
pub(crate) const STACK_BYTES: usize = 16 << 20;

/// Where the system does not say.
const ASSUMED_MEMORY: u64 = 8 << 30;

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(crate) fn pool(threads: Option<u16>) -> Result<Arc<ThreadPool>> {
    let builder = |name: &'static str| {
        ThreadPoolBuilder::new()
            .num_threads(threads.map_or_else(cores, usize::from))
            .stack_size(STACK_BYTES)
            .thread_name(move |number| format!("{name}-{number}"))
    };
    // Planning runs on the global pool, so that it need not wait, and is held to the same size.
    let _ = builder("plan").build_global();
    let pool = builder("compute").build();
    pool.map(Arc::new)
        .map_err(|error| Failure::Other(format!("cannot start threads: {error}")))
}

/// Three quarters of the memory, or of the tightest control group's limit.
pub(crate) fn usable_memory() -> u64 {
    let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
    let installed = read(Path::new("/proc/meminfo")).lines().find_map(|line| {
        let kibibytes: u64 = line
            .strip_prefix("MemTotal:")?
            .split_whitespace()
            .next()?
            .parse()
            .ok()?;
        Some(kibibytes << 10)
    });
    let mut memory = installed.unwrap_or(ASSUMED_MEMORY);
    for line in read(Path::new("/proc/self/cgroup")).lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for group in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = read(&Path::new(root).join(group).join(file));
            memory = memory.min(limit.trim().parse().unwrap_or(u64::MAX));
        }
    }
    memory / 4 * 3
}

pub(crate) fn host_name() -> String {
    fs::read_to_string("/proc/sys/kernel/hostname")
        .unwrap_or_default()
        .trim()
        .to_owned()
}
