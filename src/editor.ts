// <code-editor>: CodeMirror behind a `value` property and an `edit` event. src/ui/code_editor.rs loads and draws it.

import { json } from "@codemirror/lang-json";
import { HighlightStyle, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics, type Diagnostic } from "@codemirror/lint";
import { Annotation, Compartment } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { basicSetup } from "codemirror";
import { hcl } from "codemirror-lang-hcl";

/** Lines and columns count from 1. */
interface Mark {
  line: number;
  column: number;
  message: string;
}

/** Marks a change that the app made, which it need not be told of. */
const fromApp = Annotation.define<boolean>();

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.typeName, tags.definitionKeyword], color: "var(--accent)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: [tags.number, tags.bool, tags.null], color: "var(--warning)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
]);

const theme = EditorView.theme({
  "&": { maxHeight: "var(--editor-height)", borderRadius: "inherit" },
  "&.cm-focused": { outline: "2px solid var(--accent)" },
  ".cm-scroller": { font: "12px/1.6 var(--mono)", borderRadius: "inherit" },
  ".cm-content, .cm-gutter": { minHeight: "var(--editor-least)" },
  ".cm-cursor": { borderColor: "var(--text)" },
  ".cm-gutters": { border: "0", background: "var(--sunken)", color: "var(--muted)" },
  ".cm-activeLine, .cm-activeLineGutter": { background: "none" },
  "&.cm-focused .cm-activeLineGutter": { color: "var(--text)" },
  ".cm-selectionBackground": { background: "color-mix(in srgb, var(--accent) 25%, transparent) !important" },
  ".cm-panels, .cm-tooltip, .cm-foldPlaceholder, .cm-button, .cm-textfield": {
    borderColor: "var(--line-strong)",
    background: "var(--raised)",
    color: "var(--text)",
  },
});

class CodeEditor extends HTMLElement {
  static observedAttributes = ["data-language", "data-wraps", "data-marks"];

  readonly #language = new Compartment();
  readonly #wrapping = new Compartment();
  #view: EditorView | undefined;
  #text = "";

  constructor() {
    super();
    // The app may have set it before this class existed, and that property would hide the accessors.
    if (Object.hasOwn(this, "value")) {
      this.#text = this.value;
      Reflect.deleteProperty(this, "value");
    }
  }

  get value(): string {
    return this.#text;
  }

  set value(text: string) {
    if (text === this.#text) return;
    this.#text = text;
    const changes = { from: 0, to: this.#view?.state.doc.length ?? 0, insert: text };
    this.#view?.dispatch({ changes, annotations: fromApp.of(true) });
  }

  connectedCallback(): void {
    this.#view = new EditorView({
      parent: this,
      doc: this.#text,
      extensions: [
        basicSetup,
        theme,
        syntaxHighlighting(colours),
        lintGutter(),
        this.#language.of([]),
        this.#wrapping.of([]),
        EditorView.contentAttributes.of({ "aria-label": this.dataset.label ?? "", tabindex: "0" }),
        // The page opens a dropped file, in whatever encoding it has.
        EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
        EditorView.updateListener.of((update) => {
          if (!update.docChanged || update.transactions.some((it) => it.annotation(fromApp))) return;
          this.#text = update.state.doc.toString();
          this.dispatchEvent(new Event("edit"));
        }),
      ],
    });
    for (const name of CodeEditor.observedAttributes) this.attributeChangedCallback(name);
  }

  disconnectedCallback(): void {
    this.#view?.destroy();
    this.#view = undefined;
  }

  attributeChangedCallback(name: string): void {
    const view = this.#view;
    if (!view) return;
    if (name === "data-language") {
      view.dispatch({ effects: this.#language.reconfigure(this.dataset.language === "json" ? json() : hcl()) });
    } else if (name === "data-wraps") {
      view.dispatch({ effects: this.#wrapping.reconfigure(this.dataset.wraps === "true" ? EditorView.lineWrapping : []) });
    } else {
      const marks = JSON.parse(this.dataset.marks ?? "[]") as Mark[];
      view.dispatch(setDiagnostics(view.state, marks.map((mark) => diagnostic(view, mark))));
    }
  }
}

/** From the mark's place to the end of its line. */
function diagnostic({ state }: EditorView, { line, column, message }: Mark): Diagnostic {
  const { from, to } = state.doc.line(Math.min(Math.max(line, 1), state.doc.lines));
  return { from: Math.min(from + Math.max(column - 1, 0), to), to, severity: "error", message };
}

customElements.define("code-editor", CodeEditor);
