import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { exactly, happened, median, scenario, timesLess } from "../scenario.ts";

const CHANGES = 8;

/**
 * With a job's allocations page open, the job is scaled up by one eight times, each 300 to 700 ms after the
 * last was shown. A change is timed from the `CreateTime` that the server gave the allocation until the frame
 * in which its short ID is on the page. One that takes over 5 s counts as not shown.
 */
export const latency = scenario({
  summary: "a change reaches the screen during a rollout",
  metrics: {
    shown: { label: `changes shown, of ${CHANGES}`, target: exactly(CHANGES) },
    medianMs: { label: "median delay", unit: "ms", target: timesLess(20) },
  },
  async run(lab) {
    const job = await lab.newJob();
    const { tab } = await lab.open(`${job.path}/allocations`, job.allocation);
    const times = [];
    while (times.length < CHANGES) {
      await sleep(randomInt(300, 700));
      times.push(await lab.change(tab, job, 5000));
    }
    const shown = happened(times);
    return { shown: shown.length, medianMs: median(shown) };
  },
});
