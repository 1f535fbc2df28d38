//! `rollcall completions` and `rollcall man-pages`.

use std::path::Path;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::args::Cli;
use crate::failure::Failure;
use crate::print;

pub fn completions(shell: Shell) -> Result<(), Failure> {
    // The generator panics if its output is closed, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rollcall", &mut script);
    print::to_stdout(|out| out.write_all(&script))
}

pub fn man_pages(folder: &Path) -> Result<(), Failure> {
    let written = std::fs::create_dir_all(folder).and_then(|()| clap_mangen::generate_to(Cli::command(), folder));
    written.map_err(|error| Failure::bad_input(format!("{}: {error}; choose another folder", folder.display())))
}
