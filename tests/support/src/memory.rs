//! Finding memory errors and leaks in C programs.

use std::{path::Path, process::Command};

use crate::{artefacts::root, sandbox::Sandbox};

/// A command that runs `program` under valgrind, and fails on any memory error or leak.
pub fn valgrind(sandbox: &Sandbox, program: &Path) -> Command {
    let mut command = sandbox.command("valgrind");
    command.args(["--quiet", "--error-exitcode=99", "--fair-sched=yes", "--read-inline-info=no", "--leak-check=full"]);
    command
        .args(["--show-leak-kinds=definite,indirect,possible", "--errors-for-leak-kinds=definite,indirect,possible"]);
    command.arg(format!("--suppressions={}", root().join("tests/support/valgrind.supp").display())).arg(program);
    command
}

/// Turns off the caches that make glibc's `mallinfo2` count freed memory as used.
pub fn count_heap_exactly(command: &mut Command) -> &mut Command {
    let tunables = "glibc.malloc.tcache_count=0:glibc.malloc.arena_max=1:glibc.pthread.stack_cache_size=0";
    command.env("GLIBC_TUNABLES", tunables)
}
