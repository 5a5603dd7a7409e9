//! Tests of the public interface, as one binary so that it links once.

mod arbitrary;
mod as_typed;
mod bruijn;
mod collapse;
mod conversions;
mod emmental;
mod families;
mod fuel;
mod functions;
mod growth;
mod hosts;
mod hygiene;
mod interpreters;
mod lambda;
mod laws;
mod layers;
mod library;
mod limits;
mod lisp;
mod lisp_collapse;
mod lisp_compiled;
mod lisp_environment;
mod machines;
mod macros;
mod methods;
mod notations;
mod oracle;
mod pixley;
mod printing;
mod progn;
mod programs;
mod properties;
mod released_traces;
mod repetition;
mod room;
mod shorten;
mod strategies;
mod streaming;
mod traces;
mod while_compiling;
mod yolk;

/// Compares `text` with the snapshot `name` in the `snapshots` folder.
#[track_caller]
fn snapshot(name: &str, text: impl ToString) {
    insta::with_settings!({ snapshot_path => "../../snapshots", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text.to_string());
    });
}

/// The outcome of `run` directly and under towers of one and two, a line each.
fn at_each_depth<T: ToString>(run: impl Fn(usize) -> Result<T, metacircular::Error>) -> String {
    let shown = |depth| run(depth).map_or_else(|error| format!("{error:?}"), |value| value.to_string());
    (0..3).map(|depth| format!("  depth {depth}: {}\n", shown(depth))).collect()
}
