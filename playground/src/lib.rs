//! The WebAssembly entry points that the playground's web worker calls. Each takes a `Request` as a JavaScript object
//! and returns another object. `web/protocol.ts` declares the same types for the script.

mod copy;
mod request;
mod run;
mod trace;

use request::Request;
use serde::Serialize;
use wasm_bindgen::prelude::{JsError, JsValue, wasm_bindgen};

/// Runs the program, and returns its output and its cost.
#[wasm_bindgen]
pub fn run(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, run::run)
}

/// Returns the residual program, which is what collapsing leaves.
#[wasm_bindgen]
pub fn residual(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, run::residual)
}

/// Returns the steps of a run.
#[wasm_bindgen]
pub fn trace(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, trace::trace)
}

/// Returns the source of a Rust test that repeats a run.
#[wasm_bindgen]
pub fn rust(request: JsValue) -> Result<JsValue, JsError> {
    answer(request, copy::test)
}

fn answer<T: Serialize>(request: JsValue, work: fn(&Request) -> T) -> Result<JsValue, JsError> {
    let request = serde_wasm_bindgen::from_value(request)?;
    Ok(serde_wasm_bindgen::to_value(&work(&request))?)
}
