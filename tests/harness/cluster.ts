import { Agent } from "./agent.ts";
import { LOOPBACK, freePort } from "./ports.ts";
import { until } from "./until.ts";

/** Real servers that elect a leader among themselves. They have no clients. */
export class Cluster {
  private constructor(readonly servers: Agent[]) {}

  static async start(size: number): Promise<Cluster> {
    const all = await Promise.all(Array.from({ length: size }, freePort));
    // None has a leader until all have started.
    const starts = await Promise.allSettled(all.map((own) => Agent.start({ serverOnly: true, gossip: { own, all } })));
    const cluster = new Cluster(starts.flatMap((start) => (start.status === "fulfilled" ? [start.value] : [])));
    const failure = starts.find((start) => start.status === "rejected");
    if (!failure) return cluster;
    await cluster.stop();
    throw failure.reason;
  }

  /** Waits for a running server that takes itself for the leader. */
  leader(): Promise<Agent> {
    const claim = async (server: Agent) => {
      const leader = await server.api<string>("status/leader?stale", { timeoutMs: 8_000 });
      if (leader === `${LOOPBACK}:${server.rpcPort}`) return server;
      throw new Error("not the leader");
    };
    return until("a leader", () => Promise.any(this.servers.map(claim)), { timeoutMs: 60_000 });
  }

  async stop(): Promise<void> {
    await Promise.all(this.servers.map((server) => server.stop()));
  }
}
