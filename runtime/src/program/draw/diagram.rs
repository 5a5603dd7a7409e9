//! John Tromp's lambda diagrams.
//!
//! An abstraction is a horizontal bar. A variable is a line down from the bar that binds it, or from the top edge if
//! it is free. An application links the leftmost lines of its two sides, and the left one goes on down.

use std::io::{self, Write};
use std::ops::Range;

use crate::values::term::{Term, View};

/// On a grid with a column for each variable and a row for each bar or link.
#[derive(Default)]
pub(super) struct Diagram {
    /// Each with its row and the columns that it spans.
    bars: Vec<(usize, Range<usize>)>,
    links: Vec<(usize, Range<usize>)>,
    /// For each column, the row of the bar at which its line starts, and the row at which it ends.
    lines: Vec<(Option<usize>, usize)>,
    rows: usize,
}

enum Task {
    Draw(Term, usize),
    Bar(usize),
    Link,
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
                    View::Abs(body) => tasks.extend([Task::Bar(depth), Task::Draw(body, depth + 1)]),
                    View::App(function, argument) => {
                        tasks.extend([Task::Link, Task::Draw(argument, depth), Task::Draw(function, depth)])
                    }
                },
                Task::Bar(row) => {
                    diagram.bars.extend(parts.last().map(|&(first, _)| (row, first..diagram.lines.len())))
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

    /// The characters of the picture as text.
    pub fn area(&self) -> u64 {
        (3 * self.lines.len() as u64).saturating_mul(self.rows as u64)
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
        const PIECES: [char; 16] = [' ', '╴', '╶', '─', '╵', '┘', '└', '┴', '╷', '┐', '┌', '┬', '│', '┤', '├', '┼'];
        let width = 3 * self.lines.len();
        let mut grid = vec![0_u8; width * self.rows];
        let bars = self.bars.iter().map(|(row, columns)| (row, 3 * columns.start..3 * columns.end - 1));
        let links = self.links.iter().map(|(row, columns)| (row, 3 * columns.start + 1..3 * columns.end - 2));
        for cell in bars.chain(links).flat_map(|(row, cells)| cells.map(move |cell| row * width + cell)) {
            grid[cell] |= RIGHT;
            grid[cell + 1] |= LEFT;
        }
        for (column, &(top, bottom)) in self.lines.iter().enumerate() {
            grid[3 * column + 1] |= if top.is_none() { UP } else { 0 };
            for cell in (top.unwrap_or(0)..bottom).map(|row| row * width + 3 * column + 1) {
                grid[cell] |= DOWN;
                grid[cell + width] |= UP;
            }
        }
        let line = |row: &[u8]| row.iter().map(|&cell| PIECES[usize::from(cell)]).collect::<String>();
        grid.chunks(width).try_for_each(|row| writeln!(out, "{}", line(row).trim_end()))
    }
}
