/** The heaviest pages of the big cluster, and the text that shows each to have its content. */
import { shortId } from "../tests/harness/index.ts";
import type { Lab } from "./lab.ts";

export const PAGES = ["jobs", "clients", "overview", "allocations", "topology"] as const;
export type PageName = (typeof PAGES)[number];

export interface BigPages {
  pages: Record<PageName, { path: string; content: string }>;
  /** Topology's count of the allocations, once it has them all. */
  allDrawn: string;
}

interface Summarized {
  JobSummary: { Summary: Record<string, { Running: number }> };
}

export async function bigPages({ agent }: Lab): Promise<BigPages> {
  const anyAllocation = (await agent.allocations({ ID: "big" })).map(shortId).join("|");
  const groups = (await agent.api<Summarized[]>("jobs")).flatMap((job) => Object.values(job.JobSummary.Summary));
  const running = groups.reduce((sum, group) => sum + group.Running, 0);
  const count = running.toLocaleString("en").replaceAll(",", ",?");
  return {
    pages: {
      jobs: { path: "/ui/jobs", content: String.raw`svc-\d{5}` },
      clients: { path: "/ui/clients", content: String.raw`sim-\d{5}` },
      overview: { path: "/ui/jobs/big@default", content: anyAllocation },
      allocations: { path: "/ui/jobs/big@default/allocations", content: anyAllocation },
      topology: { path: "/ui/topology", content: "sim-1" },
    },
    allDrawn: String.raw`Allocations${count}|${count}\s+Allocations`,
  };
}
