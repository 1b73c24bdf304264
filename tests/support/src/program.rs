//! C programs that are written for SDL, to be run on it and on a drop-in.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
    process::Command,
};

use crate::{
    artefacts::{c_compiler, profile_dir},
    memory::valgrind,
    process::run,
    respell::copy_as_sdl,
    sandbox::Sandbox,
};

/// A compiled program, in a sandbox of its own.
#[derive(Debug)]
pub struct Program {
    /// Where it runs.
    pub sandbox: Sandbox,
    /// The file.
    pub path: PathBuf,
    drop_in: PathBuf,
}

impl Program {
    /// Compiles `NAME.c` of `folder`, or else the C API's test of that name under SDL's names.
    #[track_caller]
    pub fn compile(folder: &Path, name: &str, flags: impl IntoIterator<Item = OsString>, drop_in: PathBuf) -> Self {
        let (sandbox, file) = (Sandbox::new(), format!("{name}.c"));
        let source = if folder.join(&file).exists() { folder.join(file) } else { copy_as_sdl(&file, &sandbox) };
        for header in ["check.h", "trace.h"] {
            copy_as_sdl(header, &sandbox);
        }
        let path = sandbox.file(name);
        let mut compile = c_compiler(&source, &path);
        compile.arg("-I").arg(sandbox.path());
        compile.arg("-L").arg(profile_dir()).args(["-Xlinker", "-rpath", "-Xlinker"]).arg(profile_dir());
        run(compile.args(flags).args(["-lm", "-pthread"]));
        Self { sandbox, path, drop_in }
    }

    /// Runs it as it was linked.
    pub fn command(&self) -> Command {
        self.sandbox.command(&self.path)
    }

    /// Runs it with the drop-in named by the variable.
    pub fn with(&self, variable: &str) -> Command {
        let mut command = self.command();
        command.env(variable, &self.drop_in);
        command
    }

    /// [`with`](Self::with), failing on any memory error or leak.
    pub fn under_valgrind(&self, variable: &str) -> Command {
        let mut command = valgrind(&self.sandbox, &self.path);
        command.env(variable, &self.drop_in);
        command
    }
}
