/** What the forms of administration and of variables share. */
import type { Locator, Page } from "@playwright/test";
import { button, content } from "../locators.ts";
import { ApiError, expect, unique, type Agent, type Token } from "./fixtures.ts";

export const ADMINISTRATION = "/ui/administration";

export const READ_NODES = 'node {\n  policy = "read"\n}\n';
export const READ_AGENTS = 'agent {\n  policy = "read"\n}\n';

export interface Role {
  ID: string;
  Name: string;
}

export interface NamedToken extends Token {
  Name: string;
}

export const field = (page: Page, name: string): Locator => content(page).getByRole("textbox", { name, exact: true });

/** The box of a policy or a role, whose description follows its name. */
export const tick = (page: Page, name: string): Locator => content(page).getByRole("checkbox", { name });

/** What a form says beside its buttons about why it sent nothing. */
export const objection = (page: Page): Locator => content(page).getByRole("alert").filter({ hasText: /./ });

/** Presses a form's button. It takes no press while its last write is under way, or has only just ended. */
export async function send(page: Page, name: string): Promise<void> {
  await expect(button(content(page), name)).not.toHaveAttribute("aria-busy", "true");
  await button(content(page), name).click();
}

/** A record as Nomad has it, or null if there is none. */
export const find = <T>(agent: Agent, path: string): Promise<T | null> =>
  agent.api<T>(path).catch((error: unknown) => {
    if (error instanceof ApiError && error.status === 404) return null;
    throw error;
  });

export const remove = (agent: Agent, path: string): Promise<unknown> => agent.api(path, { method: "DELETE" });

export async function addPolicy(agent: Agent, fields: object = {}, Name = unique("policy")): Promise<string> {
  await agent.api(`acl/policy/${Name}`, { body: { Name, Rules: READ_NODES, ...fields } });
  return Name;
}

export const addRole = (agent: Agent, policy: string, Name = unique("role")): Promise<Role> =>
  agent.api("acl/role", { body: { Name, Policies: [{ Name: policy }] } });

export const addToken = (agent: Agent, fields: object = { Type: "management" }): Promise<NamedToken> =>
  agent.api("acl/token", { body: { Name: unique("token"), Type: "client", ...fields } });

/** Waits for the page of a token or a role that has just been made, and returns its ID. */
export async function openedId(page: Page, plural: string): Promise<string> {
  await expect(page).toHaveURL(new RegExp(`${ADMINISTRATION}/${plural}/[0-9a-f-]{36}$`));
  return page.url().slice(-36);
}

/** Does `leave`, answers the question that the browser then asks, and returns that. */
export async function answering(page: Page, isAgreed: boolean, leave: () => Promise<unknown>): Promise<string> {
  const asked = page.waitForEvent("dialog").then(async (dialog) => {
    await (isAgreed ? dialog.accept() : dialog.dismiss());
    return dialog.message();
  });
  return (await Promise.all([asked, leave()]))[0];
}

/** Signs in over the page, from the notice about a token that is ending or has ended. */
export async function signInAgain(page: Page, secret: string): Promise<void> {
  const dialog = page.getByRole("dialog", { name: "Sign in" });
  await button(page, "Sign in again").click();
  await dialog.getByLabel("Secret ID").fill(secret);
  await button(dialog, "Sign in").click();
  await expect(dialog).toBeHidden();
}

/** Signs out in another tab, which leaves `page` where it is, and discards what is typed in it. */
export async function signOutElsewhere(page: Page): Promise<void> {
  const other = await page.context().newPage();
  await other.goto("/ui/settings/tokens");
  await button(content(other), "Sign out").click();
  await button(other, "Discard and sign out").click();
  await expect(button(content(other), "Sign out")).toBeHidden();
  await other.close();
}
