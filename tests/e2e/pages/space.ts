import { jobPath, jobs, type Agent } from "../../harness/index.ts";

/** A namespace, and the jobs that a test puts in it. */
export class Space {
  private constructor(
    readonly agent: Agent,
    readonly name: string,
  ) {}

  static async create(agent: Agent, name: string): Promise<Space> {
    await agent.createNamespace(name);
    return new Space(agent, name);
  }

  /** The address of its job list. */
  list(params: Record<string, string> = {}): string {
    return `/ui/jobs?${new URLSearchParams({ namespace: this.name, ...params }).toString()}`;
  }

  add(job: jobs.Job): Promise<jobs.Job> {
    return this.agent.register({ ...job, Namespace: this.name });
  }

  /** Adds jobs of these IDs that have no allocations, which is the cheapest way to fill a list. */
  async addIdle(ids: string[]): Promise<void> {
    for (const id of ids) await this.add(jobs.simulated(id, { count: 0 }));
  }

  /** Adds a job, and waits until `count` of its allocations have `status`. */
  async run(spec: jobs.Job, count = 1, status = "running") {
    const job = await this.add(spec);
    const allocations = await this.agent.untilAllocations(job, status, count);
    return { job, allocations, allocation: allocations[0] };
  }

  /** Makes a periodic job launch now, and returns the child. */
  async launch(parent: jobs.JobKey): Promise<jobs.JobKey> {
    const { EvalID } = await this.agent.api<{ EvalID: string }>(jobPath(parent, "/periodic/force"), { method: "POST" });
    const { JobID } = await this.agent.api<{ JobID: string }>(`evaluation/${EvalID}?namespace=${this.name}`);
    return { ID: JobID, Namespace: this.name };
  }

  /** Purges its jobs, but for those whose ID the API can't address. */
  async empty(): Promise<void> {
    for (const job of await this.agent.api<jobs.JobKey[]>(`jobs?namespace=${this.name}`)) {
      if (!job.ID.endsWith("/allocations")) await this.agent.stopJob(job, { purge: true });
    }
  }
}
