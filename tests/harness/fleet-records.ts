/** What a simulated node tells its server. */
import { randomUUID } from "node:crypto";
import { SIMULATED_DATACENTERS, TASK } from "./jobs.ts";
import { LOOPBACK } from "./ports.ts";
import type { AllocationStub } from "./records.ts";
import { goTime } from "./rpc.ts";

export type Placement = Pick<AllocationStub, "ID" | "NodeID" | "DesiredStatus">;

export interface Report {
  /** The default is what the server wants: "running", or "complete" for one that it has stopped. */
  status?: "running" | "complete" | "failed";
  restarts?: number;
}

export const numbered = (prefix: string, number: number): string => `${prefix}-${String(number).padStart(5, "0")}`;

export const simulatedNode = (number: number, httpPort: number) => ({
  ID: randomUUID(),
  SecretID: randomUUID(),
  Name: numbered("sim", number),
  Datacenter: SIMULATED_DATACENTERS[number % SIMULATED_DATACENTERS.length],
  NodeClass: number % 2 ? "large" : "small",
  Status: "ready",
  HTTPAddr: `${LOOPBACK}:${httpPort}`,
  Attributes: { "kernel.name": "linux", "nomad.version": "1.11.3", "driver.docker": "1" },
  Drivers: { docker: { Detected: true, Healthy: true } },
  NodeResources: {
    Cpu: { CpuShares: 16_000, TotalCpuCores: 8, ReservableCpuCores: [0, 1, 2, 3, 4, 5, 6, 7] },
    Memory: { MemoryMB: 32_768 },
    Disk: { DiskMB: 500_000 },
    Networks: [{ Mode: "host", Device: "lo", CIDR: `${LOOPBACK}/32`, IP: LOOPBACK, MBits: 1000 }],
  },
  ReservedResources: {},
});

export function allocationUpdate({ ID, NodeID, DesiredStatus }: Placement, { status, restarts = 0 }: Report) {
  const now = Date.now();
  const ClientStatus = status ?? (DesiredStatus === "run" ? "running" : "complete");
  const task = {
    State: ClientStatus === "running" ? "running" : "dead",
    Failed: ClientStatus === "failed",
    Restarts: restarts,
    StartedAt: goTime(now),
    Events: ["Received", "Started"].map((Type) => ({ Type, Time: BigInt(now) * 1_000_000n, DisplayMessage: Type })),
  };
  return { ID, NodeID, ClientStatus, TaskStates: { [TASK]: task } };
}
