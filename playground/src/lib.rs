//! What the playground's worker calls. `web/protocol.ts` has the same types, as the script sees them.

mod copy;
mod request;
mod run;
mod trace;

use request::Request;
use serde::Serialize;
use wasm_bindgen::prelude::{JsError, JsValue, wasm_bindgen};

/// Runs the program, and gives its output and its cost.
#[wasm_bindgen]
pub fn run(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, run::run)
}

/// Gives what collapsing leaves of the program.
#[wasm_bindgen]
pub fn residual(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, run::residual)
}

/// Gives the steps of a run.
#[wasm_bindgen]
pub fn trace(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, trace::trace)
}

/// Gives a Rust test that repeats a run.
#[wasm_bindgen]
pub fn rust(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, copy::test)
}

fn answer<T: Serialize>(request: JsValue, work: fn(&Request) -> T) -> Result<JsValue, JsError> {
    let request = serde_wasm_bindgen::from_value(request)?;
    Ok(serde_wasm_bindgen::to_value(&work(&request))?)
}
