import { randomInt } from "node:crypto";
import { once } from "node:events";
import { get, type IncomingMessage } from "node:http";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import type { Agent } from "./agent.ts";
import { allocationUpdate, numbered, simulatedNode, type Placement, type Report } from "./fleet-records.ts";
import { simulated } from "./jobs.ts";
import type { AllocationStub } from "./records.ts";
import { rpc } from "./rpc.ts";
import { until } from "./until.ts";

export interface Population {
  nodes: number;
  /** This many jobs, named svc-00000 and on. */
  jobs?: number;
  /** Allocations in each of those jobs. */
  each?: number;
  /** Allocations in one more job, named "big". */
  big?: number;
}

interface JobStub {
  JobSummary: { Summary: Record<string, { Starting: number; Running: number }> };
}

interface Frame {
  Events?: { Payload: { Allocation: AllocationStub } }[];
}

/** The server batches updates every 50 ms, so many must be in flight; it allows 100 connections. */
const PARALLEL_RPCS = 48;

const ONLY_NEW_EVENTS = 2n ** 62n;

/**
 * A big cluster on a small machine: a real server that schedules onto simulated nodes.
 *
 * The nodes speak the clients' RPC, so every HTTP answer is the server's own. They take the jobs
 * that `jobs.simulated` builds and run nothing, so they have no logs, files or statistics.
 */
export class Fleet {
  readonly #secrets = new Map<string, string>();
  readonly #running = new Map<string, Placement>();
  readonly #stopped = new AbortController();
  readonly #loops: Promise<void>[] = [];
  #nextNode = 0;

  constructor(readonly agent: Agent) {}

  /** Registers one more node, named sim-00000 and on, with `fields` of Nomad's format laid over it. */
  async addNode(fields: object = {}): Promise<{ ID: string; Name: string }> {
    const node = { ...simulatedNode(this.#nextNode++, this.agent.port), ...fields };
    await until("a node to register", () => this.#rpc("Node.Register", { Node: node }).then(() => true));
    this.#secrets.set(node.ID, node.SecretID);
    return node;
  }

  /** Calls one of the server's methods, as this node. */
  call(node: { ID: string }, method: string, body: object): Promise<void> {
    return this.#rpc(method, { ...body, AuthToken: this.#secrets.get(node.ID) });
  }

  /** Tells the server the state of these allocations. Those on other nodes are left out. */
  async report(allocations: Placement[], report: Report = {}): Promise<void> {
    const byNode = new Map<string, object[]>();
    for (const { ID, NodeID, DesiredStatus } of allocations.filter((each) => this.#secrets.has(each.NodeID))) {
      const placement = { ID, NodeID, DesiredStatus };
      const update = allocationUpdate(placement, report);
      byNode.set(NodeID, [...(byNode.get(NodeID) ?? []), update]);
      if (update.ClientStatus === "running") this.#running.set(ID, placement);
      else this.#running.delete(ID);
    }
    await inParallel(PARALLEL_RPCS, [...byNode], ([node, updates]) =>
      this.#rpc("Node.UpdateAlloc", { Alloc: updates, AuthToken: this.#secrets.get(node) }),
    );
  }

  /** Adds nodes and jobs, and resolves when all of their allocations run. */
  async populate({ nodes, jobs = 0, each = 10, big = 0 }: Population): Promise<void> {
    await inParallel(PARALLEL_RPCS, Array.from({ length: nodes }), () => this.addNode());
    const specs = Array.from({ length: jobs }, (_, number) => simulated(numbered("svc", number), { count: each }));
    if (big) specs.unshift(simulated("big", { count: big }));
    await inParallel(8, specs, (job) => this.agent.register(job));

    const filter = encodeURIComponent('ID matches "^(big|svc-[0-9]{5})$"');
    const placed = async () => {
      const stubs = await this.agent.api<JobStub[]>(`jobs?filter=${filter}`);
      const groups = stubs.flatMap((job) => Object.values(job.JobSummary.Summary));
      return groups.reduce((sum, group) => sum + group.Starting + group.Running, 0) >= big + jobs * each;
    };
    // Each look lists every job, which takes time from the scheduler.
    await until("every allocation to be placed", placed, { timeoutMs: 900_000 + jobs * 200, everyMs: Math.max(250, jobs / 2) });
    await this.#catchUp();
  }

  /** From now on, starts and stops whatever the scheduler sends to these nodes, across restarts of the agent. */
  follow(): void {
    this.#repeat(async (signal) => {
      const url = `${this.agent.url}/v1/event/stream?topic=Allocation&namespace=*&index=${ONLY_NEW_EVENTS}`;
      const request = get(url, { headers: { "X-Nomad-Token": this.agent.token }, signal });
      // A failure ends the stream, and the next round opens another.
      request.on("error", () => undefined);
      const [stream] = (await once(request, "response")) as [IncomingMessage];
      try {
        let subscribed = false;
        for await (const line of createInterface({ input: stream })) {
          // The first line says that the subscription is live: what happened before it must be listed.
          if (!subscribed) await this.#catchUp();
          subscribed = true;
          const { Events = [] } = JSON.parse(line) as Frame;
          await this.report(Events.map((event) => event.Payload.Allocation).filter(awaitsItsNode));
        }
      } finally {
        request.destroy();
      }
    });
  }

  /** From now on, restarts about this many random tasks a second, in five bursts. */
  churn(perSecond: number): void {
    this.#repeat(async () => {
      const running = [...this.#running.values()];
      const burst = Math.min(running.length, Math.ceil(perSecond / 5));
      const chosen = Array.from({ length: burst }).flatMap(() => running.splice(randomInt(running.length), 1));
      await this.report(chosen, { restarts: randomInt(1, 10) });
    });
  }

  /** Ends `follow` and `churn`. */
  async stop(): Promise<void> {
    this.#stopped.abort();
    await Promise.all(this.#loops);
  }

  #rpc(method: string, body: object): Promise<void> {
    return rpc(this.agent.rpcPort, method, { Region: this.agent.region, ...body });
  }

  async #catchUp(): Promise<void> {
    const allocations = await this.agent.api<AllocationStub[]>("allocations?namespace=*&task_states=false");
    await this.report(allocations.filter(awaitsItsNode));
  }

  /** Runs `round` at most five times a second until `stop`. It may fail: tests kill the agent on purpose. */
  #repeat(round: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.#stopped;
    const loop = async () => {
      while (!signal.aborted) await Promise.allSettled([round(signal), sleep(200)]);
    };
    this.#loops.push(loop());
  }
}

const awaitsItsNode = ({ ClientStatus, DesiredStatus }: AllocationStub): boolean =>
  ClientStatus === "pending" || (ClientStatus === "running" && DesiredStatus !== "run");

async function inParallel<T>(limit: number, items: T[], work: (item: T) => Promise<unknown>): Promise<void> {
  const queue = items.values();
  const worker = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: limit }, worker));
}
