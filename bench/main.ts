/** `./run bench`: measures Outrider beside Nomad's stock UI, from outside, in Chromium. */
import { parseArgs } from "node:util";
import { measure, UIS, type Run } from "./measure.ts";
import { summarize, table, type Row } from "./report.ts";
import type { Scenario } from "./scenario.ts";
import { connections } from "./scenarios/connections.ts";
import { crowd } from "./scenarios/crowd.ts";
import { glance } from "./scenarios/glance.ts";
import { latency } from "./scenarios/latency.ts";
import { load } from "./scenarios/load.ts";
import { logs } from "./scenarios/logs.ts";
import { navigate } from "./scenarios/navigate.ts";
import { recover } from "./scenarios/recover.ts";
import { remote } from "./scenarios/remote.ts";
import { scale } from "./scenarios/scale.ts";
import { soak } from "./scenarios/soak.ts";
import { windows } from "./scenarios/windows.ts";

const SCENARIOS = new Map<string, Scenario>(
  Object.entries({ load, remote, latency, navigate, windows, recover, connections, logs, scale, glance, crowd, soak }),
);

const USAGE = `Usage: ./run bench [SCENARIO...] [--ui outrider|stock] [--runs N] [--times N] [--minutes N] [--json]

${[...SCENARIOS].map(([name, { summary }]) => `  ${name.padEnd(13)}${summary}`).join("\n")}
  core         parsing, the store and sorting, natively. It is named alone.
  proxy        the binary beside nginx, with 1,000 blocking queries. It is named alone.

  --ui         Measure one UI instead of both
  --runs N     Report the median of N runs, each on a new agent
  --times N    Make the big cluster N times 1,000 nodes and 20,000 allocations
  --minutes N  How long \`soak\` lasts (default 30)
  --json       Print JSON, with every run's values, instead of a table

Without a name, all scenarios run but those on the big cluster. Memory and CPU are read from Linux's /proc.
Keep the machine otherwise quiet.`;

function refuse(reason: string): never {
  console.error(`${USAGE}\n\nerror: ${reason}`);
  process.exit(2);
}

function parse() {
  try {
    return parseArgs({
      allowPositionals: true,
      options: {
        ui: { type: "string" },
        runs: { type: "string", default: "1" },
        times: { type: "string", default: "1" },
        minutes: { type: "string", default: "30" },
        json: { type: "boolean" },
        help: { type: "boolean", short: "h" },
      },
    });
  } catch (error) {
    refuse((error as Error).message);
  }
}

const { values: options, positionals } = parse();
if (options.help) {
  console.log(USAGE);
  process.exit();
}

const uis = UIS.filter((ui) => ui === (options.ui ?? ui));
if (uis.length === 0) refuse(`there is no UI '${options.ui}'`);
const count = Number(options.runs);
if (!Number.isInteger(count) || count < 1) refuse("--runs takes a whole number above 0");
const [times, minutes] = [Number(options.times), Number(options.minutes)];
if (!(times >= 0.01 && times <= 20)) refuse("--times takes a number from 0.01 to 20");
if (!(minutes > 0 && minutes <= 1440)) refuse("--minutes takes a number above 0, up to 1440");
const usual = [...SCENARIOS].filter(([, { isBig }]) => !isBig).map(([name]) => name);
const chosen = (positionals.length > 0 ? positionals : usual).map((name) => ({
  name,
  scenario: SCENARIOS.get(name) ?? refuse(`there is no scenario '${name}'`),
}));

// The big cluster takes minutes to fill, so its scenarios share one.
const big = chosen.filter(({ scenario }) => scenario.isBig);
const batches = [...chosen.filter(({ scenario }) => !scenario.isBig).map((one) => [one]), ...(big.length ? [big] : [])];
const rows: Row[] = [];
for (const batch of batches) {
  const runs: Run[][] = [];
  while (runs.length < count) {
    console.error(`==> ${batch.map(({ name }) => name).join(", ")} (run ${runs.length + 1} of ${count})`);
    runs.push(await measure(batch.map(({ scenario }) => scenario), { uis, times, minutes }));
  }
  rows.push(...batch.flatMap(({ name, scenario }, at) => summarize(name, scenario, runs.map((run) => run[at] ?? {}))));
}
console.log(options.json ? JSON.stringify(rows, null, 2) : table(rows));
