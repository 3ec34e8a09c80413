import type { Page } from "@playwright/test";
import { IdentityProvider } from "../../harness/identity-provider.ts";
import { button, content, fact, jobUrl, link, names, notices, section, title } from "../locators.ts";
import { dialog, reports } from "../operations/steps.ts";
import { createPolicy, createToken, expect, jobs, mayRead, openWith, paste, profile, stored } from "./fixtures.ts";
import { test as base, TOKENS, unique, type Agent, type Token } from "./fixtures.ts";

/** Makes an auth method whose tokens read the test's namespace, and returns its name. */
type AddMethod = (type: "JWT" | "OIDC", config?: object) => Promise<string>;

const test = base.extend<{ provider: IdentityProvider; addMethod: AddMethod }>({
  provider: async ({}, use) => {
    const provider = await IdentityProvider.start();
    await use(provider);
    await provider.stop();
  },
  addMethod: async ({ agent, outrider, provider, space }, use) => {
    const usual = {
      JWT: { JWTValidationPubKeys: [provider.publicKey] },
      OIDC: {
        OIDCDiscoveryURL: provider.url,
        OIDCClientID: IdentityProvider.CLIENT_ID,
        OIDCClientSecret: "unchecked",
        AllowedRedirectURIs: [outrider.origin + TOKENS],
      },
    };
    const [added, BindName] = [[] as string[], await createPolicy(agent, mayRead(space))];
    await use(async (Type, config) => {
      const Name = unique(`method-${added.length}`);
      const Config = { ...usual[Type], SigningAlgs: ["RS256"], BoundAudiences: [IdentityProvider.CLIENT_ID], ...config };
      await agent.api("acl/auth-method", { body: { Name, Type, TokenLocality: "local", MaxTokenTTL: "1h", Config } });
      added.push(Name);
      await agent.api("acl/binding-rule", { body: { AuthMethod: Name, BindType: "policy", BindName } });
      return Name;
    });
    for (const name of added) await agent.api(`acl/auth-method/${name}`, { method: "DELETE" });
  },
});

const problem = (page: Page) => page.locator("form").getByRole("alert");

/** The token that the browser holds, as Nomad knows it. */
const held = async (page: Page, agent: Agent) =>
  agent.api<Token & { Name: string }>("acl/token/self", { token: (await stored(page)) ?? "" });

async function oneTimeSecret(agent: Agent, { SecretID }: Token): Promise<string> {
  type Answer = { OneTimeToken: { OneTimeSecretID: string } };
  const answer = await agent.api<Answer>("acl/token/onetime", { method: "POST", token: SecretID });
  return answer.OneTimeToken.OneTimeSecretID;
}

test("a secret shows its token, with the rules of its policies and of its role's", async ({ page, agent, space }) => {
  const token = await createToken(agent, { policies: [mayRead(space)], role: ['node { policy = "read" }'] });
  await page.goto(TOKENS);
  await paste(page, token.SecretID);
  await expect(fact(page, "Name")).toHaveText(token.Name);
  await expect(fact(page, "Expires")).toHaveText("never");
  await expect(fact(page, "Policies")).toHaveText(token.Policies);
  await expect(fact(page, "Roles")).toHaveText(/^role-/);

  const rules = section(page, "What it may do");
  await expect(rules.locator("summary")).toHaveCount(2);
  for (const policy of await rules.locator("summary").all()) await policy.click();
  await expect(rules).toContainText(mayRead(space));
  await expect(rules).toContainText('node { policy = "read" }');

  expect(await page.content()).not.toContain(token.SecretID);
  await button(page, "Show").click();
  await expect(section(page, "Signed in")).toContainText(token.SecretID);
  await button(page, "Hide").click();
  await expect(section(page, "Signed in")).not.toContainText(token.SecretID);
});

test("a JWT is exchanged for a token, unless it has expired", async ({ page, agent, space, provider, addMethod }) => {
  const [method] = await Promise.all([addMethod("JWT"), space.addIdle(["web"])]);
  await page.goto(TOKENS);
  await expect(page.getByLabel("Secret ID or JWT")).toBeVisible();
  await paste(page, provider.jwt({ iat: 1, nbf: 1, exp: 2 }));
  await expect(problem(page)).toContainText(new RegExp(`“${method}” didn't accept this JWT.*expired`));
  expect(await stored(page)).toBeNull();

  await paste(page, ` ${provider.jwt()} `);
  await expect(fact(page, "Name")).toHaveText(`JWT-${method}`);
  await expect(fact(page, "Accessor ID")).toHaveText((await held(page, agent)).AccessorID);
  await link(page, "Continue").click();
  await expect(names(page, "Jobs")).toHaveText(["web"]);
});

test("of several JWT methods, the address or the picker chooses one", async ({ page, provider, addMethod }) => {
  const [fitting, other] = [await addMethod("JWT"), await addMethod("JWT", { BoundAudiences: ["others"] })];
  const picker = page.getByRole("combobox", { name: "Auth method" });
  await page.goto(`${TOKENS}?jwtAuthMethod=${other}`);
  await paste(page, provider.jwt());
  await expect(problem(page)).toContainText(`“${other}” didn't accept this JWT`);
  await expect(picker).toHaveValue(other);

  await picker.selectOption(fitting);
  await expect(page).toHaveURL(`${TOKENS}?jwtAuthMethod=${fitting}`);
  await button(page, "Sign in").click();
  await expect(fact(page, "Name")).toHaveText(`JWT-${fitting}`);
});

test("OIDC goes to the provider, and ends on the page that asked", async ({ page, agent, space, addMethod }) => {
  const [method, job] = [await addMethod("OIDC"), await space.add(jobs.simulated("web", { count: 0 }))];
  const url = jobUrl(job, "/allocations?search=x");
  await page.goto(url);
  await link(content(page), "Sign in").click();
  await button(page, `Sign in with ${method}`).click();
  await link(page, "Allow").click();
  await expect(page).toHaveURL(url);
  await expect(profile(page, `OIDC-${method}`)).toBeVisible();
  await expect(title(page)).toHaveText("web");
  await expect(button(content(page), "Stop")).toBeVisible();
  expect((await held(page, agent)).Name).toBe(`OIDC-${method}`);
  expect(await page.evaluate(() => Object.keys(localStorage).filter((key) => /OIDC/i.test(key)))).toEqual([]);
});

test("an OIDC provider's refusal is told, and the token in use stays", async ({ page, agent, addMethod }) => {
  const method = await addMethod("OIDC");
  await openWith(page, agent.token, TOKENS);
  await button(page, `Sign in with ${method}`).click();
  await link(page, "Deny").click();
  await expect(problem(page)).toContainText("The person said no");
  await expect(page).toHaveURL(TOKENS);
  expect(await stored(page)).toBe(agent.token);

  await page.goto(`${TOKENS}?code=old&state=old`);
  await expect(problem(page)).toContainText("not started in this browser");
  expect(await stored(page)).toBe(agent.token);
});

test("an OIDC method that doesn't allow this address says which to add", async ({ page, outrider, addMethod }) => {
  const method = await addMethod("OIDC", { AllowedRedirectURIs: ["http://elsewhere.test/callback"] });
  await page.goto(TOKENS);
  await button(page, `Sign in with ${method}`).click();
  await expect(problem(page)).toContainText(`AllowedRedirectURIs must have ${outrider.origin}${TOKENS}`);
});

test("a one-time token signs in before any other request, and only once", async ({ page, agent, space }) => {
  await space.addIdle(["web"]);
  const token = await createToken(agent, { policies: [mayRead(space)] });
  const url = space.list({ ott: await oneTimeSecret(agent, token) });
  const withoutToken: string[] = [];
  page.on("request", (request) => {
    const { pathname } = new URL(request.url());
    if (pathname.startsWith("/v1/") && !request.headers()["x-nomad-token"]) withoutToken.push(pathname);
  });
  await page.goto(url);
  await expect(names(page, "Jobs")).toHaveText(["web"]);
  await expect(page).toHaveURL(space.list());
  expect(await stored(page)).toBe(token.SecretID);
  expect(withoutToken).toEqual(["/v1/acl/token/onetime/exchange"]);

  await profile(page, token.Name).click();
  await button(page, "Sign out").click();
  await expect.poll(() => stored(page)).toBeNull();
  await page.goto(url);
  await expect(reports(page)).toContainText(/one-time token.*It works once/);
  await expect(notices(page)).toContainText("You need a token");
  await expect(page).toHaveURL(space.list());
  expect(await stored(page)).toBeNull();
});

test("a one-time token takes the place of a deleted token, at the root too", async ({ page, agent, space }) => {
  const grant = { policies: [mayRead(space)] };
  const [old, fresh] = [await createToken(agent, grant), await createToken(agent, grant)];
  await agent.api(`acl/token/${old.AccessorID}`, { method: "DELETE" });
  await openWith(page, old.SecretID, `/ui/?ott=${await oneTimeSecret(agent, fresh)}`);
  await expect(profile(page, fresh.Name)).toBeVisible();
  await expect(page).toHaveURL("/ui/jobs");
});

test("OIDC from the expiry warning comes back to the page", async ({ page, agent, space, addMethod }) => {
  const method = await addMethod("OIDC");
  const token = await createToken(agent, { policies: [mayRead(space)], ttl: "9m" });
  await openWith(page, token.SecretID, space.list());
  await button(page, "Sign in again").click();
  await button(dialog(page), `Sign in with ${method}`).click();
  await link(page, "Allow").click();
  await expect(profile(page, `OIDC-${method}`)).toBeVisible();
  await expect(page).toHaveURL(space.list());
  await expect(button(page, "Sign in again")).toBeHidden();
});

test("OIDC takes another tab where leaving would lose what is typed", async ({ page, context, agent, space, addMethod }) => {
  const [method, job] = [await addMethod("OIDC"), await space.add(jobs.parameterized("report"))];
  const token = await createToken(agent, { policies: [mayRead(space)], ttl: "9m" });
  await openWith(page, token.SecretID, jobUrl(job, "/dispatch"));
  await page.getByLabel("input").fill("typed");
  await button(page, "Sign in again").click();
  const [tab] = await Promise.all([context.waitForEvent("page"), button(dialog(page), `Sign in with ${method}`).click()]);
  await link(tab, "Allow").click();
  await expect(profile(page, `OIDC-${method}`)).toBeVisible();
  await expect(page.getByLabel("input")).toHaveValue("typed");
  await expect.poll(() => tab.isClosed()).toBe(true);
});
