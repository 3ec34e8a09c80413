import type { Page } from "@playwright/test";
import { expect, unique } from "../administration/fixtures.ts";
import { addPolicy, addToken, remove, signInAgain, signOutElsewhere } from "../administration/steps.ts";
import { write } from "../authoring/editor.ts";
import { button, content, fact, link } from "../locators.ts";
import { control, reports } from "../operations/steps.ts";
import { expectRows, fillRow, keys, save, test, values } from "./steps.ts";

/** All that the browser keeps for the page. */
const kept = (page: Page): Promise<string> =>
  page.evaluate(async () => {
    const state: unknown = history.state;
    const databases = await indexedDB.databases();
    return JSON.stringify([localStorage, sessionStorage, state, databases, document.cookie, document.title]);
  });

test("a value reaches no storage, no URL and no log", async ({ page, variables }) => {
  const [secret, traces] = [unique("hunter"), [] as string[]];
  page.on("console", (message) => traces.push(message.text()));
  page.on("request", (request) => traces.push(request.url()));
  page.on("framenavigated", (frame) => traces.push(frame.url()));

  await page.goto(variables.newUrl({ path: "app/db" }));
  await fillRow(page, 0, "key", `${secret}-typed`);
  traces.push(await kept(page));
  await keys(page).press("Enter");
  await expect(page).toHaveURL(variables.url("app/db"));
  await button(page, "Show values").click();
  await expect(fact(page, "key")).toHaveText(`${secret}-typed`);
  traces.push(await kept(page));

  await link(content(page), "Edit").click();
  await expect(keys(page)).toHaveValue("key");
  await button(page, "JSON").click();
  await button(page, "Show values").click();
  await write(page, `{"key": "${secret}-mine"}`, "Items");
  await variables.put("app/db", { key: `${secret}-theirs` });
  await button(page, "Merge").click();
  traces.push(await kept(page));
  await save(page, variables, "app/db");
  traces.push(await kept(page), await reports(page).innerText());
  expect(traces.filter((trace) => trace.includes(secret))).toEqual([]);
});

test("signing out empties the forms", async ({ page, context, variables }) => {
  await variables.put("app/db", { key: "stored-secret" });
  const editing = await context.newPage();
  await page.goto(variables.newUrl({ path: "other" }));
  await fillRow(page, 0, "key", "typed-secret");
  await editing.goto(variables.url("app/db", "/edit"));
  await values(editing).fill("edited-secret");

  await signOutElsewhere(page);
  await expectRows(page, { "": "" });
  await expect(content(editing)).toContainText("You need a token to read the variable");
  await expect(values(editing)).toHaveCount(0);
});

test.describe("with a token for one namespace", () => {
  test.use({
    secret: async ({ agent, namespace }, use) => {
      const Rules = `namespace "${namespace}" {
        variables {
          path "app/*" { capabilities = ["list", "read", "write"] }
          path "drop/*" { capabilities = ["write"] }
        }
      }`;
      await use((await addToken(agent, { Policies: [await addPolicy(agent, { Rules })] })).SecretID);
    },
  });

  test("an edit outlasts the token's deletion and a new sign-in", async ({ page, agent, variables, secret }) => {
    const { AccessorID } = await agent.api<{ AccessorID: string }>("acl/token/self", { token: secret });
    await variables.put("app/db", { a: "base", b: "base" });
    await page.goto(variables.url("app/db", "/edit"));
    await values(page).first().fill("mine");
    await remove(agent, `acl/token/${AccessorID}`);
    await signInAgain(page, agent.token);
    await expectRows(page, { a: "mine", b: "base" });
    expect(await save(page, variables, "app/db")).toEqual({ a: "mine", b: "base" });
  });

  test("a new variable outlasts the token's expiry and a new sign-in", async ({ page, agent, variables, secret }) => {
    await page.goto(variables.newUrl({ path: "app/db" }));
    await fillRow(page, 0, "key", "typed");
    // The token that expires takes over only now, so that no step has to beat its clock.
    const brief = await addToken(agent, { Type: "management", ExpirationTTL: "1s" });
    await page.evaluate((newValue) => {
      localStorage.setItem("nomadTokenSecret", newValue);
      dispatchEvent(new StorageEvent("storage", { key: "nomadTokenSecret", newValue, storageArea: localStorage }));
    }, brief.SecretID);
    await expect(page.getByText("Your token has expired")).toBeVisible({ timeout: 20_000 });
    await signInAgain(page, secret);
    await expectRows(page, { key: "typed" });
    expect(await save(page, variables, "app/db")).toEqual({ key: "typed" });
  });

  test("a path that it may only write is made, and one that it may not is not", async ({ page, variables }) => {
    await page.goto(variables.newUrl({ path: "other/db" }));
    await fillRow(page, 0, "key", "value");
    await expect(control(page, "Save")).toHaveAttribute("title", /write/);
    await expect(control(page, "Save")).toBeDisabled();
    await page.getByLabel("Path").fill("drop/db");
    expect(await save(page, variables, "drop/db")).toEqual({ key: "value" });
    await expect(content(page)).toContainText("Your token may not read the variable");
  });
});
