//! The functions that the tests import from the host, `run.mjs`, and the function that the host calls to run them.

use std::time::Duration;

use crate::{memory, values};

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn milliseconds() -> f64;
    safe fn print(start: *const u8, length: usize);
}

pub fn clock() -> Duration {
    Duration::from_secs_f64(milliseconds() / 1000.0)
}

pub fn log(line: &str) {
    print(line.as_ptr(), line.len());
}

#[unsafe(no_mangle)]
extern "C" fn run_tests() {
    std::panic::set_hook(Box::new(|panic| log(&panic.to_string())));
    values::each_language_runs_and_collapses_under_a_monitor();
    values::each_family_of_programs_runs();
    values::macros_give_functions_and_constants();
    values::the_longest_number_is_read();
    values::the_greatest_index_is_like_any_other();
    values::a_missing_file_is_an_error();
    memory::no_limit_is_above_the_ceiling();
    memory::a_runaway_program_meets_the_limit();
    memory::so_does_a_native_function();
    memory::so_does_what_is_too_large_to_count_in_32_bits();
    log("all passed");
}
