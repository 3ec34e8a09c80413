import { chromium } from "@playwright/test";
import { Agent, Fleet, launchOptions, Outrider } from "../tests/harness/index.ts";
import { Lab } from "./lab.ts";
import type { Measure, Scenario } from "./scenario.ts";

export const UIS = ["outrider", "stock"] as const;
export type Ui = (typeof UIS)[number];

/** One run of one scenario: each UI's value for each metric. */
export type Run = Partial<Record<Ui, Record<string, Measure>>>;

export interface Settings {
  uis: readonly Ui[];
  /** The big cluster has this many times 1,000 nodes and 20,000 allocations, a quarter of them in one job. */
  times: number;
  /** How long `soak` lasts. */
  minutes: number;
}

const CHANGES_A_SECOND = 20;

/**
 * Starts an agent with six simulated nodes and ten jobs of ten allocations, or else the big cluster. The scenarios run
 * on it for each UI in turn. Both are opened at 127.0.0.1 over HTTP/1.1: the stock UI on the agent, Outrider through
 * its binary.
 */
export async function measure(scenarios: Scenario[], settings: Settings): Promise<Run[]> {
  const isBig = scenarios.some((scenario) => scenario.isBig);
  const agent = await Agent.start({ serverOnly: isBig });
  const fleet = new Fleet(agent);
  try {
    const scaled = (count: number) => Math.round(count * settings.times);
    await fleet.populate(isBig ? { nodes: scaled(1000), jobs: scaled(1500), big: scaled(5000) } : { nodes: 6, jobs: 10 });
    fleet.follow();
    if (isBig) fleet.churn(CHANGES_A_SECOND);
    const runs = [];
    for (const scenario of scenarios) runs.push(await forEachUi(scenario, agent, settings));
    return runs;
  } finally {
    await fleet.stop();
    await agent.stop();
  }
}

async function forEachUi(scenario: Scenario, agent: Agent, settings: Settings): Promise<Run> {
  const run: Run = {};
  for (const ui of settings.uis.filter((it) => it === "outrider" || !scenario.isOutridersOwn)) {
    const outrider = ui === "outrider" ? await Outrider.start(agent) : undefined;
    const browser = await chromium.launch(launchOptions());
    try {
      run[ui] = await scenario.run(await Lab.create(agent, browser, (outrider ?? agent).url, settings.minutes));
    } finally {
      await browser.close();
      await outrider?.stop();
    }
  }
  return run;
}
