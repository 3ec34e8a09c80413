import { setTimeout as sleep } from "node:timers/promises";
import { bigPages, type PageName } from "../big-pages.ts";
import { cpuPercent } from "../processes.ts";
import { exactly, scenario } from "../scenario.ts";

/** The big job comes last, since in the stock UI its pages leave the machine no time to load another. */
const ORDER: PageName[] = ["topology", "jobs", "clients", "allocations", "overview"];
const EACH = 4;
const WINDOWS = EACH * ORDER.length;
const SPAN_MS = 30_000;

/**
 * Twenty people each have a window open, four on each of the heaviest pages. The agent's CPU is measured for half a
 * minute before they come, when it only takes the churn, and for another once all have loaded or a minute has passed for each.
 */
export const crowd = scenario({
  summary: "the server's CPU with twenty windows on a big cluster",
  isBig: true,
  metrics: {
    loaded: { label: `windows loaded, of ${WINDOWS}`, target: exactly(WINDOWS) },
    alonePercent: { label: "server's CPU with no window" },
    crowdedPercent: { label: "server's CPU with them", unit: "%" },
  },
  async run(lab) {
    const { pages } = await bigPages(lab);
    const serverLoad = () => cpuPercent(lab.agent.pid ?? 0, () => sleep(SPAN_MS));
    const alonePercent = await serverLoad();
    let loaded = 0;
    for (const page of ORDER) {
      for (let count = 0; count < EACH; count++) {
        const { ms } = await (await lab.another()).open(pages[page].path, pages[page].content, 60_000);
        if (ms !== null) loaded++;
      }
    }
    await sleep(10_000);
    return { loaded, alonePercent, crowdedPercent: await serverLoad() };
  },
});
