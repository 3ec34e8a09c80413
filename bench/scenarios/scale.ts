import { setTimeout as sleep } from "node:timers/promises";
import { bigPages, PAGES, type PageName } from "../big-pages.ts";
import type { Gesture } from "../in-page.ts";
import { atMost, happened, highest, scenario, timesLess, type Measure, type Metric } from "../scenario.ts";
import type { Tab } from "../tab.ts";

const PATIENCE_MS = 120_000;
const SETTLE_MS = 3000;
const CHURN_MS = 10_000;

const QUICKER: Record<PageName, number> = { jobs: 5, clients: 5, overview: 10, allocations: 10, topology: 20 };

const onTable = (sortBy: string): Gesture[] => [{ scroll: 3000 }, { scroll: -3000 }, { sortBy }, { type: "77" }, { type: "777" }];
const GESTURES: Record<PageName, Gesture[]> = {
  jobs: onTable("Name"),
  clients: onTable("Name"),
  overview: [],
  allocations: onTable("ID"),
  topology: [{ type: "777" }],
};

const metricsOf = (page: PageName): Record<string, Metric> => ({
  contentMs: { label: "time to content", unit: "ms", target: timesLess(QUICKER[page]) },
  ...(page === "topology" && { drawnMs: { label: "every allocation drawn", unit: "ms", target: timesLess(5) } }),
  busyPercent: { label: "main thread busy", unit: "%", target: atMost(10) },
  longestTaskMs: { label: "longest task", unit: "ms", target: atMost(50) },
  traffic: { label: "traffic", unit: "kB/s", target: atMost(200) },
  memoryMb: { label: "memory", unit: "MB", target: ["jobs", "clients"].includes(page) ? undefined : timesLess(4) },
  collectedMb: { label: "memory, garbage collected", unit: "MB" },
  ...(page !== "overview" && { gestureMs: { label: "slowest key, sort or scroll", unit: "ms", target: atMost(50) } }),
});

const prefixed = <T>(page: PageName, values: Record<string, T>): [string, T][] =>
  Object.entries(values).map(([name, value]) => [`${page}.${name}`, value]);

/**
 * Each page is opened in a new tab of one browser, so the first has an empty cache. Once it has loaded, and three
 * seconds more, it is left alone for ten seconds of churn. Traffic is decompressed. Memory is the renderer's own.
 */
export const scale = scenario({
  summary: "the heaviest pages of a big cluster, under churn",
  isBig: true,
  metrics: Object.fromEntries(
    PAGES.flatMap((page) => prefixed(page, metricsOf(page)).map(([name, it]) => [name, { ...it, label: `${page}: ${it.label}` }])),
  ),
  async run(lab) {
    const { pages, allDrawn } = await bigPages(lab);
    const figures: [string, Measure][] = [];
    for (const page of PAGES) {
      const { tab, ms } = await lab.open(pages[page].path, pages[page].content, PATIENCE_MS);
      if (ms !== null) {
        const drawnMs = page === "topology" ? await tab.sinceLoad(allDrawn, PATIENCE_MS) : null;
        const load = await underChurn(tab);
        const memoryMb = await lab.rendererMb();
        await tab.collectGarbage();
        const collectedMb = await lab.rendererMb();
        const times = [];
        for (const gesture of GESTURES[page]) times.push(await tab.respond(gesture));
        figures.push(...prefixed(page, { contentMs: ms, drawnMs, ...load, memoryMb, collectedMb, gestureMs: times.includes(null) ? null : highest(happened(times)) }));
      }
      await tab.close();
    }
    return Object.fromEntries(figures);
  },
});

async function underChurn(tab: Tab) {
  await tab.untilShown("^(?![^]*( so far|Connecting))", PATIENCE_MS);
  await sleep(SETTLE_MS);
  const { result: traffic, ...load } = await tab.profile(async () => {
    const [before, began] = [tab.decodedBytes, performance.now()];
    await sleep(CHURN_MS);
    return (tab.decodedBytes - before) / (performance.now() - began);
  });
  return { ...load, traffic };
}
