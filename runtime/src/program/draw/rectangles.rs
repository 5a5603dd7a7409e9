//! S-expressions as nested rectangles, in the manner of Chris Pressey's pictures of Pixley.
//!
//! A list is a frame around its items, which fill rows as words fill lines. A symbol is a tile with its name on it
//! and a colour of its own.

use std::collections::HashMap;
use std::io::{self, Write};
use std::ops::Range;

use crate::values::sexp::Sexp;
use crate::vectors::{MapBoth, PushAll};

/// The items of a list wrap to a new row beyond this width. All lengths are in SVG pixels.
const ROW_WIDTH: usize = 680;
const GAP: usize = 3;
const TILE_HEIGHT: usize = 16;
const LETTER_WIDTH: usize = 7;
const COLOURS: [&str; 10] =
    ["#f4a6a0", "#f7d488", "#a8d8a8", "#9fd0ee", "#cdb4f0", "#f9bde0", "#a0e6dc", "#e3c9a8", "#d6e685", "#c8ced6"];

/// A lower bound on the SVG for one pair: the pair's head is drawn as a rectangle, and no `<rect … />` is shorter.
const LEAST_BYTES_A_PAIR: u64 = 64;

/// Returns a lower bound on the bytes of the picture of `value`, without laying it out.
pub(super) fn least_bytes(value: &Sexp) -> u64 {
    LEAST_BYTES_A_PAIR * u64::from(value.size() / 2)
}

/// The frame of a list, or the tile of a symbol if it has a `label`. `children` are indices into the layout.
#[derive(Default)]
struct Rectangle {
    label: Option<String>,
    children: Range<usize>,
    /// The width and the height. The top left `corner` has its coordinates in the same order.
    size: [usize; 2],
    corner: [usize; 2],
}

/// Returns the rectangles of `value` in breadth-first order, so each comes after its parent. Sizes and relative corners
/// are computed from the leaves up, and then absolute corners from the root down.
fn lay_out(value: &Sexp) -> Vec<Rectangle> {
    // `None` stands for the dot before the last tail of a list.
    let (mut values, mut rectangles) = (vec![Some(value.clone())], Vec::new());
    while let Some(value) = values.get(rectangles.len()).cloned() {
        let Some(value) = value else {
            rectangles.push(Rectangle { label: Some(".".to_owned()), ..Rectangle::default() });
            continue;
        };
        let (first, mut items) = (values.len(), value.iter());
        values.push_all(items.by_ref().map(Some));
        if values.len() > first && !items.rest().is_nil() {
            values.push_all([None, Some(items.rest().clone())]);
        }
        let label = value.as_symbol().map(|_| value.to_string());
        rectangles.push(Rectangle { label, children: first..values.len(), ..Rectangle::default() });
    }
    for n in (0..rectangles.len()).rev() {
        let (mut corner, mut size) = ([GAP; 2], [TILE_HEIGHT / 2; 2]);
        for child in rectangles[n].children.clone() {
            let [width, height] = rectangles[child].size;
            if corner[0] > GAP && corner[0] + width > ROW_WIDTH {
                corner = [GAP, size[1]];
            }
            rectangles[child].corner = corner;
            corner[0] += width + GAP;
            size = [size[0].max(corner[0]), size[1].max(corner[1] + height + GAP)];
        }
        let tile = |label: &String| [LETTER_WIDTH * label.chars().count() + 2 * GAP, TILE_HEIGHT];
        rectangles[n].size = rectangles[n].label.as_ref().map_or(size, tile);
    }
    rectangles[0].corner = [GAP; 2];
    for n in 0..rectangles.len() {
        for child in rectangles[n].children.clone() {
            rectangles[child].corner =
                [0, 1].map_both(|axis| rectangles[n].corner[axis] + rectangles[child].corner[axis]);
        }
    }
    rectangles
}

pub(super) fn write_svg(value: &Sexp, out: &mut dyn Write) -> io::Result<()> {
    let rectangles = lay_out(value);
    super::begin_svg(out, rectangles[0].size[0] + 2 * GAP, rectangles[0].size[1] + 2 * GAP)?;
    writeln!(out, r#"<g font-family="monospace" font-size="11" text-anchor="middle">"#)?;
    let mut colours: HashMap<&str, &str> = HashMap::new();
    for Rectangle { label, size: [width, height], corner: [x, y], .. } in &rectangles {
        write!(out, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" "#)?;
        let Some(label) = label else {
            writeln!(out, r##"fill="#456" fill-opacity="0.04" stroke="#567"/>"##)?;
            continue;
        };
        let next = COLOURS[colours.len() % COLOURS.len()];
        let colour = colours.entry(label).or_insert(next);
        writeln!(
            out,
            r#"fill="{colour}"/><text x="{}" y="{}">{}</text>"#,
            x + width / 2,
            y + height - 4,
            escaped(label)
        )?;
    }
    writeln!(out, "</g>\n</svg>")
}

/// Escapes `label` as XML text. A label has no control characters, but may have U+FFFE or U+FFFF, which XML also
/// forbids.
fn escaped(label: &str) -> String {
    label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
