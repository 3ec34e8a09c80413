import { setTimeout as sleep } from "node:timers/promises";
import { median, scenario, timesLess, type Measure } from "../scenario.ts";

const VPN = { latency: 100, bytesPerSecond: 1_250_000 };
const ROUNDS = 3;
const PATIENCE_MS = 20_000;
/** How long the person reads the list, and then rests the pointer on the job. */
const READING_MS = 1_500;
const POINTING_MS = 200;

/** Each first visit is by a new browser. A job's page has its content once it names the job's allocation. */
export const remote = scenario({
  summary: "first visits and a first click, at 100 ms and 10 Mbit/s",
  metrics: {
    listMs: { label: "a first visit to the job list", unit: "ms", target: timesLess(3) },
    clickMs: { label: "the first click from there to a job", unit: "ms", target: timesLess(5) },
    linkMs: { label: "a first visit by a link to a job", unit: "ms", target: timesLess(2.5) },
    againMs: { label: "that link again", unit: "ms", target: timesLess(3) },
  },
  async run(lab) {
    const job = await lab.newJob();
    const rounds: Record<string, Measure>[] = [];
    while (rounds.length < ROUNDS) {
      const list = await (await lab.another()).open("/ui/jobs", job.ID, PATIENCE_MS, VPN);
      await sleep(READING_MS);
      const clickMs = await list.tab.click(job.ID, POINTING_MS, job.allocation, PATIENCE_MS);
      await list.tab.close();

      const newcomer = await lab.another();
      const link = await newcomer.open(job.path, job.allocation, PATIENCE_MS, VPN);
      await sleep(500);
      const againMs = await link.tab.load(link.tab.url, job.allocation, PATIENCE_MS);
      await link.tab.close();
      rounds.push({ listMs: list.ms, clickMs, linkMs: link.ms, againMs });
    }
    const of = (name: string) => median(rounds.map((round) => round[name] ?? null));
    return { listMs: of("listMs"), clickMs: of("clickMs"), linkMs: of("linkMs"), againMs: of("againMs") };
  },
});
