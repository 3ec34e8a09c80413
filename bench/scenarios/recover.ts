import { setTimeout as sleep } from "node:timers/promises";
import { jobPath, until } from "../../tests/harness/index.ts";
import { atMost, scenario } from "../scenario.ts";

/**
 * A job's allocations page has been open for 2.5 s when the agent is killed. It is started again 3 s later, and
 * as soon as it answers for the job, the job is scaled up. The time runs from the new allocation's creation until
 * the page shows it, for at most 20 s.
 */
export const recover = scenario({
  summary: "the agent restarts under an open page",
  metrics: {
    currentMs: { label: "current again after", unit: "ms", target: atMost(3000) },
  },
  async run(lab) {
    const job = await lab.newJob();
    const { tab } = await lab.open(`${job.path}/allocations`, job.allocation);
    await sleep(2500);
    await lab.agent.kill();
    await sleep(3000);
    await lab.agent.restart();
    await until("the job", () => lab.agent.api(jobPath(job)));
    return { currentMs: await lab.change(tab, job, 20_000) };
  },
});
