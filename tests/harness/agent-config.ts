import { REAL_DATACENTER } from "./jobs.ts";

export interface AgentOptions {
  /** Turns ACLs on. The management token is then `agent.token`. */
  acl?: boolean;
  region?: string;
  /** Without a real client, which is quicker to start and to stop. A `Fleet` can still give it nodes. */
  serverOnly?: boolean;
  /** Adds 'wasm-unsafe-eval' to the agent's content security policy, as an operator must for the bare bundle. */
  allowWasm?: boolean;
  /** HCL that is laid over the harness's own configuration. */
  config?: string;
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

export const agentConfig = (dataDir: string, { options, ports }: AgentState): string => `
name       = "${NODE_NAME}"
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
  bootstrap_expect = 1
  heartbeat_grace  = "24h" # Simulated nodes send no heartbeats.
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
