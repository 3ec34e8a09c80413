import type { Page } from "@playwright/test";
import { button, content, fact, jobUrl, link, liveness, names, navigation, notices, row } from "../locators.ts";
import { section, status, tab, table, title } from "../locators.ts";
import { expectAllocations } from "./actions.ts";
import { PHONE, seriousFaults, sidewaysOverflow } from "./audits.ts";
import { expect, jobs, shortId, testWithAcls as base, unique, type Token } from "./fixtures.ts";

const STOCK_KEY = "nomadTokenSecret";
const TOKENS = "/ui/settings/tokens";

const test = base.extend<{ reader: Token }>({
  /** It reads the jobs of the test's namespace, and nothing else. */
  reader: async ({ agent, space }, use) =>
    use(await agent.createToken(unique("reader"), `namespace "${space.name}" { policy = "read" }`)),
});

const stored = (page: Page) => page.evaluate((key) => localStorage.getItem(key), STOCK_KEY);

const refusal = (page: Page) => section(page, "Use a token").getByRole("alert");

/** Leaves a secret where the stock UI would have, for the next page that is loaded. */
async function store(page: Page, secret: string): Promise<void> {
  await page.goto("/ui/nothing");
  await page.evaluate(([key, value]) => localStorage.setItem(key, value), [STOCK_KEY, secret] as const);
}

async function paste(page: Page, text: string): Promise<void> {
  await page.getByLabel("Secret ID").clear();
  await page.keyboard.insertText(text);
  await button(page, "Sign in").click();
}

test("without a token a page is forbidden, and leads to signing in and back", { tag: "@main" }, async ({
  page,
  space,
  reader,
}) => {
  const { job, allocations } = await space.run(jobs.simulated("web"));
  const url = jobUrl(job, "/allocations?search=running");
  await page.goto(url);
  await expect(notices(page)).toContainText(/You need a token to read the job “web”.*read-job.*Permission denied/);
  await expect(page).toHaveURL(url);

  await link(content(page), "Sign in").click();
  await paste(page, reader.SecretID);
  await expect(fact(page, "Accessor ID")).toHaveText(reader.AccessorID);
  await link(page, "Continue").click();
  await expect(page).toHaveURL(url);
  await expectAllocations(page, allocations);
});

test("without a token the lists ask for one, and don't claim to be empty", async ({ page, space }) => {
  await space.addIdle(["web"]);
  for (const list of ["jobs", "clients"]) {
    await page.goto(`/ui/${list}`);
    await expect(notices(page)).toContainText(`You need a token to read the ${list}`);
  }
});

test("an allocation that may not be read is refused and is no outage", async ({ page, space }) => {
  const { allocation } = await space.run(jobs.simulated("web"));
  await page.goto(`/ui/allocations/${allocation.ID}`);
  await expect(notices(page)).toContainText(/You need a token to read the allocation.*read-job/);
  await expect(liveness(page)).toHaveText("Live");
});

test("a token pasted with spaces and a line end works, and is stored bare", async ({ page, space, reader }) => {
  await space.addIdle(["web"]);
  await page.goto(TOKENS);
  await paste(page, `  ${reader.SecretID} \r\n`);
  await expect(fact(page, "Accessor ID")).toHaveText(reader.AccessorID);
  expect(await stored(page)).toBe(reader.SecretID);
  await expect(page.getByLabel("Secret ID")).toHaveValue("");
  expect(await page.content()).not.toContain(reader.SecretID);

  await page.goto("/ui/jobs");
  await expect(names(page, "Jobs")).toHaveText(["web"]);
});

test("a token that the stock UI stored is used", async ({ page, agent }) => {
  await store(page, agent.token);
  await page.goto("/ui/clients");
  await expect(names(page, "Clients")).toHaveCount(3);
  await expect(link(navigation(page), "Bootstrap Token")).toBeVisible();
});

test("a bad token is refused, and doesn't replace a good one", async ({ page, reader }) => {
  await store(page, reader.SecretID);
  await page.goto(TOKENS);
  for (const [pasted, words] of [
    [reader.AccessorID, /Secret ID, and not the Accessor ID/],
    ["two words", /no space/],
    ["nonsense", /Nomad (doesn't know|didn't accept) this token/],
    ["", /Paste a token/],
  ] as const) {
    await paste(page, pasted);
    await expect(refusal(page)).toHaveText(words);
    expect(await stored(page)).toBe(reader.SecretID);
    await expect(fact(page, "Accessor ID")).toHaveText(reader.AccessorID);
  }
});

test("a stored token that has been deleted is named as the cause", async ({ page, agent, reader }) => {
  await store(page, reader.SecretID);
  await agent.api(`acl/token/${reader.AccessorID}`, { method: "DELETE" });
  await page.goto("/ui/jobs");
  await expect(link(navigation(page), "Token refused")).toBeVisible();
  await link(content(page), "Check your token").click();
  await expect(notices(page)).toContainText("Nomad refuses your token");
});

test("signing out empties another tab too, and signing in fills it", async ({ page, context, space, reader }) => {
  const { job, allocation } = await space.run(jobs.simulated("web"));
  await store(page, reader.SecretID);
  await page.goto(jobUrl(job));
  await expectAllocations(page, [allocation]);

  const other = await context.newPage();
  await other.goto(TOKENS);
  await button(other, "Sign out").click();
  await expect(notices(page)).toContainText("You need a token");
  await expect(content(page)).not.toContainText(shortId(allocation));
  await expect(status(page)).toBeEmpty();
  expect(await stored(page)).toBeNull();

  await paste(other, reader.SecretID);
  await expectAllocations(page, [allocation]);
});

test("without node:read, only the client's panel says what is missing", async ({ page, agent, space, reader }) => {
  const hidden = await agent.register(jobs.simulated(unique("hidden"), { count: 0 }));
  const { job, allocation } = await space.run(jobs.simulated("web"));
  // A simulated node has no usage to show, and the job was registered without a source.
  const complaints = notices(page).filter({ hasNotText: /Could not load its usage|no source/ });
  const expectNoComplaint = async () => {
    await expect(content(page).getByText("Loading…")).toHaveCount(0);
    await expect(liveness(page)).toHaveText("Live");
    await expect(complaints).toHaveCount(0);
  };
  await store(page, reader.SecretID);

  await page.goto("/ui/jobs");
  await expect(names(page, "Jobs")).toHaveText(["web"]);
  await agent.scale(job, 2);
  await expect(row(page, "Jobs", "web")).toContainText("2/2");
  await expectNoComplaint();

  await link(page, "web").click();
  for (const name of ["Evaluations", "Deployments", "Versions", "Definition", "Allocations", "Overview"]) {
    await tab(page, name).click();
    await expect(tab(page, name)).toHaveAttribute("aria-current", "page");
    await expectNoComplaint();
  }

  await link(page, shortId(allocation)).click();
  await expect(section(page, "Client")).toContainText(/may not read this allocation's client.*node:read/);
  await expect(complaints).toHaveCount(1);
  await expect(fact(page, "Client")).toHaveText(/^sim-/);
  await link(table(page, "Tasks"), jobs.TASK).click();
  await expect(table(page, "Events")).toContainText("Started");
  await expectNoComplaint();

  await link(navigation(page), "Clients").click();
  await expect(notices(page)).toContainText(/may not read the clients.*node:read/);
  await page.goto(jobUrl(hidden));
  await expect(title(page)).toHaveText(hidden.ID);
  await expect(notices(page)).toContainText("Your token may not read the job");
});

test("the list of a namespace that the token may not read says so", async ({ page, agent, reader }) => {
  await agent.register(jobs.simulated(unique("hidden"), { count: 0 }));
  await store(page, reader.SecretID);
  await page.goto("/ui/jobs?namespace=default");
  await expect(content(page)).toContainText(/token/);
});

test("the forbidden and sign-in pages fit a phone, and axe finds no serious fault", async ({ page, reader }) => {
  await page.setViewportSize(PHONE);
  await page.goto("/ui/clients");
  await expect(notices(page)).toContainText("You need a token");
  await expectUsable(page);

  await link(content(page), "Sign in").click();
  await paste(page, reader.SecretID);
  await expect(section(page, "Signed in")).toBeVisible();
  await paste(page, reader.AccessorID);
  await expect(refusal(page)).toContainText("Accessor ID");
  await expectUsable(page);
});

async function expectUsable(page: Page): Promise<void> {
  expect(await sidewaysOverflow(page)).toBe(0);
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme, reducedMotion: "reduce" });
    expect(await seriousFaults(page), colorScheme).toEqual([]);
  }
}
