//! A facility: the readers, their places and ranges. A [`Facility`] has always passed its checks.

mod antenna;
mod changes;
mod check;
mod entry;
mod file;
mod floor;
mod interference;
mod reader;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use rollcall_common::Epc;

pub use self::antenna::{Antenna, MAX_PORT};
use self::check::Fault;
pub use self::floor::{Drawing, Floor, MAX_DRAWING_BYTES};
pub(crate) use self::interference::for_each_interfering_pair;
pub use self::reader::{Point, Reader, ReaderId};
use crate::input::{InputError, quote, read_bytes, read_text};

/// The most readers that a facility may have.
pub const MAX_READERS: usize = 16_384;

/// The most pairs of readers that may interfere. It bounds a plan's memory, and admits 4,472 readers on one spot.
pub(crate) const MAX_INTERFERING_PAIRS: usize = 10_000_000;

/// In metres.
const DEFAULT_READ_RANGE: f64 = 6.0;

/// The interference range, where none is given, as a multiple of the read range.
const INTERFERENCE_FACTOR: f64 = 1.5;

/// Metres between neighbours in [`Facility::grid`].
const GRID_SPACING: f64 = 8.0;

/// The readers of one site.
#[derive(Debug, Clone)]
pub struct Facility {
    name: String,
    plain_tags: bool,
    readers: Vec<Reader>,
    floors: Vec<Floor>,
    indices: HashMap<ReaderId, usize>,
    former_indices: HashMap<ReaderId, usize>,
    /// The file, or whatever else errors should name.
    source: String,
    /// The line of each reader's ID; empty when there is no file.
    lines: Vec<usize>,
}

impl Facility {
    /// Reads a facility file.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(&path.display().to_string(), &read_text(path)?)
    }

    /// Parses the `text` of a facility file. Errors name `file`, and so does a facility that has no `name`. Drawings
    /// are read from beside `file`.
    pub fn parse(file: &str, text: &str) -> Result<Self, InputError> {
        let folder = Path::new(file).parent().unwrap_or(Path::new(""));
        Self::parse_with(file, text, |image| read_bytes(&folder.join(image), MAX_DRAWING_BYTES))
    }

    /// The same, with each floor's `image` from `drawing`.
    pub fn parse_with(
        file: &str,
        text: &str,
        drawing: impl Fn(&str) -> Result<Vec<u8>, InputError>,
    ) -> Result<Self, InputError> {
        file::parse(file, text, &drawing)
    }

    /// Puts reader `r{i}-{j}` at (4 + 8i, 4 + 8j), counting from zero, row by row, with the default ranges.
    pub fn grid(cols: u32, rows: u32) -> Result<Self, InputError> {
        let name = format!("{cols}x{rows} grid");
        let count = u64::from(cols) * u64::from(rows);
        if !(1..=MAX_READERS as u64).contains(&count) {
            let remedy = format!("Choose columns and rows that make from 1 to {MAX_READERS} readers.");
            return Err(InputError::new(name, None, format!("it would have {count} readers"), remedy));
        }
        let centre = |cell: u32| GRID_SPACING * (f64::from(cell) + 0.5);
        let interference_range = INTERFERENCE_FACTOR * DEFAULT_READ_RANGE;
        let reader =
            |i, j| Reader::at(&format!("r{i}-{j}"), centre(i), centre(j), DEFAULT_READ_RANGE, interference_range);
        Self::new(&name, (0..rows).flat_map(|j| (0..cols).map(move |i| reader(i, j))).collect())
    }

    /// Makes a facility of `readers`, with the checks that a file gets.
    pub fn new(name: &str, readers: Vec<Reader>) -> Result<Self, InputError> {
        Self::checked(name, readers).map_err(|fault| InputError::new(name, None, fault.cause, fault.remedy))
    }

    fn checked(name: &str, readers: Vec<Reader>) -> Result<Self, Fault> {
        let indices = check::readers(&readers)?;
        let former_indices = check::former_ids(&readers, &indices)?;
        let name = name.to_owned();
        Ok(Self {
            source: name.clone(),
            name,
            plain_tags: false,
            readers,
            floors: Vec::new(),
            indices,
            former_indices,
            lines: Vec::new(),
        })
    }

    /// Says whether some tags are commodity Gen2.
    #[must_use]
    pub fn with_plain_tags(self, plain_tags: bool) -> Self {
        Self { plain_tags, ..self }
    }

    /// What people call the site.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether some tags are commodity Gen2, which answer only ID reads.
    pub fn plain_tags(&self) -> bool {
        self.plain_tags
    }

    /// Every reader, enabled or not, in the file's order. A reader's place in this slice is its index.
    pub fn readers(&self) -> &[Reader] {
        &self.readers
    }

    /// The index of the reader with this ID.
    pub fn index_of(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    /// The index of the reader that has this ID, or had it formerly.
    pub fn resolve(&self, id: &str) -> Option<usize> {
        self.index_of(id).or_else(|| self.former_indices.get(id).copied())
    }

    /// What a reader that once had this ID is called today. An unknown ID stays as it is.
    pub fn present_id<'a>(&'a self, id: &'a str) -> &'a str {
        self.former_indices.get(id).map_or(id, |&index| self.readers[index].id.as_str())
    }

    /// The floors, in the file's order. If there are any, each antenna with a position is on one.
    pub fn floors(&self) -> &[Floor] {
        &self.floors
    }

    /// The index of the floor with this ID.
    pub(crate) fn floor_index(&self, id: Option<&str>) -> Option<usize> {
        self.floors.iter().position(|floor| Some(floor.id.as_str()) == id)
    }

    /// The zones of all readers and antennas.
    pub fn zones(&self) -> BTreeSet<&str> {
        self.readers.iter().flat_map(Reader::zones).collect()
    }

    /// The reference tags of all readers and antennas.
    pub fn references(&self) -> impl Iterator<Item = &Epc> {
        self.readers.iter().flat_map(Reader::references).map(|(_, epc)| epc)
    }

    /// Checks that every reader has a position, as a simulation needs.
    pub fn require_positions(&self) -> Result<(), InputError> {
        let Some(index) = self.readers.iter().position(|reader| reader.position.is_none()) else { return Ok(()) };
        Err(InputError::new(
            &self.source,
            self.lines.get(index).copied(),
            format!("reader {} has no position, which a simulation needs", quote(self.readers[index].id.as_str())),
            "Give it `x` and `y`, in metres.",
        ))
    }
}
