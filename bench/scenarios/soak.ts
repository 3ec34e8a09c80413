import { setTimeout as sleep } from "node:timers/promises";
import { bigPages, PAGES } from "../big-pages.ts";
import { atMost, median, scenario } from "../scenario.ts";

const STAY_MS = 10_000;

/**
 * One tab goes round the heaviest pages, ten seconds on each. Memory is the renderer's, read after a
 * collection at the end of each round. The first third of the rounds warms up, and the second is compared with the last.
 */
export const soak = scenario({
  summary: "memory over half an hour of churn and navigation",
  isBig: true,
  metrics: {
    earlyMb: { label: "memory, middle third", unit: "MB" },
    lateMb: { label: "memory, last third", unit: "MB" },
    growthPercent: { label: "growth, in percent", target: atMost(10) },
  },
  async run(lab) {
    const { pages } = await bigPages(lab);
    const { tab } = await lab.open(pages.jobs.path, pages.jobs.content, 120_000);
    const readings = [];
    for (const end = Date.now() + lab.minutes * 60_000; Date.now() < end || readings.length < 3; ) {
      for (const page of PAGES.toReversed()) {
        await tab.moveTo(pages[page].path);
        await sleep(STAY_MS);
      }
      await tab.collectGarbage();
      readings.push(await lab.rendererMb());
    }
    const third = Math.floor(readings.length / 3);
    const [earlyMb, lateMb] = [median(readings.slice(-2 * third, -third)), median(readings.slice(-third))];
    return { earlyMb, lateMb, growthPercent: earlyMb && lateMb && 100 * (lateMb / earlyMb - 1) };
  },
});
