/** What a person does to run an operation, and what is then read from the page and from Nomad. */
import type { Locator, Page } from "@playwright/test";
import { button, content } from "../locators.ts";
import { expect, jobPath, type Agent, type Deployment, type jobs } from "../pages/fixtures.ts";

export interface StoredJob {
  Stop: boolean;
  Version: number;
  Meta: Record<string, string> | null;
  Payload: string | null;
  VersionTag: { Name: string; Description: string } | null;
  TaskGroups: { Count: number; Scaling: unknown; Tasks: { Env: Record<string, string> }[] }[];
}

export const stored = (agent: Agent, job: jobs.JobKey): Promise<StoredJob> => agent.api(jobPath(job));

export const countOf = async (agent: Agent, job: jobs.JobKey): Promise<number | undefined> =>
  (await stored(agent, job)).TaskGroups[0]?.Count;

export const latestDeployment = (agent: Agent, job: jobs.JobKey): Promise<Deployment | null> =>
  agent.api(jobPath(job, "/deployment"));

export const untilDeployed = (agent: Agent, job: jobs.JobKey, JobVersion = 0, timeout?: number): Promise<void> =>
  expect.poll(() => latestDeployment(agent, job), { timeout }).toMatchObject({ JobVersion, Status: "successful" });

/** The jobs that `parent` has launched. */
export async function children(agent: Agent, parent: jobs.JobKey): Promise<jobs.JobKey[]> {
  const all = await agent.api<(jobs.JobKey & { ParentID: string })[]>(`jobs?namespace=${parent.Namespace}`);
  return all.filter((job) => job.ParentID === parent.ID);
}

export const inWords = ({ ID, Namespace }: jobs.JobKey): string => `the job “${ID}” in the namespace ${Namespace}`;

export const dialog = (page: Page): Locator => page.getByRole("dialog");

/** Where the outcome of each operation is told. */
export const reports = (page: Page): Locator => page.getByRole("log", { name: "Operations" });

export const control = (page: Page, name: string): Locator => button(content(page), name);

/** Presses a button in the page, and then the one that agrees in its dialog. */
export async function confirm(page: Page, name: string, agree = name): Promise<void> {
  await control(page, name).click();
  await button(dialog(page), agree).click();
}

/** From now on, collects the method and the path of each request by which the page changes something. */
export function recordWrites(page: Page): string[] {
  const writes: string[] = [];
  page.on("request", (request) => {
    const [method, { pathname }] = [request.method(), new URL(request.url())];
    // Nomad takes this read as a POST.
    if (method !== "GET" && pathname !== "/v1/jobs/statuses") writes.push(`${method} ${pathname}`);
  });
  return writes;
}
