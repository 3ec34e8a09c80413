import { textOf, write } from "../authoring/editor.ts";
import { content, link } from "../locators.ts";
import { confirm, control, reports } from "../operations/steps.ts";
import { expect, jobs, test, unique } from "./fixtures.ts";
import { ADMINISTRATION, field, find, objection, send } from "./steps.ts";

const NAMESPACES = `${ADMINISTRATION}/namespaces`;

const SETTINGS = { Capabilities: { DisabledTaskDrivers: ["raw_exec"] }, Meta: { owner: "öps" } };

test("a namespace is made, once its name is free and its settings are good", async ({ page, agent, namespace }) => {
  const Name = unique("space");
  await page.goto(`${NAMESPACES}/new`);
  await field(page, "Name").fill(namespace);
  await field(page, "Description").fill("Staging");
  for (const [text, words] of [
    ["{ Meta", "must be one JSON object"],
    ['{"name": "other"}', "“name” is not a known setting"],
  ] as const) {
    await write(page, text, "Settings");
    await send(page, "Create");
    await expect(objection(page)).toContainText(words);
  }
  await write(page, JSON.stringify(SETTINGS), "Settings");
  await send(page, "Create");
  await expect(reports(page)).toContainText("There is a namespace of that name already.");
  expect(await agent.api(`namespace/${namespace}`)).toMatchObject({ Description: "" });

  await field(page, "Name").fill(Name);
  await send(page, "Create");
  await expect(page).toHaveURL(`${NAMESPACES}/${Name}`);
  expect(await agent.api(`namespace/${Name}`)).toMatchObject({ Description: "Staging", ...SETTINGS });
});

test("an edit of a namespace clears a setting that is taken out, and keeps the others", async ({ page, agent }) => {
  const Name = unique("space");
  await agent.api(`namespace/${Name}`, { body: { Name, ...SETTINGS } });
  await page.goto(`${NAMESPACES}/${Name}`);
  const Capabilities = { DisabledTaskDrivers: ["exec"] };
  await write(page, JSON.stringify({ Capabilities }), "Settings");
  await send(page, "Save");
  await expect.poll(() => textOf(page, "Settings")).toContain('"Meta": null');
  await expect(content(page)).not.toContainText("Somebody else");
  expect(await agent.api(`namespace/${Name}`)).toMatchObject({ Capabilities, Meta: null });

  await field(page, "Description").fill("Edited");
  await send(page, "Save");
  await expect.poll(() => agent.api(`namespace/${Name}`)).toMatchObject({ Description: "Edited", Capabilities });
});

test("neither a namespace that is in use nor the default one is deleted", async ({ page, agent, namespace }) => {
  await agent.register(jobs.simulated("web", { namespace }));
  await page.goto(`${NAMESPACES}/${namespace}`);
  await confirm(page, "Delete");
  await expect(reports(page)).toContainText(/Could not delete.*non-terminal job/s);
  await expect(page).toHaveURL(`${NAMESPACES}/${namespace}`);
  expect(await find(agent, `namespace/${namespace}`)).not.toBeNull();

  await link(content(page), "Cancel").click();
  await link(content(page), "default").click();
  await expect(field(page, "Description")).toHaveValue("Default shared namespace");
  await expect(control(page, "Delete")).toBeHidden();
});
