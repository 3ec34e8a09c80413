/** The job editor's parts, the steps that its tests share, and reading their effects back from Nomad. */
import type { Locator, Page, Request } from "@playwright/test";
import { button, jobUrl, section } from "../locators.ts";
import { expect, jobPath, jobs, type Agent } from "../pages/fixtures.ts";
import type { Space } from "../pages/space.ts";

export const JOB = "Job definition";
export const VALUES = "Variable values";

export interface Submission {
  Source: string;
  Format: string;
  Variables?: string;
  VariableFlags?: Record<string, string>;
}

export interface StoredJob extends jobs.Job {
  Version: number;
  Meta: Record<string, string> | null;
}

interface Parts {
  /** Lines above the `job` block. */
  head?: string;
  /** Lines in the `job` block. */
  body?: string;
  count?: number;
  /** An expression, for the job's meta value `note`. */
  note?: string;
  memory?: number;
}

/** A job for the simulated nodes, which names no namespace. */
export const hcl = (id: string, { head = "", body = "", count = 1, note = '"first"', memory = 64 }: Parts = {}) =>
  `${head}job "${id}" {
  ${body || "update { max_parallel = 0 }"}
  datacenters = ["sim-*"]
  meta { note = ${note} }
  group "${jobs.GROUP}" {
    count = ${count}
    task "${jobs.TASK}" {
      driver = "docker"
      config { image = "example/app:1" }
      resources { memory = ${memory} }
    }
  }
}
`;

export const runUrl = (space: Space, params: Record<string, string> = {}): string =>
  `/ui/jobs/run?${new URLSearchParams({ namespace: space.name, ...params }).toString()}`;

export const keyIn = (space: Space, ID = "web"): jobs.JobKey => ({ ID, Namespace: space.name });

export const editor = (page: Page, name = JOB): Locator => page.getByRole("textbox", { name, exact: true });

export const planned = (page: Page): Locator => section(page, "Plan");

export const reports = (page: Page): Locator => page.getByRole("log", { name: "Operations" });

/** The whole text. CodeMirror draws only the lines that are in view. */
export const textOf = (page: Page, name = JOB): Promise<string> =>
  editor(page, name).evaluate((box) => (box.closest("code-editor") as HTMLElement & { value: string }).value);

export const expectText = (page: Page, text: string, name = JOB): Promise<void> =>
  expect.poll(() => textOf(page, name)).toBe(text);

/** Replaces the text, as a paste would. */
export async function write(page: Page, text: string, name = JOB): Promise<void> {
  await editor(page, name).press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
  await expectText(page, text, name);
}

export async function replace(page: Page, old: string, replacement: string): Promise<string> {
  const before = await textOf(page);
  expect(before).toContain(old);
  const after = before.replace(old, replacement);
  await write(page, after);
  return after;
}

/** Plans, and returns the job that was sent. */
export async function plan(page: Page): Promise<unknown> {
  const [response] = await Promise.all([
    page.waitForResponse((each) => new URL(each.url()).pathname.endsWith("/plan"), { timeout: 10_000 }),
    button(page, "Plan").click(),
  ]);
  await expect(button(planned(page), "Run")).toBeVisible();
  return (response.request().postDataJSON() as { Job: unknown }).Job;
}

/** Runs the plan, and waits for the page of `job`. */
export async function run(page: Page, job: jobs.JobKey): Promise<void> {
  await expect(button(planned(page), "Run")).toBeEnabled();
  await button(planned(page), "Run").click();
  await expect(page).toHaveURL(jobUrl(job));
}

export const isJobsPath = (url: URL): boolean => url.pathname === "/v1/jobs";

/** The page's requests to register a job, from now on. */
export function recordSubmits(page: Page): Request[] {
  const submits: Request[] = [];
  page.on("request", (request) => {
    if (request.method() !== "GET" && isJobsPath(new URL(request.url()))) submits.push(request);
  });
  return submits;
}

export const readJob = (agent: Agent, job: jobs.JobKey): Promise<StoredJob> => agent.api(jobPath(job));

export async function readSource(agent: Agent, job: jobs.JobKey): Promise<Submission> {
  const { Version } = await readJob(agent, job);
  return agent.api(`${jobPath(job, "/submission")}&version=${Version}`);
}

/** Registers HCL with its source, as `nomad job run -namespace` does. */
export async function submit(
  space: Space,
  Source: string,
  { Variables = "", VariableFlags = {} }: Partial<Submission> = {},
): Promise<jobs.JobKey> {
  const flags = Object.entries(VariableFlags).map(([name, value]) => `${name} = ${JSON.stringify(value)}\n`);
  const parsed = await space.agent.api<jobs.Job>("jobs/parse", {
    body: { JobHCL: Source, Variables: Variables + flags.join("") },
  });
  const Submission = { Source, Format: "hcl2", Variables, VariableFlags };
  await space.agent.api("jobs", { body: { Job: { ...parsed, Namespace: space.name }, Submission } });
  return keyIn(space, parsed.ID);
}
