//! When the output of a long run reaches its writer.

use std::io::{self, Write};

use metacircular::{ErrorKind, Limits, Monitor, Notation, Options, Program};

/// Notes how many steps the run has taken at each write.
struct Stopwatch(&'static Monitor, Vec<u64>);

impl Write for Stopwatch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.push(self.0.steps());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_trickle_appears_at_once_and_then_in_batches() {
    const FUEL: u64 = 10_000_000;
    let lam = r"let zeros = \n\z. z (\a\b.a) (n (\x.x) zeros n) in \input. zeros 1000";
    let lisp = format!(
        "((LAMBDA (LOOP WALK) (LOOP ()))
          (QUOTE (LAMBDA (X) (LOOP (CONS (PRINT (QUOTE A)) (WALK (QUOTE ({})))))))
          (QUOTE (LAMBDA (L) (COND (L (WALK (CDR L))) ((QUOTE T) ())))))",
        "A ".repeat(1000)
    );
    let body: String = format!("#65.{}#48?", "^v+".repeat(300)).bytes().map(|symbol| format!("#{symbol}")).collect();
    for (notation, source, options) in [
        (Notation::Lam, lam.to_owned(), Options::new().bits(true)),
        (Notation::Lisp, lisp, Options::new().dialect("sectorlisp")),
        (Notation::Emmental, format!(";{body}#48!#1 0"), Options::new()),
    ] {
        let mut output = Stopwatch(crate::fuel::monitor(), Vec::new());
        let options = options.limits(Limits::new().fuel(FUEL).monitor(output.0));
        let program = Program::read_from(notation, "trickle", source.as_bytes(), &options).unwrap();
        assert_eq!(program.run(&options, io::empty(), &mut output).unwrap_err().kind(), ErrorKind::Fuel);

        let writes = output.1;
        let gaps: Vec<u64> = writes.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let (_, while_running) = gaps.split_last().unwrap();
        assert!(writes[0] < 200_000 && *writes.last().unwrap() > FUEL - 200_000, "{notation:?}: {writes:?}");
        assert!(gaps.iter().all(|&gap| gap < 2_000_000), "{notation:?}: {gaps:?}");
        assert!(while_running.iter().all(|&gap| gap > 500_000), "{notation:?}: {gaps:?}");
    }
}
