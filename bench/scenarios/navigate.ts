import { setTimeout as sleep } from "node:timers/promises";
import { ANY_PROBE_JOB } from "../lab.ts";
import { atMost, exactly, happened, highest, median, scenario } from "../scenario.ts";

const JOBS = 5;
const ROUNDS = 4;

/**
 * From the job list, the page moves through the overviews of five jobs, four times over, by `popstate`. A move
 * is timed until the job's allocation is on the page, for at most 3 s. The browser's open API requests are
 * counted 400 ms after each.
 */
export const navigate = scenario({
  summary: "twenty route changes",
  metrics: {
    shown: { label: `pages shown, of ${JOBS * ROUNDS}`, target: exactly(JOBS * ROUNDS) },
    medianMs: { label: "median time to content", unit: "ms" },
    mostOpen: { label: "most requests open", target: atMost(5) },
  },
  async run(lab) {
    const jobs = await lab.newJobs(JOBS);
    const { tab } = await lab.open("/ui/jobs", ANY_PROBE_JOB);
    const times = [];
    const open = [];
    for (const job of Array.from({ length: ROUNDS }, () => jobs).flat()) {
      times.push(await tab.move(job.path, job.allocation, 3000));
      await sleep(400);
      open.push(tab.openRequests.size);
    }
    const shown = happened(times);
    return { shown: shown.length, medianMs: median(shown), mostOpen: highest(open) };
  },
});
