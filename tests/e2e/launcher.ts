import { Agent, Cluster, FaultProxy, Fleet, Nginx, Outrider, StaticHost } from "../harness/index.ts";
import type { AgentOptions, NginxOptions, OutriderOptions, Population, StaticHostOptions } from "../harness/index.ts";

type Upstream = { url: string };

interface Stoppable {
  stop(): Promise<void>;
}

/** Starts parts of the harness, and stops them all when their owner ends. */
export class Launcher {
  readonly #started: Promise<Stoppable>[] = [];

  agent(options?: AgentOptions): Promise<Agent> {
    return this.#own(Agent.start(options));
  }

  cluster(servers: number): Promise<Cluster> {
    return this.#own(Cluster.start(servers));
  }

  /** Simulated nodes that run whatever `jobs.simulated` asks for. */
  async fleet(agent: Agent, population: Population = { nodes: 3 }): Promise<Fleet> {
    const fleet = await this.#own(Promise.resolve(new Fleet(agent)));
    await fleet.populate(population);
    fleet.follow();
    return fleet;
  }

  nginx(upstream: Upstream, options?: NginxOptions): Promise<Nginx> {
    return this.#own(Nginx.start(upstream, options));
  }

  outrider(upstream: Upstream, options?: OutriderOptions): Promise<Outrider> {
    return this.#own(Outrider.start(upstream, options));
  }

  proxy(upstream: Upstream): Promise<FaultProxy> {
    return this.#own(FaultProxy.start(upstream));
  }

  staticHost(agent: Upstream, options?: StaticHostOptions): Promise<StaticHost> {
    return this.#own(StaticHost.start(agent, options));
  }

  /** Newest first, since each may depend on those before it. One failure doesn't spare the rest. */
  async stop(): Promise<void> {
    const failures: unknown[] = [];
    for (const started of this.#started.splice(0).reverse()) {
      // A part that failed to start has already cleaned up, and failed its test.
      const part = await started.catch(() => undefined);
      await part?.stop().catch((error: unknown) => failures.push(error));
    }
    if (failures.length > 0) throw new AggregateError(failures, `Clean-up failed: ${failures.map(String).join("; ")}`);
  }

  #own<T extends Stoppable>(starting: Promise<T>): Promise<T> {
    this.#started.push(starting);
    return starting;
  }
}
