// The controls, and what each button does.

import { type Row, rowsFor, showCosts } from "./costs";
import { find } from "./dom";
import { Editor } from "./editor";
import { ask, Stopped, stop } from "./engine";
import { example, LANGUAGES, type Language, STRATEGIES, TALLEST_TOWER } from "./languages";
import { fromFragment, toFragment } from "./link";
import type { Failure, Output, Request, Run } from "./protocol";
import { showTrace } from "./stepper";

/** Browsers limit how often the address may change. */
const MILLISECONDS_BEFORE_SAVING = 300;

const language = find("language", HTMLSelectElement);
const tower = find("tower", HTMLSelectElement);
const collapse = find("collapse", HTMLInputElement);
const strategy = find("strategy", HTMLSelectElement);
const input = find("input", HTMLTextAreaElement);
const stopButton = find("stop", HTMLButtonElement);
const editor = new Editor(find("editor", HTMLElement), saveSoon);
let saving: number | undefined;
let latestAction: symbol | undefined;

/** What the controls say, less what does not apply to the language or the strategy. */
function request(): Request {
  const chosen: Language | undefined = LANGUAGES.get(language.value);
  const order: string = chosen?.kind === "term" ? strategy.value : "normal";
  const hasTower: boolean = chosen?.kind !== "emmental" && order === "normal";
  const hasInput: boolean = chosen?.input !== undefined && order === "normal";
  tower.disabled = collapse.disabled = !hasTower;
  find("strategy-field", HTMLElement).hidden = chosen?.kind !== "term";
  find("input-field", HTMLElement).hidden = !hasInput;
  input.placeholder = chosen?.input ?? "";
  return {
    language: language.value,
    source: editor.text,
    input: hasInput ? input.value : "",
    tower: hasTower ? Number(tower.value) : 0,
    collapse: hasTower && collapse.checked,
    strategy: order,
  };
}

function load(state: Request): void {
  [language.value, editor.text, input.value] = [state.language, state.source, state.input];
  [tower.value, collapse.checked, strategy.value] = [String(state.tower), state.collapse, state.strategy];
  void perform(run);
}

function save(): void {
  const fragment: string | undefined = toFragment(request());
  history.replaceState(null, "", fragment ?? location.pathname);
  if (!fragment) say("notice", "This program is too long for a link.");
}

function saveSoon(): void {
  clearTimeout(saving);
  saving = setTimeout(save, MILLISECONDS_BEFORE_SAVING);
}

function say(id: string, text = ""): void {
  find(id, HTMLElement).textContent = text;
}

function showOutput(id: string, { text, isCut }: Output): void {
  say(id, isCut ? `${text}\n… cut here, since it is too long to show` : text);
}

function showFailure(failure?: Failure): void {
  say("error", failure?.message);
  editor.mark(failure);
}

/** Does `action` in place of any that is under way. */
async function perform(action: (request: Request) => Promise<void>): Promise<void> {
  const mine = Symbol();
  latestAction = mine;
  stop();
  showFailure();
  say("status", "Running…");
  stopButton.disabled = false;
  let status = "";
  try {
    await action(request());
  } catch (error) {
    if (error instanceof Stopped) status = "Stopped.";
    else showFailure({ message: String(error) });
  }
  if (latestAction !== mine) return;
  say("status", status);
  if (document.activeElement === stopButton) find("run", HTMLButtonElement).focus();
  stopButton.disabled = true;
}

/** The run that was asked for comes first, since the towers that it is compared with may be slow. */
async function run(asked: Request): Promise<void> {
  const rows: Row[] = rowsFor(asked);
  for (const id of ["output", "warning", "residual", "rust"]) say(id);
  showTrace();
  showCosts(rows);
  const result: Run = await ask("run", asked);
  showOutput("output", result.output);
  say("warning", result.warning);
  showFailure(result.output.failure);
  if (result.output.failure) return showCosts([]);
  for (const row of rows.slice(-1)) row.run = result;
  showCosts(rows);
  if (asked.collapse) {
    const residual: Output = await ask("residual", asked);
    showOutput("residual", { ...residual, text: residual.failure?.message ?? residual.text });
  }
  for (const row of rows.slice(0, -1)) {
    row.run = await ask("run", row.request);
    showCosts(rows);
  }
}

/** A collapsed tower has the steps of the program alone. */
async function trace(asked: Request): Promise<void> {
  const steps = await ask("trace", { ...asked, tower: asked.collapse ? 0 : asked.tower });
  showFailure(steps.failure);
  showTrace(steps);
}

async function copyAsRust(asked: Request): Promise<void> {
  const { code, failure } = await ask("rust", asked);
  say("rust", code);
  if (code === undefined) return showFailure({ message: `This run is too large for a test. ${failure?.message}` });
  find("rust", HTMLElement).scrollIntoView({ block: "nearest" });
  try {
    await navigator.clipboard.writeText(code);
    say("notice", "The test is on the clipboard. It needs the crates metacircular and insta.");
  } catch {
    say("notice", "The browser keeps its clipboard closed, so copy the test from the end of the page.");
  }
}

function openLink(): void {
  say("notice");
  try {
    load(location.hash ? fromFragment(location.hash) : example("lisp"));
  } catch (error) {
    say("notice", `${error instanceof Error ? error.message : error} Here is an example instead.`);
    load(example("lisp"));
  }
}

function press(action: (request: Request) => Promise<void>): void {
  say("notice");
  save();
  void perform(action);
}

language.append(...[...LANGUAGES].map(([name, { title }]) => new Option(title, name)));
strategy.append(...STRATEGIES.map((name) => new Option(name)));
tower.append(...Array.from({ length: TALLEST_TOWER + 1 }, (_, depth) => new Option(String(depth))));

language.onchange = (): void => load(example(language.value));
tower.onchange = collapse.onchange = (): void => press(run);
strategy.onchange = (): void => press(find("stepper", HTMLElement).hidden ? run : trace);
input.oninput = saveSoon;
stopButton.onclick = (): void => stop();
find("run", HTMLButtonElement).onclick = (): void => press(run);
find("trace", HTMLButtonElement).onclick = (): void => press(trace);
find("copy", HTMLButtonElement).onclick = (): void => press(copyAsRust);
window.onkeydown = (event: KeyboardEvent): void => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) press(run);
  if (event.key === "Escape") stop();
};
window.onhashchange = openLink;
openLink();
