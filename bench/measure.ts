import { chromium } from "@playwright/test";
import { Agent, Fleet, launchOptions, Outrider, VIEWPORT } from "../tests/harness/index.ts";
import { Lab } from "./lab.ts";
import type { Measure, Scenario } from "./scenario.ts";

export const UIS = ["outrider", "stock"] as const;
export type Ui = (typeof UIS)[number];

/** One run of one scenario: each UI's value for each metric. */
export type Run = Partial<Record<Ui, Record<string, Measure>>>;

/**
 * Starts an agent with six simulated nodes and ten jobs of ten allocations, and runs the scenario on it for each
 * UI in turn. Both are opened at 127.0.0.1 over HTTP/1.1: the stock UI on the agent, Outrider through its binary.
 */
export async function measure(scenario: Scenario, uis: readonly Ui[]): Promise<Run> {
  const agent = await Agent.start();
  const fleet = new Fleet(agent);
  try {
    await fleet.populate({ nodes: 6, jobs: 10 });
    fleet.follow();
    const run: Run = {};
    for (const ui of uis) {
      const outrider = ui === "outrider" ? await Outrider.start(agent) : undefined;
      try {
        run[ui] = await inNewBrowser(scenario, agent, (outrider ?? agent).url);
      } finally {
        await outrider?.stop();
      }
    }
    return run;
  } finally {
    await fleet.stop();
    await agent.stop();
  }
}

async function inNewBrowser(scenario: Scenario, agent: Agent, origin: string): Promise<Record<string, Measure>> {
  const browser = await chromium.launch(launchOptions());
  try {
    return await scenario.run(new Lab(agent, await browser.newContext({ viewport: VIEWPORT }), origin));
  } finally {
    await browser.close();
  }
}
