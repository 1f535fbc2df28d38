//! Where a result goes: standard output, or a file.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;

pub struct Target(Option<PathBuf>);

impl Target {
    /// Checks the path before any work is done. It must not be one of the command's `inputs`, and nothing `binary`
    /// goes to a terminal.
    pub fn new<'a>(
        path: Option<&Path>,
        binary: bool,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Self, Failure> {
        let Some(path) = path else {
            let refused = binary && io::stdout().is_terminal();
            return if refused {
                Err(Failure::bad_input("a workbook cannot be shown here; give --output FILE.xlsx"))
            } else {
                Ok(Self(None))
            };
        };
        let refuse = |cause: String| Failure::bad_input(format!("{}: {cause}; choose another path", path.display()));
        if let Ok(target) = path.canonicalize()
            && inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == target))
        {
            return Err(refuse("it is an input of this command, and would be overwritten".into()));
        }
        let is_new = path.symlink_metadata().is_err();
        File::options()
            .append(true)
            .create(true)
            .open(path)
            .map_err(|error| refuse(format!("cannot write it: {error}")))?;
        // If the command then fails, an empty file must not pass for a result.
        is_new.then(|| std::fs::remove_file(path)).transpose()?;
        Ok(Self(Some(path.into())))
    }

    /// A file of text, if the user asked for one.
    pub fn optional<'a>(
        path: Option<&Path>,
        inputs: impl IntoIterator<Item = &'a Path>,
    ) -> Result<Option<Self>, Failure> {
        path.map(|path| Self::new(Some(path), false, inputs)).transpose()
    }

    pub fn write(&self, print: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let Some(path) = &self.0 else { return super::to_stdout(print) };
        let written =
            File::create(path).map(BufWriter::new).and_then(|mut out| print(&mut out).and_then(|()| out.flush()));
        written.map_err(|error| Failure::failed(format!("{}: {error}", path.display())))
    }
}
