import { GROUP, type Job, type JobKey } from "./jobs.ts";
import { Endpoint } from "./ports.ts";
import type { AllocationStub, Token } from "./records.ts";
import { until } from "./until.ts";

export interface ApiRequest {
  /** The default is POST with a body, and GET without. */
  method?: "GET" | "POST" | "PUT" | "DELETE";
  body?: unknown;
  token?: string;
  timeoutMs?: number;
}

export class ApiError extends Error {
  constructor(
    readonly status: number,
    path: string,
    text: string,
  ) {
    super(`${path}: ${status} ${text}`);
  }
}

/** The API path of a job, or with a `suffix` such as "/allocations", of something under it. */
export const jobPath = ({ ID, Namespace = "default" }: JobKey, suffix = ""): string =>
  `job/${encodeURIComponent(ID)}${suffix}?namespace=${encodeURIComponent(Namespace)}`;

/** Nomad's HTTP API, with short forms of the calls that many tests make. */
export abstract class NomadApi extends Endpoint {
  /** The management token, or "" without ACLs. */
  abstract get token(): string;

  /** Calls `/v1/<path>`. The answer is trusted to be a `T`; an empty one is null. */
  async api<T = unknown>(path: string, request: ApiRequest = {}): Promise<T> {
    const { body, method = body === undefined ? "GET" : "POST" } = request;
    const response = await this.#send(path, { ...request, method, body: JSON.stringify(body) });
    return JSON.parse((await response.text()) || "null") as T;
  }

  async #send(path: string, request: ApiRequest & { body?: string | ArrayBuffer } = {}): Promise<Response> {
    const { method, body, token = this.token, timeoutMs = 120_000 } = request;
    const headers = { "X-Nomad-Token": token };
    const response = await fetch(`${this.url}/v1/${path}`, { method, headers, body, signal: AbortSignal.timeout(timeoutMs) });
    if (!response.ok) throw new ApiError(response.status, path, await response.text());
    return response;
  }

  async register(job: Job): Promise<Job> {
    await this.api("jobs", { body: { Job: job } });
    return job;
  }

  async stopJob(job: JobKey, { purge = false } = {}): Promise<void> {
    await this.api(`${jobPath(job)}&purge=${purge}`, { method: "DELETE" });
  }

  /** Nomad refuses this during a deployment. */
  async scale(job: JobKey, count: number): Promise<void> {
    await this.api(jobPath(job, "/scale"), { body: { Count: count, Target: { Group: GROUP } } });
  }

  allocations(job: JobKey): Promise<AllocationStub[]> {
    return this.api(jobPath(job, "/allocations"));
  }

  /** Waits until at least `count` of the job's allocations have this client status, and returns them. */
  untilAllocations(job: JobKey, status = "running", count = 1): Promise<[AllocationStub, ...AllocationStub[]]> {
    return until(`${count} ${status} allocation(s) of ${job.ID}`, async () => {
      const [first, ...rest] = (await this.allocations(job)).filter((each) => each.ClientStatus === status);
      return first && rest.length + 1 >= count && [first, ...rest];
    });
  }

  /** The index of the list at `/v1/<path>`. */
  async index(path: string): Promise<number> {
    const response = await this.#send(path);
    await response.body?.cancel();
    return Number(response.headers.get("X-Nomad-Index"));
  }

  /** Saves the cluster's state, and returns a function that restores it. */
  async snapshot(): Promise<() => Promise<void>> {
    const body = await (await this.#send("operator/snapshot")).arrayBuffer();
    return async () => void (await (await this.#send("operator/snapshot", { method: "PUT", body })).text());
  }

  async createNamespace(name: string): Promise<void> {
    await this.api(`namespace/${name}`, { body: { Name: name } });
  }

  /** Makes a policy of these HCL rules, and a token that has only that policy. */
  async createToken(name: string, rules: string): Promise<Token> {
    await this.api(`acl/policy/${name}`, { body: { Name: name, Rules: rules } });
    return this.api("acl/token", { body: { Name: name, Type: "client", Policies: [name] } });
  }
}
