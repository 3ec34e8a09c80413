import type { Page } from "@playwright/test";
import { button, content, fact, jobUrl, link } from "../locators.ts";
import { expect, testWithAcls as test, unique, type Token } from "../pages/fixtures.ts";
import { expectText, hcl, keyIn, plan, readSource, reports, run, runUrl, submit, write } from "./editor.ts";

async function signIn(page: Page, token: Token): Promise<void> {
  await page.getByLabel("Secret ID").fill(token.SecretID);
  await button(page, "Sign in").click();
  await expect(fact(page, "Accessor ID")).toHaveText(token.AccessorID);
}

test("a token deleted under the editor leads to signing in and back to the draft", async ({ page, agent, space }) => {
  const writer = () => agent.createToken(unique("writer"), `namespace "${space.name}" { policy = "write" }`);
  const [first, second] = [await writer(), await writer()];
  await page.goto("/ui/settings/tokens");
  await signIn(page, first);
  await page.goto(runUrl(space));
  await write(page, hcl("web"));
  await plan(page);

  await agent.api(`acl/token/${first.AccessorID}`, { method: "DELETE" });
  await button(page, "Run").click();
  await expect(reports(page)).toContainText("Could not run");
  await link(reports(page), "Sign in").click();
  await signIn(page, second);
  await link(page, "Continue").click();
  await expect(page).toHaveURL(runUrl(space));
  await expectText(page, hcl("web"));

  await plan(page);
  await run(page, keyIn(space));
  expect(await readSource(agent, keyIn(space))).toMatchObject({ Source: hcl("web") });
});

test("the editor starts in the token's namespace, and takes all that it needs", async ({ page, agent, space }) => {
  const job = await submit(space, hcl("web"));
  const [name, rules] = [unique("narrow"), (more: string) => `namespace "${space.name}" { capabilities = ["read-job", "register-job"${more}] }`];
  await page.goto("/ui/settings/tokens");
  await signIn(page, await agent.createToken(name, rules("")));
  await page.goto(jobUrl(job));
  await expect(link(page, "Edit")).toHaveAttribute("title", /plan-job/);

  await agent.api(`acl/policy/${name}`, { body: { Name: name, Rules: rules(', "plan-job"') } });
  // A token's own policies are polled.
  await expect(link(page, "Edit")).toBeEnabled({ timeout: 30_000 });
  await link(page, "Edit").click();
  await expect(content(page)).toContainText("HCL requires the parse-job capability");
  await plan(page);
  await expect(content(page)).toContainText("Changes nothing");

  await page.goto("/ui/jobs/run");
  await expect(content(page).getByLabel("Namespace")).toHaveValue(space.name);
});
