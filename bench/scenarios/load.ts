import { setTimeout as sleep } from "node:timers/promises";
import { scenario, timesLess } from "../scenario.ts";

/**
 * A new browser with an empty cache opens the job list. The time runs from the request until a job's name
 * is on the page. The bytes are those of every response finished half a second after that, as sent.
 */
export const load = scenario({
  summary: "a first visit to the job list",
  metrics: {
    contentMs: { label: "time to content", unit: "ms", target: timesLess(4) },
    wireKb: { label: "transferred", unit: "kB", target: timesLess(2) },
  },
  async run(lab) {
    const { tab, ms } = await lab.open("/ui/jobs", String.raw`svc-\d{5}`);
    await sleep(500);
    return { contentMs: ms, wireKb: ms === null ? null : Math.round(tab.wireBytes / 1024) };
  },
});
