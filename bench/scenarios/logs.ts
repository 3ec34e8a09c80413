import { setTimeout as sleep } from "node:timers/promises";
import { buildSync } from "esbuild";
import { jobs } from "../../tests/harness/index.ts";
import { inRepository } from "../../tests/harness/paths.ts";
import type { Lab } from "../lab.ts";
import { atLeast, atMost, exactly, median, scenario, type Measure } from "../scenario.ts";
import type { Tab } from "../tab.ts";

const LINES_A_SECOND = 20_000;
const SECONDS = 30;
const LONG_LINE = 10_000_000;
/** How long a viewer has to show the end, once that is written. */
const CATCH_UP_MS = 30_000;

const SEARCH = 'input[aria-label="Search the output"]';
/** A count that is still growing ends in "+". */
const FINISHED_COUNT = String.raw`\d of [\d,]+ lines`;

/**
 * A real task's stdout is followed on its log page while it writes 20,000 lines of about 80 bytes a second, for 30 s.
 * Each second, the time in the last line on the page is compared with the clock. The 600,000 lines pass Outrider's
 * cap, and memory is read after them. Each filter is timed from its input event until the frame with its finished
 * count; the stock viewer has no search. Then another task writes one line of 10 MB.
 */
export const logs = scenario({
  summary: "a log of 20,000 lines a second, filters over it, and a line of 10 MB",
  metrics: {
    longestTaskMs: { label: "following: longest task", unit: "ms", target: atMost(50) },
    busyPercent: { label: "following: main thread busy", unit: "%" },
    behindMs: { label: "following: median age of last line", unit: "ms" },
    held: { label: "lines held", target: atLeast(500_000) },
    memoryMb: { label: "renderer's memory, past the cap", unit: "MB", target: atMost(200) },
    textMs: { label: "filter by text (stock has none)", unit: "ms", target: atMost(200) },
    expressionMs: { label: "filter by expression (stock has none)", unit: "ms", target: atMost(200) },
    saysCut: { label: "10 MB line: said to be cut (1 is yes)", target: exactly(1) },
    longLineTaskMs: { label: "10 MB line: longest task", unit: "ms" },
  },
  async run(lab) {
    return { ...(await flood(lab)), ...(await longLine(lab)) };
  },
});

function flood(lab: Lab) {
  return withWriter(lab, ["flood", LINES_A_SECOND, SECONDS], async (tab, begin) => {
    const { result: ages, ...load } = await tab.profile(async () => {
      await begin();
      const ages: Measure[] = [];
      for (const end = Date.now() + (SECONDS - 1) * 1000; Date.now() < end; ) {
        await sleep(1000);
        const { at, last } = await tab.matches(String.raw`at=(\d{13}) `);
        ages.push(last ? at - Number(last) : null);
      }
      await tab.untilShown("writer finished", CATCH_UP_MS);
      return ages;
    });
    // The stock viewer has no count, but all that it holds is on the page.
    const total = await tab.textOf(".log-status .total");
    const held = total ? Number(total.replace(/\D/g, "")) : (await tab.matches(" level=")).count;
    await tab.collectGarbage();
    const memoryMb = await lab.rendererMb();
    const textMs = await filter(tab, "status=503");
    if (textMs !== null) await tab.press("Regular expression");
    const expressionMs = await filter(tab, String.raw`orders/\d+7 .*took=9\dms`);
    return { ...load, behindMs: median(ages), held, memoryMb, textMs, expressionMs };
  });
}

async function filter(tab: Tab, text: string): Promise<Measure> {
  if ((await tab.textOf(SEARCH)) === undefined) return null;
  const ms = await tab.type(SEARCH, text, FINISHED_COUNT, 20_000);
  await tab.type(SEARCH, "", `^(?![^]*of [\\d,]+ lines)`, 20_000);
  return ms;
}

function longLine(lab: Lab) {
  return withWriter(lab, ["line", LONG_LINE], async (tab, begin) => {
    const { longestTaskMs } = await tab.profile(async () => {
      await begin();
      await tab.untilShown("writer finished", CATCH_UP_MS);
      // For the layout of what has just come.
      await sleep(500);
    });
    const { count } = await tab.matches("Cut: .{1,20} more of this line");
    return { saysCut: Math.min(count, 1), longLineTaskMs: longestTaskMs };
  });
}

/** Runs log-writer.ts as a task, and opens its log. It starts to write when `begin` is called. */
async function withWriter<T>(
  lab: Lab,
  args: (string | number)[],
  use: (tab: Tab, begin: () => Promise<unknown>) => Promise<T>,
): Promise<T> {
  const built = buildSync({ entryPoints: [inRepository("bench/log-writer.ts")], format: "esm", write: false });
  const task = {
    Config: { command: process.execPath, args: ["local/writer.mjs", ...args.map(String)] },
    Templates: [{ DestPath: "local/writer.mjs", EmbeddedTmpl: built.outputFiles[0]?.text }],
    Resources: { CPU: 100, MemoryMB: 256 },
    LogConfig: { MaxFiles: 10, MaxFileSizeMB: 10 },
  };
  const id = `writer-${Date.now()}`;
  const job = await lab.agent.register(jobs.service(id, { task, group: { EphemeralDisk: { SizeMB: 300 } } }));
  const [{ ID }] = await lab.agent.untilAllocations(job);
  const { tab, ms } = await lab.open(`/ui/allocations/${ID}/${jobs.TASK}/logs?logStream=stdout`, "writer ready");
  try {
    if (ms === null) throw new Error("The log's first line was not shown");
    const body = { Task: jobs.TASK, Signal: "SIGUSR2" };
    return await use(tab, () => lab.agent.api(`client/allocation/${ID}/signal`, { body }));
  } finally {
    await tab.close();
    await lab.agent.stopJob(job, { purge: true });
  }
}
