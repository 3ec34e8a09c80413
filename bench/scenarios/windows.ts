import { setTimeout as sleep } from "node:timers/promises";
import { atMost, exactly, happened, highest, scenario } from "../scenario.ts";

const WINDOWS = 12;

/**
 * One browser opens twelve visible windows, 300 ms apart, each on the overview of another job. A window has 8 s
 * to show its job's allocation, and after two have failed no more are opened. Then each loaded window's job is
 * scaled up in turn. The window is live if it shows the new allocation within 4 s.
 */
export const windows = scenario({
  summary: "twelve windows on one agent",
  metrics: {
    loaded: { label: `windows loaded, of ${WINDOWS}`, target: exactly(WINDOWS) },
    live: { label: `windows live, of ${WINDOWS}`, target: exactly(WINDOWS) },
    slowestLoadMs: { label: "slowest load", unit: "ms" },
    slowestChangeMs: { label: "slowest change", unit: "ms", target: atMost(2000) },
  },
  async run(lab) {
    const loaded = [];
    let failed = 0;
    while (loaded.length + failed < WINDOWS && failed < 2) {
      const job = await lab.newJob();
      const { tab, ms } = await lab.open(job.path, job.allocation, 8000);
      if (ms === null) {
        failed++;
      } else {
        loaded.push({ tab, job, ms });
        await sleep(300);
      }
    }
    const times = [];
    for (const { tab, job } of loaded) times.push(await lab.change(tab, job, 4000));
    const live = happened(times);
    return {
      loaded: loaded.length,
      live: live.length,
      slowestLoadMs: highest(loaded.map(({ ms }) => ms)),
      slowestChangeMs: highest(live),
    };
  },
});
