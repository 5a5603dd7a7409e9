// The page's side of the worker. WebAssembly cannot be interrupted, so stopping ends the worker, and the next job
// starts another.

import type { Answers, Reply, Request } from "./protocol";

/** What a job that was stopped throws. */
export class Stopped extends Error {}

let worker: Worker | undefined;
let abandon: ((reason: Error) => void) | undefined;

export function ask<Job extends keyof Answers>(job: Job, request: Request): Promise<Answers[Job]> {
  worker ??= new Worker("worker.js", { type: "module" });
  const asked: Worker = worker;
  return new Promise((resolve, reject) => {
    abandon = reject;
    asked.onerror = (): void => stop(new Error("The worker could not be loaded."));
    asked.onmessage = ({ data }: MessageEvent<Reply<Answers[Job]>>): void => {
      if ("crash" in data) {
        stop(new Error(data.crash));
      } else {
        abandon = undefined;
        resolve(data.answer);
      }
    };
    asked.postMessage({ job, request });
  });
}

/** Ends the job that is under way, if there is one. */
export function stop(reason: Error = new Stopped()): void {
  if (!abandon) return;
  worker?.terminate();
  abandon(reason);
  worker = abandon = undefined;
}
