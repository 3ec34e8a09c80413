/**
 * Volumes and plugins.
 *
 * Host volumes are real. A CSI plugin needs a container runtime and a storage provider, so a simulated node stands in
 * for it: the node reports the plugin and claims its volumes, as a client would, and every answer is the server's own.
 */
import { goTime } from "../../harness/rpc.ts";
import type { Space } from "../pages/space.ts";
import { until, type AllocationStub, type Fleet } from "./fixtures.ts";

const WRITER = { AccessMode: "single-node-writer", AttachmentMode: "file-system" };
const SHARED = { AccessMode: "multi-node-multi-writer", AttachmentMode: "file-system" };

export const PROVIDER = "disks.example";

export interface HostVolume {
  ID: string;
  Name: string;
  HostPath: string;
}

/** Has the real client make a folder, by Nomad's built-in plugin. */
export async function createHostVolume(space: Space, node: { ID: string }, Name: string): Promise<HostVolume> {
  const Volume = { Name, Namespace: space.name, NodeID: node.ID, PluginID: "mkdir", RequestedCapabilities: [WRITER] };
  const path = `volume/host/create?namespace=${space.name}`;
  return (await space.agent.api<{ Volume: HostVolume }>(path, { method: "PUT", body: { Volume } })).Volume;
}

export async function deleteHostVolume(space: Space, { ID }: HostVolume): Promise<void> {
  // It is refused until the server knows that the volume's allocations have ended.
  const ask = () => space.agent.api(`volume/host/${ID}?namespace=${space.name}`, { method: "DELETE" });
  await until("the volume to be deleted", () => ask().then(() => true));
}

/** The fields of a group that uses this host volume. */
export const usingHostVolume = ({ Name }: HostVolume) => ({
  Volumes: { data: { Name: "data", Type: "host", Source: Name, ...WRITER } },
});

/** The fields of a task that is a part of the plugin. Nomad counts the parts that it expects by them. */
export const running = (ID: string, Type: "node" | "controller") => ({
  CSIPluginConfig: { ID, Type, MountDir: "/csi" },
});

/** The fields of a node on which this allocation is a part of the plugin. */
export function reporting(plugin: string, part: "Node" | "Controller", allocation: AllocationStub, Healthy = true) {
  const info = {
    PluginID: plugin,
    AllocID: allocation.ID,
    Healthy,
    HealthDescription: Healthy ? "healthy" : "the probe failed",
    UpdateTime: goTime(Date.now()),
    Provider: PROVIDER,
    ProviderVersion: "1.2.3",
    [`${part}Info`]: part === "Node" ? { ID: allocation.NodeID, MaxVolumes: 100 } : {},
  };
  return { [`CSI${part}Plugins`]: { [plugin]: info } };
}

const csiPath = (space: Space, id: string) => `volume/csi/${encodeURIComponent(id)}?namespace=${space.name}`;

export async function registerCsiVolume(space: Space, PluginID: string, ID: string): Promise<void> {
  const volume = { ID, Name: ID, Namespace: space.name, PluginID, ExternalID: `ext-${ID}` };
  const Volumes = [{ ...volume, RequestedCapabilities: [SHARED] }];
  await space.agent.api(csiPath(space, ID), { method: "PUT", body: { Volumes } });
}

export async function deregisterCsiVolume(space: Space, id: string): Promise<void> {
  await space.agent.api(`${csiPath(space, id)}&force=true`, { method: "DELETE" });
}

export function claim(fleet: Fleet, VolumeID: string, allocation: AllocationStub, mode: "read" | "write") {
  const { ID: AllocationID, NodeID, Namespace } = allocation;
  const body = { VolumeID, AllocationID, NodeID, Namespace, Claim: mode === "read" ? 0 : 1, ...SHARED };
  return fleet.call({ ID: NodeID }, "CSIVolume.Claim", body);
}
