//! John Tromp's lambda diagrams.
//!
//! An abstraction is a horizontal bar. A variable is a line down from the bar that binds it, or from the top edge if it
//! is free. An application is a horizontal link between the leftmost lines of its function and its argument, and the
//! function's line continues below the link. This is `λf.λx.f x`:
//!
//! ```text
//! ╶┬───╴    the bar of λf
//! ╶┼──┬╴    the bar of λx
//!  ├──┘     the link of f x
//!  ╵
//! ```

use std::io::{self, Write};
use std::ops::Range;

use crate::values::dag::Shape;
use crate::values::term::{Term, View};
use crate::vectors::PushAll;

/// A term laid out on a grid, which has a column for each occurrence of a variable, and rows for the bars and links.
#[derive(Default)]
pub(super) struct Diagram {
    /// The row of each bar, and the columns that it spans. `links` has the same form.
    bars: Vec<(usize, Range<usize>)>,
    links: Vec<(usize, Range<usize>)>,
    /// For each column, the row of the bar at which its line starts (`None` if its variable is free), and the row at
    /// which the line ends.
    lines: Vec<(Option<usize>, usize)>,
    rows: usize,
}

/// A pending step of `Diagram::of`, which keeps a stack of its own so as not to recurse.
enum Task {
    /// Lay out a term that is under this many abstractions.
    Draw(Term, usize),
    /// Put a bar in this row, across the last finished part.
    Bar(usize),
    /// Join the last two finished parts as an application.
    Link,
}

/// The width of a column in text, in characters: its line, and one on each side for the end of a bar.
const COLUMN_WIDTH: usize = 3;
/// A lower bound on the bytes that a node adds to the SVG path. The shortest command is like `M20 0V15`, plus a
/// newline.
pub(super) const LEAST_SVG_BYTES_A_NODE: u64 = 9;

/// How much room a term takes on the grid.
#[derive(Clone, Copy)]
struct Extent {
    columns: u64,
    rows: u64,
    /// The total length of the rows, in columns. Each row is counted up to its rightmost line.
    cells: u64,
}

impl Extent {
    const OF_VARIABLE: Self = Self { columns: 1, rows: 0, cells: 0 };

    fn of_abstraction(Self { columns, rows, cells }: Self) -> Self {
        Self { columns, rows: rows + 1, cells: cells.saturating_add(columns) }
    }

    /// Every row spans all of the function's columns, since the argument's leftmost line comes down to the link.
    fn of_application(function: Self, argument: Self) -> Self {
        let rows = function.rows.max(argument.rows) + 1;
        let cells = function.columns.saturating_mul(rows).saturating_add(argument.cells);
        let columns = function.columns.saturating_add(argument.columns);
        Self { columns, rows, cells: cells.saturating_add(rows - argument.rows) }
    }
}

/// Returns the number of characters in the text diagram of `term`, without trailing spaces. That is a lower bound on
/// its bytes. Nothing is laid out, and a shared subterm is measured once.
pub(super) fn text_area(term: &Term) -> u64 {
    let extent = term.0.fold(
        |_| None,
        |_, shape| match shape {
            Shape::Unary(body) => Ok(Extent::of_abstraction(body)),
            Shape::Binary(function, argument) => Ok(Extent::of_application(function, argument)),
            _ => Ok(Extent::OF_VARIABLE),
        },
    );
    // The last row has only the leftmost line.
    extent.expect("measuring does not fail").cells.saturating_add(1).saturating_mul(COLUMN_WIDTH as u64)
}

impl Diagram {
    pub fn of(term: &Term) -> Self {
        let mut diagram = Self::default();
        let mut tasks = vec![Task::Draw(term.clone(), 0)];
        // For each finished part: its first column, and the first row under it.
        let mut parts: Vec<(usize, usize)> = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Draw(term, depth) => match term.view() {
                    View::Index(index) => {
                        parts.push((diagram.lines.len(), depth));
                        diagram.lines.push((depth.checked_sub(index as usize + 1), 0));
                    }
                    View::Abs(body) => tasks.push_all([Task::Bar(depth), Task::Draw(body, depth + 1)]),
                    View::App(function, argument) => {
                        tasks.push_all([Task::Link, Task::Draw(argument, depth), Task::Draw(function, depth)])
                    }
                },
                Task::Bar(row) => {
                    diagram.bars.push_all(parts.last().map(|&(first, _)| (row, first..diagram.lines.len())))
                }
                Task::Link => {
                    if let (Some((right, below)), Some((left, row))) = (parts.pop(), parts.last_mut()) {
                        *row = below.max(*row) + 1;
                        diagram.lines[right].1 = *row - 1;
                        diagram.links.push((*row - 1, *left..right + 1));
                    }
                }
            }
        }
        (diagram.lines[0].1, diagram.rows) = (parts[0].1, parts[0].1 + 1);
        diagram
    }

    pub fn write_svg(&self, out: &mut dyn Write) -> io::Result<()> {
        let (x, y) = (|column: usize| 20 + 20 * column, |row: usize| 15 + 10 * row);
        super::begin_svg(out, x(self.lines.len()), y(self.rows) + 5)?;
        writeln!(out, r#"<path fill="none" stroke="black" stroke-width="5" stroke-linecap="square" d=""#)?;
        for (row, columns) in &self.bars {
            writeln!(out, "M{} {}H{}", x(columns.start) - 5, y(*row), x(columns.end - 1) + 5)?;
        }
        for (row, columns) in &self.links {
            writeln!(out, "M{} {}H{}", x(columns.start), y(*row), x(columns.end - 1))?;
        }
        for (column, &(top, bottom)) in self.lines.iter().enumerate() {
            writeln!(out, "M{} {}V{}", x(column), top.map_or(0, y), y(bottom))?;
        }
        writeln!(out, "\"/>\n</svg>")
    }

    pub fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        const LEFT: u8 = 1;
        const RIGHT: u8 = 2;
        const UP: u8 = 4;
        const DOWN: u8 = 8;
        /// Indexed by the set of directions in which lines leave a cell.
        const PIECES: [char; 16] = [' ', '╴', '╶', '─', '╵', '┘', '└', '┴', '╷', '┐', '┌', '┬', '│', '┤', '├', '┼'];
        let middle = |column: usize| COLUMN_WIDTH * column + 1;
        // A row is only as long as what is drawn in it, so the grid takes no more than the text's area.
        let mut grid = vec![Vec::<u8>::new(); self.rows];
        let mut draw = |row: usize, cell: usize, direction: u8| {
            let row = &mut grid[row];
            row.resize(row.len().max(cell + 1), 0);
            row[cell] |= direction;
        };
        for (column, &(top, bottom)) in self.lines.iter().enumerate().rev() {
            if top.is_none() {
                draw(0, middle(column), UP);
            }
            for row in top.unwrap_or(0)..bottom {
                draw(row, middle(column), DOWN);
                draw(row + 1, middle(column), UP);
            }
        }
        let bars =
            self.bars.iter().map(|(row, columns)| (*row, middle(columns.start) - 1..middle(columns.end - 1) + 1));
        let links = self.links.iter().map(|(row, columns)| (*row, middle(columns.start)..middle(columns.end - 1)));
        for (row, cell) in bars.chain(links).flat_map(|(row, cells)| cells.map(move |cell| (row, cell))) {
            draw(row, cell, RIGHT);
            draw(row, cell + 1, LEFT);
        }
        let line = |row: &[u8]| row.iter().map(|&cell| PIECES[usize::from(cell)]).collect::<String>();
        grid.iter().try_for_each(|row| writeln!(out, "{}", line(row)))
    }
}
