//! Finds the areas of each floor that no enabled antenna reaches, seen from above, on a grid of bounded size.

use std::ops::Range;

use crate::facility::{Drawing, Facility, Point};

/// In metres. A grid is never finer.
const FINEST_CELL: f64 = 0.1;
/// The most cells along one side of a floor.
const MOST_ACROSS: usize = 512;
/// The most cells of all floors together.
const MOST_CELLS: usize = 4_000_000;
/// The most rows that all antennas together may cross.
const MOST_CROSSINGS: usize = 50_000_000;
const MOST_GAPS: usize = 10;

/// How much of one floor is in reach: of its drawing, or else of the rectangle around its antennas.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Coverage {
    /// The floor's ID, if the facility has floors.
    pub floor: Option<String>,
    /// The square metres that were looked at.
    pub area: f64,
    /// How many of them no antenna reaches.
    pub uncovered_area: f64,
    /// The largest gaps, largest first.
    pub gaps: Vec<Gap>,
    /// How many gaps there are in all.
    pub gap_count: usize,
    is_of_drawing: bool,
    pub(crate) grid: Grid,
    /// The uncovered cells, as a row and a run of columns.
    pub(crate) strips: Vec<(usize, Range<usize>)>,
}

/// One connected area that no antenna reaches.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// In square metres.
    pub area: f64,
    /// The least and the most `x` in it.
    pub x: [f64; 2],
    /// The least and the most `y` in it.
    pub y: [f64; 2],
    /// The `x` and `y` in it that are about the farthest from any antenna's reach.
    pub worst: [f64; 2],
}

/// One side of a grid.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Axis {
    pub start: f64,
    /// The length of a cell.
    pub step: f64,
    cells: usize,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Grid {
    pub x: Axis,
    pub y: Axis,
}

struct Disc {
    centre: Point,
    radius: f64,
    is_enabled: bool,
}

impl Coverage {
    /// The totals, as a sentence.
    pub fn in_words(&self) -> String {
        let floor = self.floor.as_ref().map_or(String::new(), |id| format!("On floor {id}, "));
        let whole = if self.is_of_drawing { "of the drawing" } else { "between the outermost antennas" };
        let whole = format!("the {:.1} m² {whole}", self.area);
        let uncovered = self.uncovered_area;
        let count = self.gap_count;
        let sentence = match count {
            0 => format!("antennas cover all of {whole}."),
            1 => format!("antennas leave {uncovered:.1} of {whole} uncovered."),
            2..=MOST_GAPS => format!("antennas leave {uncovered:.1} of {whole} uncovered, in {count} gaps."),
            _ => format!("antennas leave {uncovered:.1} of {whole} uncovered. These are the largest of {count} gaps."),
        };
        if floor.is_empty() { sentence[..1].to_uppercase() + &sentence[1..] } else { floor + &sentence }
    }
}

impl Gap {
    /// The headings of [`Gap::cells`].
    pub const HEADINGS: [&str; 4] = ["Gap", "Along x", "Along y", "Worst at"];

    /// Its figures, for a table.
    pub fn cells(&self) -> [String; 4] {
        let span = |[least, most]: [f64; 2]| format!("{least:.1} to {most:.1}");
        let worst = format!("{:.1}, {:.1}", self.worst[0], self.worst[1]);
        [format!("{:.1} m²", self.area), span(self.x), span(self.y), worst]
    }
}

pub(super) fn of(facility: &Facility) -> Vec<Coverage> {
    let floors = facility.floors();
    let mut discs: Vec<Vec<Disc>> = (0..floors.len().max(1)).map(|_| Vec::new()).collect();
    for reader in facility.readers() {
        for antenna in reader.fields().iter() {
            let Some(centre) = antenna.position else { continue };
            let floor = facility.floor_index(antenna.floor.as_deref()).unwrap_or(0);
            discs[floor].push(Disc { centre, radius: antenna.read_range, is_enabled: reader.enabled });
        }
    }
    let antennas: usize = discs.iter().map(Vec::len).sum();
    let across = MOST_ACROSS.min((MOST_CELLS / discs.len()).isqrt()).min(MOST_CROSSINGS / antennas.max(1));

    let mut coverage = Vec::new();
    for (index, discs) in discs.iter().enumerate() {
        let floor = floors.get(index);
        let drawing = floor.and_then(|floor| floor.drawing.as_ref());
        let Some(grid) = Grid::over(drawing, discs, across) else { continue };
        let is_open = grid.open_cells(discs);
        let strips = grid.strips(&is_open);
        let mut gaps = grid.gaps(is_open);
        gaps.sort_by(|first, second| second.area.total_cmp(&first.area));
        let uncovered_area = gaps.iter().fold(0.0, |sum, gap| sum + gap.area);
        let gap_count = gaps.len();
        gaps.truncate(MOST_GAPS);
        coverage.push(Coverage {
            floor: floor.map(|floor| floor.id.clone()),
            area: grid.area(grid.x.cells * grid.y.cells),
            uncovered_area,
            gaps,
            gap_count,
            is_of_drawing: drawing.is_some(),
            grid,
            strips,
        });
    }
    coverage
}

impl Axis {
    /// `None` if the values span no length.
    fn around(values: impl Iterator<Item = f64> + Clone, most_cells: usize) -> Option<Self> {
        let start = values.clone().reduce(f64::min)?;
        let length = values.reduce(f64::max)? - start;
        let cells = ((length / FINEST_CELL).round() as usize).min(most_cells);
        (cells > 0).then(|| Self { start, step: length / cells as f64, cells })
    }

    fn edge(&self, cell: usize) -> f64 {
        self.start + self.step * cell as f64
    }

    fn centre(&self, cell: usize) -> f64 {
        self.edge(cell) + self.step / 2.0
    }

    /// The cells whose centres are within `reach` of `middle`.
    fn within(&self, middle: f64, reach: f64) -> Range<usize> {
        let place = |value: f64| (value - self.start) / self.step - 0.5;
        let end = ((place(middle + reach).floor() + 1.0) as usize).min(self.cells);
        (place(middle - reach).ceil() as usize).min(end)..end
    }
}

impl Grid {
    fn over(drawing: Option<&Drawing>, discs: &[Disc], across: usize) -> Option<Self> {
        let corners: Vec<[f64; 2]> = match drawing {
            Some(drawing) => vec![[0.0, 0.0], [drawing.width, drawing.depth]],
            None => discs.iter().map(|disc| [disc.centre.x, disc.centre.y]).collect(),
        };
        let axis = |along: usize| Axis::around(corners.iter().map(move |corner| corner[along]), across);
        let grid = Self { x: axis(0)?, y: axis(1)? };
        grid.area(grid.x.cells * grid.y.cells).is_finite().then_some(grid)
    }

    fn area(&self, cells: usize) -> f64 {
        cells as f64 * self.x.step * self.y.step
    }

    /// For each cell, row by row, whether its centre is out of reach.
    fn open_cells(&self, discs: &[Disc]) -> Vec<bool> {
        let columns = self.x.cells;
        // At each cell, how many more discs begin than end. A disc then costs a step a row, and not a step a cell.
        let mut changes = vec![0i32; columns * self.y.cells + 1];
        for disc in discs.iter().filter(|disc| disc.is_enabled) {
            for row in self.y.within(disc.centre.y, disc.radius) {
                let rise = self.y.centre(row) - disc.centre.y;
                let half_chord = (disc.radius * disc.radius - rise * rise).max(0.0).sqrt();
                let covered = self.x.within(disc.centre.x, half_chord);
                changes[row * columns + covered.start] += 1;
                changes[row * columns + covered.end] -= 1;
            }
        }
        changes.pop();
        let mut depth = 0;
        let is_open = |change: i32| {
            depth += change;
            depth == 0
        };
        changes.into_iter().map(is_open).collect()
    }

    fn strips(&self, is_open: &[bool]) -> Vec<(usize, Range<usize>)> {
        let mut strips = Vec::new();
        for (row, cells) in is_open.chunks(self.x.cells).enumerate() {
            let mut start = 0;
            for run in cells.chunk_by(|left, right| left == right) {
                if run[0] {
                    strips.push((row, start..start + run.len()));
                }
                start += run.len();
            }
        }
        strips
    }

    /// The cells beside one, each with its distance.
    fn beside(&self, cell: usize) -> impl Iterator<Item = (usize, f64)> {
        let columns = self.x.cells;
        let column = cell % columns;
        let sides = [
            (column > 0).then(|| (cell - 1, self.x.step)),
            (column + 1 < columns).then_some((cell + 1, self.x.step)),
            (cell >= columns).then(|| (cell - columns, self.y.step)),
            (cell / columns + 1 < self.y.cells).then_some((cell + columns, self.y.step)),
        ];
        sides.into_iter().flatten()
    }

    /// For each cell, how far it is along the rows and columns to one that is covered.
    fn distances(&self, is_open: &[bool]) -> Vec<f64> {
        let mut distances: Vec<f64> = is_open.iter().map(|&open| if open { f64::INFINITY } else { 0.0 }).collect();
        let cells = 0..is_open.len();
        for cell in cells.clone().chain(cells.rev()).filter(|&cell| is_open[cell]) {
            let ways = self.beside(cell).map(|(other, step)| distances[other] + step);
            distances[cell] = ways.fold(distances[cell], f64::min);
        }
        distances
    }

    fn gaps(&self, mut is_open: Vec<bool>) -> Vec<Gap> {
        let distances = self.distances(&is_open);
        let mut gaps = Vec::new();
        for first in 0..is_open.len() {
            if !std::mem::take(&mut is_open[first]) {
                continue;
            }
            let mut cells = vec![first];
            let mut visited = 0;
            while let Some(&cell) = cells.get(visited) {
                let others = self.beside(cell).map(|(other, _)| other);
                cells.extend(others.filter(|&other| std::mem::take(&mut is_open[other])));
                visited += 1;
            }
            gaps.push(self.gap(&cells, &distances));
        }
        gaps
    }

    fn gap(&self, cells: &[usize], distances: &[f64]) -> Gap {
        let mut x = [f64::MAX, f64::MIN];
        let mut y = x;
        let mut worst = [0.0; 2];
        let mut farthest = 0.0;
        for &cell in cells {
            let column = cell % self.x.cells;
            let row = cell / self.x.cells;
            x = [x[0].min(self.x.edge(column)), x[1].max(self.x.edge(column + 1))];
            y = [y[0].min(self.y.edge(row)), y[1].max(self.y.edge(row + 1))];
            if distances[cell] >= farthest {
                farthest = distances[cell];
                worst = [self.x.centre(column), self.y.centre(row)];
            }
        }
        Gap { area: self.area(cells.len()), x, y, worst }
    }
}
