import { randomUUID } from "node:crypto";
import { jobs, type Fleet } from "../../harness/index.ts";
import { unique } from "../fixtures.ts";
import type { Space } from "../pages/space.ts";

export interface SiteNode {
  ID: string;
  Name: string;
}

/** Simulated nodes that one test has to itself. Their names and their datacenters begin with `name`. */
export class Site {
  readonly name = unique("site");
  readonly #nodes = new Map<string, object>();

  constructor(
    private readonly fleet: Fleet,
    private readonly space: Space,
  ) {}

  /** `fields` are of Nomad's format. */
  async addNode(suffix: string, fields: object = {}): Promise<SiteNode> {
    const identity = { ID: randomUUID(), SecretID: randomUUID(), Name: `${this.name}-${suffix}` };
    const node = { ...identity, Datacenter: this.name, NodeClass: "small", ...fields };
    this.#nodes.set(node.ID, node);
    return this.fleet.addNode(node);
  }

  /** Registers it again, as a client does when its fingerprint changes. */
  async changeNode({ ID }: SiteNode, fields: object): Promise<void> {
    await this.fleet.addNode({ ...this.#nodes.get(ID), ...fields });
  }

  /** Has the server take it for dead, as a missed heartbeat does. */
  takeDown(node: SiteNode): Promise<void> {
    return this.fleet.call(node, "Node.UpdateStatus", { NodeID: node.ID, Status: "down" });
  }

  /** Adds a job for the site's nodes, whether or not it can be placed. */
  add(id: string, options: jobs.JobOptions = {}): Promise<jobs.Job> {
    return this.space.add(jobs.simulated(id, { ...options, job: { Datacenters: [`${this.name}*`], ...options.job } }));
  }

  async purgeNode({ ID }: { ID: string }): Promise<void> {
    this.#nodes.delete(ID);
    await this.fleet.agent.api(`node/${ID}/purge`, { method: "POST" });
  }

  /** Runs a job in the test's namespace, on this node or on any of the site's. */
  run(id: string, { on, ...options }: jobs.JobOptions & { on?: SiteNode } = {}) {
    const Constraints = on && [{ LTarget: "${node.unique.id}", Operand: "=", RTarget: on.ID }];
    const job = { Datacenters: [`${this.name}*`], Constraints, ...options.job };
    return this.space.run(jobs.simulated(id, { ...options, job }), options.count);
  }

  async empty(): Promise<void> {
    await Promise.all([...this.#nodes.keys()].map((ID) => this.purgeNode({ ID })));
  }
}
