/** Real agents, simulated nodes and faulty networks, for the end-to-end tests and the benchmarks. */
export { Agent } from "./agent.ts";
export { NODE_NAME, type AgentOptions } from "./agent-config.ts";
export { ApiError, jobPath } from "./api.ts";
export { launchOptions, VIEWPORT } from "./chromium.ts";
export { Cluster } from "./cluster.ts";
export { isWebSocket } from "./exchange.ts";
export { FaultProxy, isBlocking, type SeenRequest } from "./fault-proxy.ts";
export * as faults from "./faults.ts";
export { firefoxOptions } from "./firefox.ts";
export { Fleet, type Population } from "./fleet.ts";
export * as jobs from "./jobs.ts";
export { Nginx, type NginxOptions } from "./nginx.ts";
export { Outrider, type OutriderOptions } from "./outrider.ts";
export { oldNomad } from "./paths.ts";
export * from "./records.ts";
export { StaticHost, type StaticHostOptions } from "./static-host.ts";
export { until } from "./until.ts";
