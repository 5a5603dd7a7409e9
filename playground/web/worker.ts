// Answers one question at a time, away from the page.

import load, { residual, run, rust, trace } from "../generated/playground.js";
import address from "../generated/playground_bg.wasm";
import type { Question } from "./protocol";

const loading: Promise<unknown> = load({ module_or_path: address });

self.onmessage = async ({ data: { job, request } }: MessageEvent<Question>): Promise<void> => {
  try {
    await loading;
    postMessage({ answer: { run, residual, trace, rust }[job](request) });
  } catch (error) {
    postMessage({ crash: String(error) });
  }
};
