import type { Page } from "@playwright/test";
import { button, content, fact, link, row, searchBox, title } from "../locators.ts";
import { control, dialog, recordWrites, reports } from "../operations/steps.ts";
import { expect, test, unique, type Token } from "./fixtures.ts";
import { addPolicy, addRole, addToken, ADMINISTRATION, field, objection, openedId, send, tick } from "./steps.ts";

const TOKENS = `${ADMINISTRATION}/tokens`;

interface StoredToken extends Token {
  CreateTime: string;
  ExpirationTime: string;
}

const expires = (page: Page) => page.getByRole("combobox", { name: "Expires" });

test("a client token is made, and its secret is shown only when asked for", async ({ page, agent }) => {
  const [Name, policy] = [unique("token"), await addPolicy(agent)];
  const role = await addRole(agent, policy);
  await page.goto(TOKENS);
  await link(content(page), "New token").click();
  await expect(page).toHaveURL(`${TOKENS}/new`);
  await field(page, "Name").fill(Name);
  await expires(page).selectOption("In 8 hours");
  await tick(page, policy).check();
  await tick(page, role.Name).check();
  await send(page, "Create");

  const made = await agent.api<Token>(`acl/token/${await openedId(page, "tokens")}`);
  expect(made).toMatchObject({ Name, Type: "client", Global: false, ExpirationTTL: "8h0m0s" });
  expect(made).toMatchObject({ Policies: [policy], Roles: [{ ID: role.ID }] });
  await expect(fact(page, "Accessor ID")).toHaveText(made.AccessorID);
  expect(await page.content()).not.toContain(made.SecretID);
  await control(page, "Show").click();
  await expect(content(page)).toContainText(made.SecretID);
  expect(await page.evaluate(() => JSON.stringify([localStorage, sessionStorage]))).not.toContain(made.SecretID);

  await link(content(page), "Cancel").click();
  await searchBox(page).fill(Name);
  await expect(link(row(page, "Tokens", Name), policy)).toBeVisible();
  await link(row(page, "Tokens", Name), role.Name).click();
  await expect(title(page)).toHaveText(role.Name);
});

test("a global management token is made with a typed lifetime, once the form is right", async ({ page, agent }) => {
  const writes = recordWrites(page);
  await page.goto(`${TOKENS}/new`);
  await send(page, "Create");
  await expect(objection(page)).toHaveText("A client token needs a policy or a role.");
  await tick(page, "Management").check();
  await tick(page, "Global").check();
  await field(page, "Name").press("Enter");
  await expect(objection(page)).toHaveText("Choose when it expires.");
  await expires(page).selectOption("After another time");
  const lifetime = page.getByLabel("Lifetime");
  await lifetime.fill("soon");
  await send(page, "Create");
  await expect(objection(page)).toContainText("is no duration");
  expect(writes).toEqual([]);

  await lifetime.fill("9000h");
  await send(page, "Create");
  await expect(reports(page)).toContainText(/Could not create.*expiration time/s);
  await lifetime.fill("90m");
  await send(page, "Create");
  const made = await agent.api(`acl/token/${await openedId(page, "tokens")}`);
  expect(made).toMatchObject({ Type: "management", Global: true, ExpirationTTL: "1h30m0s" });
});

test("an edit keeps a token's secret, reach and expiry, and can take off a lost policy", async ({ page, agent }) => {
  const [policy, lost, Name] = [await addPolicy(agent), unique("lost"), unique("renamed")];
  const role = await addRole(agent, policy);
  const token = await addToken(agent, { Policies: [lost], Global: true, ExpirationTTL: "1h" });
  const path = `acl/token/${token.AccessorID}`;
  const { SecretID, ExpirationTime, CreateTime } = await agent.api<StoredToken>(path);
  await page.goto(`${TOKENS}/${token.AccessorID}`);
  await field(page, "Name").fill(Name);
  await expect(tick(page, lost)).toHaveAccessibleName(/doesn't exist/);
  await tick(page, lost).click();
  await tick(page, policy).check();
  await tick(page, role.Name).check();
  await send(page, "Save");
  await expect(title(page)).toHaveText(Name);
  const kept = { SecretID, ExpirationTime, CreateTime, Global: true };
  expect(await agent.api(path)).toMatchObject({ ...kept, Name, Policies: [policy], Roles: [{ ID: role.ID }] });

  await expect(reports(page)).toContainText("Saved");
  await tick(page, "Management").check();
  await send(page, "Save");
  await expect.poll(() => agent.api(path)).toMatchObject({ ...kept, Type: "management" });
});

test("the list marks an expired token and one's own, which can't be deleted", async ({ page, agent }) => {
  const own = await agent.api<Token>("acl/token/self");
  const { Name } = await addToken(agent, { Type: "management", ExpirationTTL: "1s" });
  await page.goto(`${TOKENS}?search=${Name}`);
  await expect(row(page, "Tokens", Name)).toContainText("Expired");
  await searchBox(page).fill(own.AccessorID);
  await link(row(page, "Tokens", "yours"), "Bootstrap Token").click();
  await expect(fact(page, "Accessor ID")).toContainText("yours");
  await expect(field(page, "Name")).toHaveValue("Bootstrap Token");
  await expect(control(page, "Delete")).toBeHidden();
});

test.describe("signed in with a second management token", () => {
  test.use({ secret: async ({ agent }, use) => use((await addToken(agent)).SecretID) });

  test("demoting that token asks first", async ({ page, agent, secret }) => {
    const [policy, own] = [await addPolicy(agent), await agent.api<Token>("acl/token/self", { token: secret })];
    const writes = recordWrites(page);
    await page.goto(`${TOKENS}/${own.AccessorID}`);
    await expect(fact(page, "Accessor ID")).toContainText("yours");
    await tick(page, "Management").uncheck();
    await tick(page, policy).check();
    await send(page, "Save");
    await expect(dialog(page)).toContainText("You are signed in with this token");
    expect(writes).toEqual([]);
    await button(dialog(page), "Save").click();
    await expect.poll(() => agent.api(`acl/token/${own.AccessorID}`)).toMatchObject({ Type: "client" });
    // Nothing is unsaved, so the form goes, and leaving asks nothing.
    await expect(field(page, "Name")).toBeHidden();
  });
});
