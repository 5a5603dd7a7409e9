// The state of the page, as the fragment of its address.

import { LANGUAGES, STRATEGIES, TALLEST_TOWER } from "./languages";
import type { Request } from "./protocol";

/** Every browser takes an address of this length. */
const LONGEST_FRAGMENT = 60_000;

/** `undefined` if it would be too long. */
export function toFragment(request: Request): string | undefined {
  const fields: string[][] = Object.entries(request).map(([name, value]) => [name, String(value)]);
  const fragment = `#${new URLSearchParams(fields)}`;
  return fragment.length > LONGEST_FRAGMENT ? undefined : fragment;
}

/** Throws an error that says what is wrong with it. */
export function fromFragment(fragment: string): Request {
  if (fragment.length > LONGEST_FRAGMENT) throw new Error("This link is too long to open.");
  const broken = (why: string): Error => new Error(`This link is broken: ${why}.`);
  try {
    decodeURIComponent(fragment);
  } catch {
    throw broken("it is not encoded properly");
  }
  const fields = new URLSearchParams(fragment.slice(1));
  const field = (name: string, isValid: (value: string) => boolean = () => true): string => {
    const value: string | null = fields.get(name);
    if (value === null || !isValid(value)) throw broken(`its ${name} is missing or wrong`);
    return value;
  };
  return {
    language: field("language", (name) => LANGUAGES.has(name)),
    source: field("source"),
    input: field("input"),
    tower: Number(field("tower", (depth) => /^\d$/.test(depth) && Number(depth) <= TALLEST_TOWER)),
    collapse: field("collapse", (word) => word === "true" || word === "false") === "true",
    strategy: field("strategy", (name) => STRATEGIES.includes(name)),
  };
}
