/** Runs in the measured page, before its own scripts. It looks at text alone, so it favours neither UI. */

export type Gesture = { type: string } | { sortBy: string } | { scroll: number };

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
  /** Null if the page has no such control, or shows the same rows two seconds later. */
  respond(gesture: Gesture): Promise<number | null>;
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

const rowNames = () =>
  [...document.querySelectorAll("tbody td:first-child, .map .heading")].map((cell) => cell.textContent).join();

/** A task that is queued from an animation frame runs once that is drawn. */
const nextFrameDrawn = () =>
  new Promise((drawn) => {
    const channel = new MessageChannel();
    channel.port1.onmessage = drawn;
    requestAnimationFrame(() => channel.port2.postMessage(null));
  });

/** Returns whether the page has what it takes. */
function make(gesture: Gesture): boolean {
  if ("scroll" in gesture) {
    scrollBy(0, gesture.scroll);
    return true;
  }
  if ("type" in gesture) {
    const box = 'main input[type="search"], .search-box input';
    return document.querySelector(box) !== null && window.probe.type(box, gesture.type) > 0;
  }
  const headings = [...document.querySelectorAll<HTMLElement>("th button, th a")];
  const heading = headings.find((it) => it.textContent.trim() === gesture.sortBy);
  heading?.click();
  return heading !== undefined;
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
  async respond(gesture) {
    const [before, began] = [rowNames(), performance.now()];
    if (!make(gesture)) return null;
    while (performance.now() < began + 2000) {
      await nextFrameDrawn();
      const ms = performance.now() - began;
      if (rowNames() !== before) return ms;
    }
    return null;
  },
};
