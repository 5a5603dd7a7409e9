//! Translates each Brainfuck program to `while` loops, for the benchmark `esolang` to compare with.

use std::path::Path;
use std::{env, fs, io};

fn statement(command: char) -> &'static str {
    match command {
        '+' => "tape.add(1);",
        '-' => "tape.add(-1);",
        '>' => "tape.shift(1)?;",
        '<' => "tape.shift(-1)?;",
        ',' => "tape.get();",
        '.' => "tape.put();",
        '[' => "while !tape.is_zero() {",
        ']' => "}",
        _ => "",
    }
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=programs");
    let folder = env::var_os("OUT_DIR").expect("Cargo sets it");
    for entry in fs::read_dir("programs")? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()).filter(|name| name.ends_with(".b")) {
            let body: String = fs::read_to_string(&path)?.chars().map(statement).collect();
            fs::write(Path::new(&folder).join(format!("{name}.rs")), format!("|tape| {{ {body} Ok(()) }}"))?;
        }
    }
    Ok(())
}
