import type { Locator, Page } from "@playwright/test";
import { VIEWPORT } from "../../harness/index.ts";
import { button, content, facet, link, liveness, navigation } from "../locators.ts";
import { colourFaults, PHONE, protruding, seriousFaults, unreachableControls } from "./audits.ts";
import { expect, test } from "./fixtures.ts";
import { furnish, signIn, visit } from "./tour.ts";

// The test has an agent of its own, so the shared one need not start.
test.use({ baseURL: undefined, contextOptions: { reducedMotion: "reduce" } });
test.describe.configure({ timeout: 1_200_000 });

const LABELLED = `
ui {
  enabled = true
  label { text = "Production, in the east" }
  consul { ui_url = "https://consul.example/ui" }
  vault { ui_url = "https://vault.example/ui" }
}`;

/** `part` is where the keyboard is tried. That comes last, since a menu closes when the focus leaves it. */
async function audit(page: Page, where: string, part: Locator): Promise<void> {
  expect.soft(await seriousFaults(page), `${where}, light`).toEqual([]);
  await page.emulateMedia({ colorScheme: "dark" });
  expect.soft(await colourFaults(page), `${where}, dark`).toEqual([]);
  await page.emulateMedia({ colorScheme: "light" });
  await page.setViewportSize(PHONE);
  await expect.configure({ soft: true }).poll(() => protruding(page), `${where}, on a phone`).toEqual([]);
  await page.setViewportSize(VIEWPORT);
  expect.soft(await unreachableControls(part), `${where}, by keyboard`).toEqual([]);
}

test("every page passes axe in both themes, fits a phone, and works by keyboard", async ({ page, launch }) => {
  const agent = await launch.agent({ acl: true, config: LABELLED });
  const [{ origin }, tour, node] = await Promise.all([launch.outrider(agent), furnish(agent), agent.realNode()]);
  await signIn(page, agent.token);
  await page.goto(origin);
  await expect(link(navigation(page), "Vault")).toBeVisible();
  for (const stop of tour) {
    await visit(page, stop);
    await audit(page, stop[0], content(page));
  }

  await visit(page, ["/ui/jobs", "Failed"]);
  expect.soft(await unreachableControls(page.locator("body")), "the shell, by keyboard").toEqual([]);
  for (const [name, opener] of Object.entries({ facet: facet(page, "Datacenter"), inspector: liveness(page) })) {
    await opener.click();
    await expect(page.getByRole("button", { expanded: true })).toHaveCount(1);
    await audit(page, `the ${name}'s menu`, page.locator(".menu-panel"));
  }

  const dialog = page.locator("dialog[open]");
  await page.getByRole("checkbox", { name: "Select all" }).check();
  await audit(page, "a selection", page.getByRole("group", { name: "Selection" }));
  await button(content(page), "Start").click();
  await dialog.getByText("CLI command").click();
  await audit(page, "a batch's dialog", dialog);
  await button(dialog, "Start").click();
  await expect(page.getByRole("log")).toContainText("Ended");
  await audit(page, "a batch's report", page.getByRole("log"));
  await button(page, "Dismiss").click();

  await visit(page, [`/ui/clients/${node?.ID}`, "CPU reserved"]);
  const dialogs = {
    palette: () => button(navigation(page), "Find").click(),
    help: () => content(page).press("?"),
    drain: () => button(content(page), "Drain").click(),
  };
  for (const [name, open] of Object.entries(dialogs)) {
    await open();
    await expect(dialog).toBeVisible();
    await audit(page, `the ${name} dialog`, dialog);
    await page.keyboard.press("Escape");
    await expect(dialog).toBeHidden();
  }
});
