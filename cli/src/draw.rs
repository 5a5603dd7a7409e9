//! `mci draw`: choosing the kind of picture from the output's name, and refusing a picture that is too large to view.

use std::io;
use std::path::Path;

use metacircular::{ErrorKind, Options, Picture, Program};

use crate::arguments;
use crate::failure::{Failure, Result};
use crate::output;
use crate::progress::watch;

/// The extensions of image formats that `mci` cannot write. An output with one is refused, unless `--format` is given.
const OTHER_FORMATS: &str =
    "apng avif bmp dot emf eps gif heic ico jpeg jpg jxl pbm pdf pgm png ppm ps psd svgz tex tga tif tiff webp wmf";

/// The largest picture that is drawn without `--large`. As text, 1 MiB is some hundred screens.
const VIEWABLE_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Size {
    /// Up to [`VIEWABLE_BYTES`].
    Viewable,
    Any,
}

pub fn picture(format: Option<arguments::Picture>, path: Option<&Path>) -> Result<Picture> {
    let extension = path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    match format {
        Some(arguments::Picture::Text) => Ok(Picture::Text),
        Some(arguments::Picture::Svg) => Ok(Picture::Svg),
        None if extension == "svg" => Ok(Picture::Svg),
        None if OTHER_FORMATS.split(' ').any(|other| other == extension) => {
            Err(Failure::usage(format!("cannot draw a .{extension} file; use .svg, or .txt for a lambda term")))
        }
        None => Ok(Picture::Auto),
    }
}

pub fn draw(program: &Program, picture: Picture, size: Size, path: Option<&Path>, options: &Options) -> Result<()> {
    if size == Size::Any {
        return output::write(path, |output| program.draw(picture, options, output));
    }
    let too_large =
        || Failure::usage("the picture would take more than 1 MiB, too much to look at; `mci draw --large` draws it");
    if program.least_bytes_drawn(picture) > VIEWABLE_BYTES as u64 {
        return Err(too_large());
    }
    // The estimate is only a lower bound, so draw into a fixed buffer first. An I/O error means that it is full.
    let mut page = io::Cursor::new(vec![0; VIEWABLE_BYTES].into_boxed_slice());
    match watch(String::new, |_| program.draw(picture, options, &mut page)) {
        Ok(()) => output::write(path, |output| Ok(output.write_all(&page.get_ref()[..page.position() as usize])?)),
        Err(error) if error.kind() == ErrorKind::Io => Err(too_large()),
        Err(error) => Err(error.into()),
    }
}
