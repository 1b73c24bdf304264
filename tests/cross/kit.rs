//! The Windows archive, unpacked in a sandbox, and the means to build and run programs against it.

use std::{
    panic::{RefUnwindSafe, catch_unwind},
    path::{Path, PathBuf},
    process::Command,
};

use aulos_test_support::{
    artefacts::{profile_dir, root},
    process::run,
    sandbox::Sandbox,
};

const NAME: &str = concat!("aulos-", env!("CARGO_PKG_VERSION"), "-windows-x86_64");

pub struct Kit {
    pub sandbox: Sandbox,
}

impl Kit {
    pub fn new() -> Self {
        let sandbox = Sandbox::new();
        run(sandbox.command("unzip").arg("-q").arg(profile_dir().with_file_name(format!("{NAME}.zip"))));
        Self { sandbox }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.sandbox.file(NAME).join(name)
    }

    /// Where a program is put, beside the DLLs.
    pub fn exe(&self, source: &str) -> PathBuf {
        self.path("bin").join(Path::new(source).with_extension("exe").file_name().unwrap())
    }

    /// Builds a C file, named from the top of the checkout, with MinGW.
    pub fn compile(&self, source: &str, more: &[&str]) -> PathBuf {
        let mut command = self.sandbox.command("x86_64-w64-mingw32-gcc");
        command.args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-pedantic", "-I"]).arg(self.path("include"));
        run(command
            .arg(root().join(source))
            .arg("-o")
            .arg(self.exe(source))
            .arg("-L")
            .arg(self.path("lib"))
            .args(more));
        self.exe(source)
    }

    pub fn wine(&self, program: &Path) -> Command {
        let mut command = self.sandbox.command(root().join("scripts/wine"));
        // Wine keeps only 30 ms in the server otherwise, whatever a program asks for.
        command.env("PULSE_LATENCY_MSEC", "200").arg(program);
        command
    }
}

/// Wine's own thread between WASAPI and the server drops out when the machine is busy, so a test
/// that needs ten unbroken seconds gets three tries, each judged in full.
pub fn once_in_three_tries(test: impl Fn() + RefUnwindSafe) {
    if catch_unwind(&test).is_err() && catch_unwind(&test).is_err() {
        test();
    }
}
