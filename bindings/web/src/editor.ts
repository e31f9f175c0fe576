// The program's editor, with the engine's errors and warnings in place. Tab is left to move the focus.

import { closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { type Diagnostic, linter, lintGutter, lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, StateEffect, type Text } from "@codemirror/state";
import { EditorView, highlightActiveLine, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { language } from "./language";
import { type Dialect, type Fault, type Position, PROGRAM_FILE } from "./protocol";

const colours = HighlightStyle.define([
  { tag: tags.comment, class: "tok-comment" },
  { tag: tags.keyword, class: "tok-keyword" },
  { tag: tags.number, class: "tok-number" },
  { tag: tags.string, class: "tok-string" },
  { tag: tags.variableName, class: "tok-variableName" },
  { tag: tags.definition(tags.variableName), class: "tok-definition" },
]);

/** Something other than the text has changed that the faults depend on. */
const outdated = StateEffect.define();

/** The engine counts characters from 1, with accents composed. The editor counts UTF-16 units. */
function offset(doc: Text, [lineNumber, column]: Position): number {
  const line = doc.line(Math.min(lineNumber, doc.lines));
  let [units, characters] = [0, 1];
  for (const [letter] of line.text.matchAll(/\P{M}\p{M}*|\p{M}+/gu)) {
    if (characters >= column) break;
    units += letter.length;
    characters += [...letter.normalize()].length;
  }
  return line.from + units;
}

function inPlace(doc: Text, { severity, message, help, place }: Fault): Diagnostic[] {
  if (place?.file !== PROGRAM_FILE) return [];
  const [from, to] = [offset(doc, place.start), offset(doc, place.end)];
  return [{ from, to, severity, message: help ? `${message}\n${help}` : message }];
}

export class Editor {
  private readonly view: EditorView;
  private readonly language = new Compartment();

  constructor(parent: HTMLElement, check: () => Promise<Fault[]>, ask: () => void) {
    const lint = async ({ state }: EditorView): Promise<Diagnostic[]> =>
      (await check()).flatMap((fault) => inPlace(state.doc, fault));
    const extensions = [
      keymap.of([{ key: "Mod-Enter", run: () => (ask(), true) }]),
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      history(),
      lineNumbers(),
      lintGutter(),
      highlightActiveLine(),
      bracketMatching(),
      closeBrackets(),
      syntaxHighlighting(colours),
      this.language.of([]),
      linter(lint, {
        delay: 300,
        needsRefresh: ({ transactions }) => transactions.some(({ effects }) => effects.some((it) => it.is(outdated))),
      }),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program text" }),
      // A dropped file is a table, and is not pasted.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
    ];
    this.view = new EditorView({ parent, state: EditorState.create({ extensions }) });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Undo brings the old text back. */
  set text(insert: string) {
    const changes = { from: 0, to: this.view.state.doc.length, insert };
    this.view.dispatch({ changes, selection: { anchor: 0 }, scrollIntoView: true });
  }

  setDialect(dialect: Dialect): void {
    this.view.dispatch({ effects: [this.language.reconfigure(language(dialect)), outdated.of(null)] });
  }

  checkAgain(): void {
    this.view.dispatch({ effects: outdated.of(null) });
  }

  goTo(position: Position): void {
    this.view.dispatch({ selection: { anchor: offset(this.view.state.doc, position) }, scrollIntoView: true });
    this.view.focus();
  }
}
