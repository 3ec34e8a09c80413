// Fetches what a page will need before the app asks: for the address that is opened, and for a link that is pointed at.
import { abandoned, cancelReads, prefetchReads, takePrefetched } from "./answers.ts";
import { needsOf } from "./routes.ts";

/** A pointer that is on its way elsewhere leaves a link sooner than this. */
const DWELL_MS = 40;
/** That time doubles for each link whose reads were left unanswered, up to this. */
const LONGEST_DWELL_MS = 5_000;
/** How long after its start the app has shown its first page, and the network is free. */
const IDLE_AFTER_MS = 1_000;
/** Nearly every visit comes to a job. */
const LIKELY_CHUNK = "job";

/** The app keeps the main thread busy as it starts, so it first waits this long at most for what is about to come. */
const HEAD_START_MS = 20;
/** Where a round trip takes longer, a job's allocations are asked for before the job has said that they are few. */
const SLOW_ROUND_TRIP_MS = 60;

type Preload = (chunk: string) => Promise<unknown>;

function roundTripMs(): number {
  const [page] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return page ? page.responseEnd - page.requestStart : 0;
}

const savesData = (): boolean => (navigator as { connection?: { saveData?: boolean } }).connection?.saveData === true;

/** What a click on `target` would open. A table's row opens its first link. */
function linkAt(target: EventTarget | null): HTMLAnchorElement | undefined {
  if (!(target instanceof Element)) return undefined;
  const own = target.closest("a, button, label") ?? target.closest("tbody tr")?.querySelector("td:first-child a");
  return own instanceof HTMLAnchorElement && own.origin === location.origin && !own.target ? own : undefined;
}

export class Prefetcher {
  #pointedAt: string | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** The page whose reads have begun. */
  #readsFor = location.pathname;
  readonly #firstAnswers: Promise<unknown>;

  /** `root` is what stands before `/ui/` and `/v1/`. It begins the reads of the page that is being opened. */
  constructor(private readonly root: string) {
    Object.assign(window, { takePrefetched });
    this.#firstAnswers = prefetchReads(`${root}/v1/`, this.#needs(location).reads);
  }

  /** Fetches the page's chunks, and gives those and the first answers, from which more reads follow, a moment to come. */
  async headStart(preload: Preload): Promise<void> {
    const coming = [this.#firstAnswers, ...this.#needs(location).chunks.map((chunk) => preload(chunk))];
    await Promise.race([Promise.all(coming), new Promise((resolve) => setTimeout(resolve, HEAD_START_MS))]);
  }

  /** Call it once the app runs. */
  watchLinks(preload: Preload): void {
    for (const type of ["pointerover", "focusin"]) {
      addEventListener(type, (event) => this.#pointAt(linkAt(event.target), preload));
    }
    setTimeout(() => {
      if (!savesData()) void preload(LIKELY_CHUNK);
    }, IDLE_AFTER_MS);
  }

  #needs(address: Location | HTMLAnchorElement) {
    const { pathname, search } = address;
    const route = pathname.startsWith(`${this.root}/ui`) ? pathname.slice(`${this.root}/ui`.length) : "/elsewhere";
    const expectsFew =
      address instanceof Element ? address.classList.contains("few-allocations") : roundTripMs() > SLOW_ROUND_TRIP_MS && !savesData();
    return needsOf(route.replace(/\/$/, "") || "/jobs", search !== "", expectsFew);
  }

  #pointAt(link: HTMLAnchorElement | undefined, preload: Preload): void {
    if (link?.href === this.#pointedAt) return;
    this.#pointedAt = link?.href;
    clearTimeout(this.#timer);
    // So whatever is clicked next finds their connections free.
    if (this.#readsFor !== location.pathname) cancelReads();
    if (!link || savesData()) return;
    const { pathname } = link;
    const { chunks, reads } = this.#needs(link);
    this.#timer = setTimeout(() => {
      chunks.forEach((chunk) => void preload(chunk));
      const isWatched = ({ path }: { path: string }) => this.#needs(location).reads.some((own) => own.path === path);
      if (reads.length === 0 || reads.some(isWatched) || pathname === location.pathname) return;
      this.#readsFor = pathname;
      void prefetchReads(`${this.root}/v1/`, reads);
    }, Math.min(DWELL_MS * 2 ** (abandoned() / 2), LONGEST_DWELL_MS));
  }
}
