import { jobs } from "../../tests/harness/index.ts";
import type { Gesture } from "../in-page.ts";
import { scenario, type Measure } from "../scenario.ts";
import { GESTURE_METRIC, labelled, LOAD_METRICS, onTable, PATIENCE_MS, prefixed, underChurn } from "../under-churn.ts";

interface OwnPage {
  path: string;
  content: string;
  /** What it shows once it has read all that it needs. */
  whole: string;
  gestures: Gesture[];
}

const CAUSE = "(enough|short of) memory";
const NO_MORE = "^(?![^]* so far)";

const PAGES: Record<string, OwnPage> = {
  cluster: { path: "/ui/overview", content: CAUSE, whole: "Memory reserved", gestures: [] },
  diagnosis: { path: "/ui/jobs/oversized@default", content: CAUSE, whole: "has free is", gestures: [] },
  timeline: {
    path: "/ui/timeline",
    content: "was submitted|was placed|joined",
    whole: "it has only a part",
    gestures: [{ scroll: 3000 }, { scroll: -3000 }, { type: "joined" }],
  },
  everything: { path: "/ui/allocations", content: String.raw`svc-\d{5}|big`, whole: NO_MORE, gestures: onTable("ID") },
};

/** The pages that the stock UI lacks, measured as in `scale`, with one job that asks for more memory than any node has. */
export const glance = scenario({
  summary: "the overview, a diagnosis, the timeline and all allocations, on the big cluster",
  isBig: true,
  isOutridersOwn: true,
  metrics: Object.fromEntries(
    Object.entries(PAGES).flatMap(([name, { gestures }]) =>
      labelled(name, {
        contentMs: { label: "time to content", unit: "ms" },
        wholeMs: { label: "all of it read", unit: "ms" },
        ...LOAD_METRICS,
        ...(gestures.length > 0 && { gestureMs: GESTURE_METRIC }),
      }),
    ),
  ),
  async run(lab) {
    const job = await lab.agent.register(jobs.simulated("oversized", { task: { Resources: { CPU: 100, MemoryMB: 65_536 } } }));
    const figures: [string, Measure][] = [];
    for (const [name, { path, content, whole, gestures }] of Object.entries(PAGES)) {
      const { tab, ms } = await lab.open(path, content, PATIENCE_MS);
      if (ms !== null) {
        const wholeMs = await tab.sinceLoad(whole, PATIENCE_MS);
        figures.push(...prefixed(name, { contentMs: ms, wholeMs, ...(await underChurn(lab, tab, gestures)) }));
      }
      await tab.close();
    }
    await lab.agent.stopJob(job, { purge: true });
    return Object.fromEntries(figures);
  },
});
