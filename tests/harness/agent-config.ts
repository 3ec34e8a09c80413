import { REAL_DATACENTER } from "./jobs.ts";
import { LOOPBACK } from "./ports.ts";

export interface AgentOptions {
  /** Turns ACLs on. The management token is then `agent.token`. */
  acl?: boolean;
  region?: string;
  /** The path of another Nomad than the usual one. */
  binary?: string;
  /** Without a real client, which is quicker to start and to stop. A `Fleet` can still give it nodes. */
  serverOnly?: boolean;
  /** Adds 'wasm-unsafe-eval' to the agent's content security policy, as an operator must for the bare bundle. */
  allowWasm?: boolean;
  /** HCL that is laid over the harness's own configuration. */
  config?: string;
  /** For one of several servers: its own gossip port, and those of them all. `Cluster` sets it. */
  gossip?: { own: number; all: number[] };
}

/** Everything about an agent that another process needs in order to stop it. */
export interface AgentState {
  options: AgentOptions;
  ports: { http: number; rpc: number; serf: number };
  token: string;
  pid?: number;
}

export const DEFAULT_REGION = "global";

/** The name of the server, and of its real client's node. */
export const NODE_NAME = "real-node";

const WASM_POLICY = `
ui {
  enabled = true # A ui block without this turns the UI off.

  content_security_policy {
    script_src = ["'self'", "'wasm-unsafe-eval'"]
  }
}`;

const serverJoin = (ports: number[]): string => `
  server_join {
    retry_join     = ${JSON.stringify(ports.map((port) => `${LOOPBACK}:${port}`))}
    retry_interval = "1s"
  }`;

export const agentConfig = (dataDir: string, { options, ports }: AgentState): string => `
name       = "${options.gossip ? `server-${ports.serf}` : NODE_NAME}"
region     = "${options.region ?? DEFAULT_REGION}"
datacenter = "${REAL_DATACENTER}"
data_dir   = "${dataDir}"
log_level  = "warn"

ports {
  http = ${ports.http}
  rpc  = ${ports.rpc}
  serf = ${ports.serf}
}

server {
  enabled          = true
  bootstrap_expect = ${options.gossip?.all.length ?? 1}
  heartbeat_grace  = "24h" # Simulated nodes send no heartbeats.
${options.gossip ? serverJoin(options.gossip.all) : ""}
}

client {
  enabled = ${!options.serverOnly}

  # Or a nearly full disk would have finished allocations collected under a test.
  gc_disk_usage_threshold  = 99
  gc_inode_usage_threshold = 99
}

acl {
  enabled = ${options.acl ?? false}
}
${options.allowWasm ? WASM_POLICY : ""}
`;
