// The languages on offer, each with its example.

import type { Request } from "./protocol";

export interface Language {
  title: string;
  /** A term has strategies and diagrams. Emmental has no tower. */
  kind: "list" | "term" | "emmental";
  /** What the input is, if the language takes any. */
  input?: string;
  example: Pick<Request, "source" | "input" | "tower">;
}

const BYTES = "optional bytes";

function language(
  title: string,
  kind: Language["kind"],
  tower: number,
  source: string[],
  input?: string,
  given = "",
): Language {
  return { title, kind, input, example: { source: source.join("\n"), input: given, tower } };
}

export const LANGUAGES: ReadonlyMap<string, Language> = new Map(
  Object.entries({
    lisp: language("McCarthy's Lisp", "list", 2, [
      "; The atoms of a tree, from left to right.",
      "(defun flatten (tree rest)",
      "  (cond ((null tree) rest)",
      "        ((atom tree) (cons tree rest))",
      "        (t (flatten (car tree)",
      "                    (flatten (cdr tree) rest)))))",
      "",
      "(flatten '((a (tower)) (of) ((interpreters))) nil)",
    ]),
    mexpr: language("Lisp in M-expressions", "list", 2, [
      "mirror[x] =",
      "  [atom[x] → x;",
      "   T → cons[mirror[cdr[x]]; mirror[car[x]]]]",
      "",
      "mirror[((A . B) . (C . D))]",
    ]),
    yolk: language(
      "Yolk",
      "list",
      3,
      [
        "(ifeq (head arg) (quote quote)",
        "  arg",
        "  (cons (head arg)",
        "        (cons (head arg) (self (tail arg)))))",
      ],
      "an expression",
      "(head tail cons quote)",
    ),
    pixley: language(
      "Pixley",
      "list",
      2,
      [
        "(let* ((onto (lambda (onto items done)",
        "         (cond ((equal? items (quote ())) done)",
        "               (else (onto onto (cdr items)",
        "                           (cons (car items) done)))))))",
        "  (lambda (items) (onto onto items (quote ()))))",
      ],
      "an argument",
      "(down way the all)",
    ),
    bruijn: language(
      "bruijn",
      "term",
      3,
      [":import std/Number/Unary .", "", "square [mul 0 0]", "", "square (+3u)"],
      BYTES,
    ),
    lam: language(
      "λ, with names",
      "term",
      3,
      ["let two = \\f\\x. f (f x);", "    succ = \\n\\f\\x. f (n f x)", "in two (succ two)"],
      BYTES,
    ),
    textbook: language(
      "λ, as in a textbook",
      "term",
      0,
      ["-- Step through this by name, and then by value.", "(λxy.y) ((λx.xx) (λx.xx)) (λz.(λx.x)z)"],
      BYTES,
    ),
    debruijn: language("λ, with de Bruijn indices", "term", 2, ["(λλλ 3 (2 1)) (λλ 2 (2 1)) (λλ 2 (2 (2 1)))"], BYTES),
    blc: language("Binary lambda calculus", "term", 2, ["00 01 10 0000 10"], BYTES, "?Bits"),
    emmental: language("Emmental", "emmental", 0, [";#44#58#46#46#37!", "%%%"], "bytes", "abc"),
  }),
);

export const STRATEGIES: readonly string[] = ["normal", "head", "call-by-name", "applicative", "call-by-value"];
export const TALLEST_TOWER = 5;

export function example(name: string): Request {
  const { source = "", input = "", tower = 0 } = LANGUAGES.get(name)?.example ?? {};
  return { language: name, source, input, tower, collapse: tower > 0, strategy: "normal" };
}
