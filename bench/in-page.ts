/** Runs in the measured page, before its own scripts. It looks at text alone, so it favours neither UI. */

export interface Probe {
  /** When the text given to `watchFor` first stood on the page. */
  seenAt?: number;
  watchFor(pattern: string): void;
  /** Keeps the page's text at each changed frame, for a change whose words are known only after it is made. */
  record(): void;
  firstRecorded(text: string): number | undefined;
  /** Moves inside the app, as the Back button does. */
  moveTo(path: string): void;
  /** How often `pattern` stands on the page at this time, and the first group of its last match. */
  matches(pattern: string): { at: number; count: number; last?: string };
  /** Puts `text` in a field, as one edit. Returns the time just before. */
  type(selector: string, text: string): number;
}

declare global {
  interface Window {
    probe: Probe;
  }
}

let observer: MutationObserver | undefined;
let frames: { at: number; text: string }[] = [];

const pageText = () => (document.body as HTMLElement | null)?.textContent ?? "";

/** At most once a frame, and only after a change, so that looking costs the page little. */
function afterEachChange(look: () => void): void {
  let queued = false;
  observer?.disconnect();
  const current = new MutationObserver(() => {
    if (queued) return;
    queued = true;
    requestAnimationFrame(() => {
      queued = false;
      if (observer === current) look();
    });
  });
  current.observe(document, { subtree: true, childList: true, characterData: true });
  observer = current;
}

window.probe = {
  watchFor(pattern) {
    const wanted = new RegExp(pattern);
    const look = () => {
      if (this.seenAt || !wanted.test(pageText())) return;
      this.seenAt = Date.now();
      observer?.disconnect();
    };
    this.seenAt = undefined;
    afterEachChange(look);
    look();
  },
  record() {
    frames = [];
    afterEachChange(() => frames.push({ at: Date.now(), text: pageText() }));
  },
  firstRecorded: (text) => frames.find((frame) => frame.text.includes(text))?.at,
  moveTo(path) {
    history.pushState({}, "", path);
    dispatchEvent(new PopStateEvent("popstate", { state: {} }));
  },
  matches(pattern) {
    const found = [...pageText().matchAll(new RegExp(pattern, "g"))];
    return { at: Date.now(), count: found.length, last: found.at(-1)?.[1] };
  },
  type(selector, text) {
    const [at, field] = [Date.now(), document.querySelector<HTMLInputElement>(selector)];
    if (!field) throw new Error(`There is no ${selector}`);
    field.value = text;
    field.dispatchEvent(new InputEvent("input", { bubbles: true }));
    return at;
  },
};
