import { bigPages, PAGES, type PageName } from "../big-pages.ts";
import type { Gesture } from "../in-page.ts";
import { atMost, scenario, timesLess, type Measure, type Metric } from "../scenario.ts";
import { GESTURE_METRIC, labelled, LOAD_METRICS, onTable, PATIENCE_MS, prefixed, underChurn } from "../under-churn.ts";

const QUICKER: Record<PageName, number> = { jobs: 5, clients: 5, overview: 10, allocations: 10, topology: 20 };

const GESTURES: Record<PageName, Gesture[]> = {
  jobs: onTable("Name"),
  clients: onTable("Name", "sim-00"),
  overview: [],
  allocations: onTable("ID"),
  topology: [{ type: "777" }],
};

const metricsOf = (page: PageName): Record<string, Metric> => ({
  contentMs: { label: "time to content", unit: "ms", target: timesLess(QUICKER[page]) },
  ...(page === "topology" && { drawnMs: { label: "every allocation drawn", unit: "ms", target: timesLess(5) } }),
  ...LOAD_METRICS,
  ...(page === "overview" && { busyPercent: { label: "main thread busy", unit: "%", target: atMost(5) } }),
  ...(!["jobs", "clients"].includes(page) && { memoryMb: { label: "memory", unit: "MB", target: timesLess(4) } }),
  ...(page !== "overview" && { gestureMs: GESTURE_METRIC }),
});

/** Each page is opened in a new tab of one browser, so the first has an empty cache. */
export const scale = scenario({
  summary: "the heaviest pages of a big cluster, under churn",
  isBig: true,
  metrics: Object.fromEntries(PAGES.flatMap((page) => labelled(page, metricsOf(page)))),
  async run(lab) {
    const { pages, allDrawn } = await bigPages(lab);
    const figures: [string, Measure][] = [];
    for (const page of PAGES) {
      const { tab, ms } = await lab.open(pages[page].path, pages[page].content, PATIENCE_MS);
      if (ms !== null) {
        const drawnMs = page === "topology" ? await tab.sinceLoad(allDrawn, PATIENCE_MS) : null;
        figures.push(...prefixed(page, { contentMs: ms, drawnMs, ...(await underChurn(lab, tab, GESTURES[page])) }));
      }
      await tab.close();
    }
    return Object.fromEntries(figures);
  },
});
