// The table of what each depth of the tower costs.

import { find, make } from "./dom";
import type { Request, Run } from "./protocol";

export interface Row {
  request: Request;
  /** Missing until it has run. */
  run?: Run;
}

/** The program alone, under each depth of the tower, and then collapsed if that is asked for. The last is `request` itself. */
export function rowsFor(request: Request): Row[] {
  const towers: Request[] = Array.from({ length: request.tower + 1 }, (_, tower) => ({
    ...request,
    tower,
    collapse: false,
  }));
  return [...towers, ...(request.collapse ? [request] : [])].map((each) => ({ request: each }));
}

export function showCosts(rows: Row[]): void {
  const most: number = Math.max(1, ...rows.map(({ run }) => run?.steps ?? 0));
  find("costs", HTMLElement).replaceChildren(...rows.map((row) => rowElement(row, most)));
}

function rowElement({ request: { tower, collapse }, run }: Row, mostSteps: number): HTMLElement {
  const depth: string = tower === 0 ? "alone" : `under ${tower} interpreter${tower === 1 ? "" : "s"}`;
  const row: HTMLElement = make("tr", make("th", collapse ? "collapsed" : depth));
  row.classList.toggle("collapsed", collapse);
  if (!run || run.output.failure) {
    row.append(make("td", run ? "failed" : "…"), make("td"), make("td"));
    return row;
  }
  // Each level multiplies the steps, so the scale is logarithmic.
  const bar: HTMLElement = make("div");
  bar.style.width = `${(100 * Math.log1p(run.steps)) / Math.log1p(mostSteps)}%`;
  const collapsing: HTMLElement[] = collapse
    ? [make("small", `+ ${time(run.collapsingMilliseconds)} to collapse`)]
    : [];
  row.append(
    make("td", run.steps.toLocaleString("en")),
    make("td", time(run.milliseconds), ...collapsing),
    make("td", bar),
  );
  return row;
}

function time(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(1)} s`;
  // Browsers make their clocks no finer than this.
  if (milliseconds < 0.05) return "< 0.1 ms";
  return `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;
}
