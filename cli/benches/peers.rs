//! Compares `mci` with implementations from elsewhere, as whole processes.
//!
//! ```text
//! cargo bench -p metacircular-cli --bench peers -- NAME OURS THEIRS [NAME OURS THEIRS]...
//! ```
//!
//! `OURS` and `THEIRS` are shell commands that must print the same, white space aside. In them, `$MCI` is the `mci`
//! that was just built. They run in turn, five times each, and the ratio is the median of the five pairs.

#[cfg(unix)]
fn main() -> Result<(), Box<dyn std::error::Error>> {
    use std::hash::{DefaultHasher, Hasher};
    use std::io::Read;
    use std::process::{Command, Stdio};
    use std::time::Instant;

    use wait4::Wait4;

    const PAIRS: usize = 5;

    /// The seconds, the peak bytes and a hash of the output of a command. A child starts with its parent's peak, so
    /// the output is not kept.
    fn measure(command: &str) -> Result<(f64, u64, u64), Box<dyn std::error::Error>> {
        let (start, mut hash, mut length) = (Instant::now(), DefaultHasher::new(), 0);
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).env("MCI", env!("CARGO_BIN_EXE_mci"));
        let mut child = shell.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (mut pipe, mut chunk) = (child.stdout.take().ok_or("no pipe")?, Vec::new());
        while pipe.by_ref().take(1 << 16).read_to_end(&mut chunk)? > 0 {
            chunk.retain(|byte| !byte.is_ascii_whitespace());
            hash.write(&chunk);
            length += chunk.drain(..).len();
        }
        let (usage, seconds) = (child.wait4()?, start.elapsed().as_secs_f64());
        if !usage.status.success() || length == 0 {
            return Err(format!("`{command}` failed or printed nothing ({})", usage.status).into());
        }
        Ok((seconds, usage.rusage.maxrss, hash.finish()))
    }

    fn median(values: impl Iterator<Item = f64>) -> f64 {
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2]
    }

    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let (rows, []) = arguments.as_chunks::<3>() else {
        return Err("expected NAME OURS THEIRS, any number of times".into());
    };
    if rows.is_empty() {
        println!("No peers to compare with. Give NAME OURS THEIRS; see docs/performance.md.");
        return Ok(());
    }
    println!("| work | our time | peer's time | speed-up | our memory | peer's memory |");
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut log_ratios = 0.0;
    for [name, ours, theirs] in rows {
        let (mut seconds, mut peaks) = (Vec::new(), [0; 2]);
        for _ in 0..PAIRS {
            let (ours, theirs) = (measure(ours)?, measure(theirs)?);
            if ours.2 != theirs.2 {
                return Err(format!("{name}: the outputs differ").into());
            }
            seconds.push([ours.0, theirs.0]);
            peaks = [peaks[0].max(ours.1), peaks[1].max(theirs.1)];
        }
        let [ours, theirs] = [0, 1].map(|side| median(seconds.iter().map(|pair| pair[side])));
        let ratio = median(seconds.iter().map(|[ours, theirs]| theirs / ours));
        println!(
            "| {name} | {ours:.3} s | {theirs:.3} s | {ratio:.1} | {} MB | {} MB |",
            peaks[0] / 1_000_000,
            peaks[1] / 1_000_000
        );
        log_ratios += ratio.ln();
    }
    println!("\ngeometric mean of the ratios: {:.2}", (log_ratios / rows.len() as f64).exp());
    Ok(())
}

#[cfg(not(unix))]
fn main() {
    println!("Comparing whole processes needs a Unix system.");
}
