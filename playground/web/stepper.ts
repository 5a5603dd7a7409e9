// Going through a trace, forwards and back.

import { find, make } from "./dom";
import type { Steps } from "./protocol";

/** The current line is shown after this many of those before it. */
const EARLIER_LINES = 4;

const section = find("stepper", HTMLElement);
const slider = find("position", HTMLInputElement);
const diagram = find("diagram", HTMLImageElement);
let steps: Steps = { lines: [], diagrams: [] };

export function showTrace(trace?: Steps): void {
  section.hidden = !trace?.lines.length;
  if (!trace || section.hidden) return;
  steps = trace;
  slider.max = String(steps.lines.length - 1);
  goTo(0);
  slider.focus();
  section.scrollIntoView({ block: "nearest" });
}

function goTo(wanted: number): void {
  // The slider keeps its value within its range.
  slider.valueAsNumber = wanted;
  const position: number = slider.valueAsNumber;
  const lines: string[] = steps.lines.slice(Math.max(0, position - EARLIER_LINES), position + 1);
  const svg: string | undefined = steps.diagrams[position];
  find("lines", HTMLElement).replaceChildren(...lines.map(lineElement));
  find("count", HTMLElement).textContent = `${position + 1} of ${steps.lines.length}`;
  find("undrawn", HTMLElement).hidden = svg !== undefined || steps.diagrams.length === 0;
  diagram.hidden = svg === undefined;
  if (svg !== undefined) diagram.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
}

/** A term has its redex between « and ». */
function lineElement(line: string): HTMLElement {
  const [before = "", redex, after = ""] = steps.diagrams.length > 0 ? line.split(/[«»]/) : [line];
  return redex === undefined ? make("li", before) : make("li", before, make("mark", redex), after);
}

slider.oninput = (): void => goTo(slider.valueAsNumber);
find("back", HTMLButtonElement).onclick = (): void => goTo(slider.valueAsNumber - 1);
find("forward", HTMLButtonElement).onclick = (): void => goTo(slider.valueAsNumber + 1);
