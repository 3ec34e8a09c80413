/** What is measured of a page of the big cluster, once it has its content. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Gesture } from "./in-page.ts";
import type { Lab } from "./lab.ts";
import { atMost, happened, highest, type Measure, type Metric } from "./scenario.ts";
import type { Tab } from "./tab.ts";

export const PATIENCE_MS = 120_000;
const SETTLE_MS = 3000;
const CHURN_MS = 10_000;

/** Each of the two keys must change the rows in view. `typed` is what stands before them. */
export const onTable = (sortBy: string, typed = ""): Gesture[] => [
  { scroll: 3000 },
  { scroll: -3000 },
  { sortBy },
  { type: `${typed}7` },
  { type: `${typed}77` },
];

export const LOAD_METRICS: Record<string, Metric> = {
  busyPercent: { label: "main thread busy", unit: "%", target: atMost(10) },
  longestTaskMs: { label: "longest task", unit: "ms", target: atMost(50) },
  traffic: { label: "traffic", unit: "kB/s", target: atMost(200) },
  memoryMb: { label: "memory", unit: "MB" },
  collectedMb: { label: "memory, garbage collected", unit: "MB" },
};

export const GESTURE_METRIC: Metric = { label: "slowest key, sort or scroll", unit: "ms", target: atMost(50) };

export const prefixed = <T>(page: string, values: Record<string, T>): [string, T][] =>
  Object.entries(values).map(([name, value]) => [`${page}.${name}`, value]);

export const labelled = (page: string, metrics: Record<string, Metric>): [string, Metric][] =>
  prefixed(page, metrics).map(([name, it]) => [name, { ...it, label: `${page}: ${it.label}` }]);

/**
 * Once the page has loaded, and three seconds more, it is left alone for ten seconds of churn. Traffic is decompressed.
 * Memory is the renderer's own.
 */
export async function underChurn(lab: Lab, tab: Tab, gestures: Gesture[]): Promise<Record<string, Measure>> {
  await tab.untilShown("^(?![^]*( so far|Connecting|s behind|Reading the))", PATIENCE_MS);
  await sleep(SETTLE_MS);
  const { result: traffic, ...load } = await tab.profile(async () => {
    const [before, began] = [tab.decodedBytes, performance.now()];
    await sleep(CHURN_MS);
    return (tab.decodedBytes - before) / (performance.now() - began);
  });
  const memoryMb = await lab.rendererMb();
  await tab.collectGarbage();
  const collectedMb = await lab.rendererMb();
  const times = [];
  for (const gesture of gestures) times.push(await tab.respond(gesture));
  return { ...load, traffic, memoryMb, collectedMb, gestureMs: times.includes(null) ? null : highest(happened(times)) };
}
