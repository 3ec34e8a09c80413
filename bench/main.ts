/** `./run bench`: measures Outrider beside Nomad's stock UI, from outside, in Chromium. */
import { parseArgs } from "node:util";
import { measure, UIS } from "./measure.ts";
import { summarize, table, type Row } from "./report.ts";
import type { Scenario } from "./scenario.ts";
import { connections } from "./scenarios/connections.ts";
import { latency } from "./scenarios/latency.ts";
import { load } from "./scenarios/load.ts";
import { logs } from "./scenarios/logs.ts";
import { navigate } from "./scenarios/navigate.ts";
import { recover } from "./scenarios/recover.ts";
import { windows } from "./scenarios/windows.ts";

const SCENARIOS = new Map<string, Scenario>(
  Object.entries({ load, latency, navigate, windows, recover, connections, logs }),
);

const USAGE = `Usage: ./run bench [SCENARIO...] [--ui outrider|stock] [--runs N] [--json]

${[...SCENARIOS].map(([name, { summary }]) => `  ${name.padEnd(13)}${summary}`).join("\n")}

  --ui         Measure one UI instead of both
  --runs N     Report the median of N runs, each on a new agent
  --json       Print JSON, with every run's values, instead of a table

Without a name, all scenarios run. Keep the machine otherwise quiet.`;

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
const chosen = (positionals.length > 0 ? positionals : [...SCENARIOS.keys()]).map((name) => ({
  name,
  scenario: SCENARIOS.get(name) ?? refuse(`there is no scenario '${name}'`),
}));

const rows: Row[] = [];
for (const { name, scenario } of chosen) {
  const runs = [];
  while (runs.length < count) {
    console.error(`==> ${name}: ${scenario.summary} (run ${runs.length + 1} of ${count})`);
    runs.push(await measure(scenario, uis));
  }
  rows.push(...summarize(name, scenario, runs));
}
console.log(options.json ? JSON.stringify(rows, null, 2) : table(rows));
