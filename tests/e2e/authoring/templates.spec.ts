import type { Page } from "@playwright/test";
import { send } from "../administration/steps.ts";
import { button, link, names, row, table } from "../locators.ts";
import { expect, test, unique } from "../pages/fixtures.ts";
import type { Space } from "../pages/space.ts";
import { expectText, hcl, keyIn, plan, planned, readSource, replace, reports, run, runUrl, write } from "./editor.ts";

const TEMPLATES = "/ui/jobs/run/templates";

const variable = (space: Space, name: string) => `var/nomad/job-templates/${name}?namespace=${space.name}`;

async function saveAs(page: Page, name: string): Promise<void> {
  await button(page, "Save as a template").click();
  const dialog = page.getByRole("dialog");
  await dialog.getByLabel("Name").fill(name);
  await dialog.getByLabel("Description").fill("A web server");
  await button(dialog, "Save").click();
}

test("a template is saved, listed, edited, used and deleted", async ({ page, agent, space }) => {
  const name = unique("template");
  const listed = row(page, "Saved templates", name);
  await page.goto(runUrl(space));
  await write(page, hcl("web"));
  await saveAs(page, name);
  await expect(reports(page)).toContainText(`Saved the template “${name}”`);
  expect(await agent.api(variable(space, name))).toMatchObject({
    Items: { description: "A web server", template: hcl("web") },
  });

  await link(page, "Templates").click();
  await expect(listed).toContainText(space.name);
  await link(listed, "Edit or delete").click();
  await expectText(page, hcl("web"), "Template");
  await write(page, hcl("api"), "Template");
  await send(page, "Save");
  await expect(page).toHaveURL(TEMPLATES);
  expect(await agent.api(variable(space, name))).toMatchObject({
    Items: { description: "A web server", template: hcl("api") },
  });

  await link(listed, name).click();
  await expectText(page, hcl("api"));
  const edited = await replace(page, "first", "second");
  await plan(page);
  await run(page, keyIn(space, "api"));
  expect(await readSource(agent, keyIn(space, "api"))).toMatchObject({ Source: edited });

  await page.goto(TEMPLATES);
  await link(listed, "Edit or delete").click();
  await button(page, "Delete").click();
  await expect(page.getByRole("dialog")).toContainText(`“${name}” in the namespace ${space.name}`);
  await button(page.getByRole("dialog"), "Delete").click();
  await expect(page).toHaveURL(TEMPLATES);
  expect(await agent.api(`vars?namespace=${space.name}`)).toEqual([]);
});

test("a template's name that is taken is refused in plain words", async ({ page, agent, space }) => {
  const Items = { description: "Theirs", template: hcl("theirs") };
  await agent.api(variable(space, "taken"), { method: "PUT", body: { Items } });
  await page.goto(runUrl(space));
  await write(page, hcl("mine"));
  await saveAs(page, "taken");
  await expect(reports(page)).toContainText("Could not save the template “taken”");
  await expect(reports(page)).toContainText(/exists|already|changed/);
  await expectText(page, hcl("mine"));
  expect(await agent.api(variable(space, "taken"))).toMatchObject({ Items });
});

test("each built-in template plans", async ({ page }) => {
  await page.goto(TEMPLATES);
  await expect(names(page, "Built-in templates")).not.toHaveCount(0);
  for (const starter of await table(page, "Built-in templates").getByRole("link").all()) {
    await starter.click();
    await plan(page);
    await expect(planned(page)).toContainText("Creates");
    await page.goBack();
  }
});
