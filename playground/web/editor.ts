// The editor, which CodeMirror provides.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, type ViewUpdate } from "@codemirror/view";
import type { Failure } from "./protocol";

export class Editor {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, onEdit: () => void) {
    this.view = new EditorView({
      parent,
      extensions: [
        [lineNumbers(), history(), bracketMatching(), highlightSpecialChars(), EditorView.lineWrapping],
        // The page runs the program on that key, so the editor must do nothing.
        keymap.of([{ key: "Mod-Enter", run: (): boolean => true }, ...defaultKeymap, ...historyKeymap]),
        EditorView.contentAttributes.of({ "aria-label": "Program" }),
        EditorView.updateListener.of((update: ViewUpdate): void => {
          if (update.docChanged) onEdit();
        }),
      ],
    });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  set text(text: string) {
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
  }

  /** Marks the place of `failure`, and nothing else. */
  mark(failure?: Failure): void {
    const [marks, { state }] = [[] as Diagnostic[], this.view];
    if (failure?.place && failure.place[0] <= state.doc.lines) {
      const line = state.doc.line(failure.place[0]);
      // A column counts characters, and the editor counts UTF-16.
      const before: string = [...line.text].slice(0, failure.place[1] - 1).join("");
      const word: string = /^([^\s()[\]]+|.?)/u.exec(line.text.slice(before.length))?.[0] ?? "";
      const from: number = line.from + before.length;
      marks.push({ from, to: from + word.length, severity: "error", message: failure.message });
    }
    this.view.dispatch(setDiagnostics(state, marks));
  }
}
