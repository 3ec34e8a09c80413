import { button, link } from "../locators.ts";
import { param } from "../pages/actions.ts";
import { seriousFaults } from "../pages/audits.ts";
import { expect, NODE_NAME, test, unique } from "./fixtures.ts";
import { condition, lines, marks, search } from "./viewer.ts";

for (const kind of ["client", "server"]) {
  test(`a ${kind}'s monitor shows its log at the chosen level, and marks a break`, async ({ page, agent, launch, outrider }) => {
    const proxy = await launch.proxy(outrider);
    const asked = () => proxy.seen("/v1/agent/monitor").at(-1)?.query;
    const id = kind === "client" ? (await agent.realNode())?.ID : `${NODE_NAME}.${agent.region}`;
    if (kind === "client") {
      await page.goto(`${proxy.origin}/ui/clients/${id}`);
      await link(page, "Monitor").click();
    } else {
      await page.goto(`${proxy.origin}/ui/servers/${id}/monitor`);
    }
    // The marks stay under a search, which keeps the agent's other lines from pushing them out of view.
    const word = unique("probe");
    await search(page).fill(word);
    await expect(marks(page)).toHaveText([/^Listening at level info/]);
    expect(asked()?.get(kind === "client" ? "node_id" : "server_id")).toBe(id);

    // An agent logs each request, at the level debug.
    await agent.api(`jobs?prefix=${word}-unheard`);
    await button(page, "Debug").click();
    await expect(marks(page).last()).toHaveText(/^Listening at level debug/);
    await agent.api(`jobs?prefix=${word}-heard`);
    await expect(lines(page)).toHaveText([new RegExp(`\\[DEBUG\\].*${word}-heard`)]);
    await expect.poll(() => param(page, "level")).toBe("debug");
    expect(await seriousFaults(page)).toEqual([]);

    proxy.cutOpenRequests("/v1/agent/monitor");
    await expect(marks(page)).toContainText([/lines are missing from here on/, /^Listening at level debug/]);
    await expect(condition(page)).toHaveText("Live");
  });
}
