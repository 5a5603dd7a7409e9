fn main() {
    let _ = metacircular::include_program!("broken.yolk");
    let _ = metacircular::include_program!("bad_file.rs");
    let _ = metacircular::include_program!(broken.yolk);
}
