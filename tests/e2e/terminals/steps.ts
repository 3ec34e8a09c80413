/** What a person does in a terminal and with actions, and what is then read from the page. */
import type { Locator, Page } from "@playwright/test";
import { button, content } from "../locators.ts";
import { expect, jobs } from "../pages/fixtures.ts";

const PROMPT = "ready>";

/** A task whose shell has a known prompt, and `$WHO` to tell it from others. */
export const shellTask = (who = "nobody") => ({ Env: { PS1: `${PROMPT} `, WHO: who } });

/** A job whose task has these actions, each a script for `sh`. */
export function withActions(scripts: Record<string, string>, count = 1): jobs.Job {
  const Actions = Object.entries(scripts).map(([Name, script]) => ({ Name, Command: "/bin/sh", Args: ["-c", script] }));
  return jobs.service("api", { count, task: { ...shellTask(), Actions } });
}

export const execUrl = ({ ID, Namespace = "default" }: jobs.JobKey, suffix = ""): string =>
  `/ui/exec/${encodeURIComponent(ID)}${suffix}?namespace=${Namespace}`;

export const commandField = (page: Page): Locator => page.getByRole("textbox", { name: "Command" });

export const picker = (scope: Page | Locator, name: string): Locator =>
  scope.getByRole("combobox", { name, exact: true });

/** The rows of the terminal that are in view. */
export const screen = (page: Page): Locator => page.locator("task-terminal .xterm-rows");

export async function run(page: Page, command: string): Promise<void> {
  await expect(button(content(page), "Run")).toBeEnabled();
  await commandField(page).fill(command);
  await commandField(page).press("Enter");
}

export const expectPrompt = (page: Page): Promise<void> =>
  expect(screen(page)).toHaveText(new RegExp(String.raw`${PROMPT}\s*$`));

export async function openShell(page: Page, url: string): Promise<void> {
  await page.goto(url);
  await run(page, "/bin/sh");
  await expectPrompt(page);
}

/** Types a line into whatever has the focus. */
export async function enter(page: Page, line: string): Promise<void> {
  await page.keyboard.type(line);
  await page.keyboard.press("Enter");
}

/** Waits until `output` says `pid=123.`, and returns the number. */
export async function pidIn(output: Locator): Promise<number> {
  const said = /pid=(\d+)\./;
  await expect(output).toContainText(said);
  return Number(said.exec(await output.innerText())?.[1]);
}

/** The real client's tasks are processes of this machine. */
export function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

export const panel = (page: Page): Locator => page.getByRole("complementary", { name: "Actions" });

export const output = (page: Page): Locator => panel(page).getByRole("log");

/** The panel's buttons, one for each time that an action was started. */
export const launches = (page: Page): Locator => panel(page).locator(".launches").getByRole("button");

/** Opens the menu of actions, and returns the entry of this one. */
export async function offer(page: Page, action: string): Promise<Locator> {
  await button(content(page), "Actions").click();
  return content(page)
    .getByRole("listitem")
    .filter({ has: page.getByRole("strong").getByText(action, { exact: true }) });
}
