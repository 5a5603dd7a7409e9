//! S-expressions as nested rectangles, in the manner of Chris Pressey's pictures of Pixley.
//!
//! A list is a frame around its items, laid out across or down, whichever comes nearer to the shape of a page. A
//! symbol is a tile with its name on it and a colour of its own.

use std::collections::HashMap;
use std::io::{self, Write};

use metacircular_runtime::Sexp;

const GAP: usize = 3;
const TILE_HEIGHT: usize = 16;
const LETTER_WIDTH: usize = 7;
const COLOURS: [&str; 10] =
    ["#f4a6a0", "#f7d488", "#a8d8a8", "#9fd0ee", "#cdb4f0", "#f9bde0", "#a0e6dc", "#e3c9a8", "#d6e685", "#c8ced6"];

/// Boxes are listed each after its parent.
#[derive(Default)]
struct Rectangle {
    label: Option<String>,
    children: Vec<usize>,
    /// Indexed by axis: across, then down.
    size: [usize; 2],
    corner: [usize; 2],
    axis: usize,
}

fn lay_out(value: &Sexp) -> Vec<Rectangle> {
    let (mut values, mut rectangles) = (vec![value.clone()], Vec::new());
    while let Some(value) = values.get(rectangles.len()).cloned() {
        let (first, mut items) = (values.len(), value.iter());
        values.extend(items.by_ref());
        if values.len() > first && !items.rest().is_nil() {
            values.extend([Sexp::symbol("."), items.rest().clone()]);
        }
        let label = value.as_symbol().map(|_| value.to_string());
        rectangles.push(Rectangle { label, children: (first..values.len()).collect(), ..Rectangle::default() });
    }
    for n in (0..rectangles.len()).rev() {
        let along = |axis: usize| {
            let sizes = |axis: usize| {
                rectangles[n].children.iter().map(|&child| rectangles[child].size[axis] + GAP).collect::<Vec<_>>()
            };
            let size = [0, 1].map(|side| {
                if side == axis { sizes(side).into_iter().sum() } else { sizes(side).into_iter().max().unwrap_or(0) }
            });
            (size.map(|side| (side + GAP).max(TILE_HEIGHT / 2)), axis)
        };
        (rectangles[n].size, rectangles[n].axis) = match &rectangles[n].label {
            Some(label) => ([LETTER_WIDTH * label.chars().count() + 2 * GAP, TILE_HEIGHT], 0),
            None => std::cmp::min_by_key(along(0), along(1), |([width, height], _)| 2 * width + 5 * height),
        };
    }
    rectangles[0].corner = [GAP; 2];
    for n in 0..rectangles.len() {
        let (mut corner, axis) = (rectangles[n].corner.map(|side| side + GAP), rectangles[n].axis);
        for child in std::mem::take(&mut rectangles[n].children) {
            rectangles[child].corner = corner;
            corner[axis] += rectangles[child].size[axis] + GAP;
        }
    }
    rectangles
}

pub fn write_svg(value: &Sexp, out: &mut dyn Write) -> io::Result<()> {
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

/// `label` as XML text. It has no control characters, but may have the two others that XML forbids.
fn escaped(label: &str) -> String {
    label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}
