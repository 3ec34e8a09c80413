/** A cluster with ACLs on, which the tests of signing in, of permissions and of finding things share. */
import type { Page } from "@playwright/test";
import { test as base, unique, type Agent, type Token } from "../fixtures.ts";
import { button, link, navigation } from "../locators.ts";
import { Space } from "../pages/space.ts";

export * from "../fixtures.ts";

export const TOKENS = "/ui/settings/tokens";
export const LABEL = "Staging <EU>";
export const CONSUL = "https://consul.example/ui";
export const VAULT = "https://vault.example/ui";

const KEY = "nomadTokenSecret";

const config = `
acl {
  enabled                  = true
  token_min_expiration_ttl = "1s"
}

server {
  search {
    fuzzy_enabled   = true
    limit_query     = 1000 # The default of 20 would let what other tests leave hide a test's own things.
    limit_results   = 100
    min_term_length = 2
  }
}

ui {
  enabled = true
  consul { ui_url = "${CONSUL}" }
  vault { ui_url = "${VAULT}" }
  label {
    text             = "${LABEL}"
    text_color       = "#ffffff"
    background_color = "purple"
  }
}`;

export const test = base.extend<{ space: Space }>({
  agent: [
    async ({ workerLauncher }, use) => use(await workerLauncher.agent({ acl: true, config })),
    { scope: "worker", timeout: 120_000 },
  ],
  space: async ({ agent }, use) => {
    const space = await Space.create(agent, unique("space"));
    await use(space);
    await space.empty();
  },
});

export const stored = (page: Page): Promise<string | null> => page.evaluate((key) => localStorage.getItem(key), KEY);

/** Opens `url` in a browser that has signed in with `secret` before. Call it once in a test. */
export async function openWith(page: Page, secret: string, url: string): Promise<void> {
  const storeOnce = ([key, value]: readonly [string, string]) => {
    if (!location.pathname.startsWith("/ui") || localStorage.getItem("seeded")) return;
    localStorage.setItem("seeded", "true");
    localStorage.setItem(key, value);
  };
  await page.addInitScript(storeOnce, [KEY, secret] as const);
  await page.goto(url);
}

/** Follows a link to `url`, which is quicker than loading the app again. */
export const follow = (page: Page, url: string): Promise<void> =>
  page.evaluate((href) => {
    const anchor = document.body.appendChild(Object.assign(document.createElement("a"), { href }));
    anchor.click();
    anchor.remove();
  }, url);

export async function paste(page: Page, text: string): Promise<void> {
  const form = page.locator("form", { has: page.getByLabel("Secret ID") });
  await form.getByLabel("Secret ID").fill(text);
  await button(form, "Sign in").click();
}

/** The link to the token's page, which bears its name. */
export const profile = (page: Page, name: string) => link(navigation(page), name);

export async function createPolicy(agent: Agent, rules: string, name = unique("policy")): Promise<string> {
  await agent.api(`acl/policy/${name}`, { body: { Name: name, Rules: rules } });
  return name;
}

export interface Grant {
  /** The rules of each policy that the token has itself. */
  policies?: string[];
  /** The rules of each policy that it has through a role. */
  role?: string[];
  ttl?: string;
}

export interface NamedToken extends Token {
  Name: string;
  Policies: string[];
}

export async function createToken(agent: Agent, { policies = [], role, ttl }: Grant): Promise<NamedToken> {
  const create = (all: string[]) => Promise.all(all.map((rules) => createPolicy(agent, rules)));
  const Roles = [];
  if (role) {
    const body = { Name: unique("role"), Policies: (await create(role)).map((Name) => ({ Name })) };
    Roles.push({ ID: (await agent.api<{ ID: string }>("acl/role", { body })).ID });
  }
  const body = { Name: unique("token"), Type: "client", Policies: await create(policies), Roles, ExpirationTTL: ttl };
  return agent.api("acl/token", { body });
}

export const mayRead = (space: Space): string => `namespace "${space.name}" { policy = "read" }`;
export const mayWrite = (space: Space): string => `namespace "${space.name}" { policy = "write" }`;
