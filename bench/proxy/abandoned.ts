/** Fifty people keep leaving a list before it comes. */
import { Agent, Outrider } from "../../tests/harness/index.ts";
import { bigJob } from "./big-job.ts";
import { after, observe, open, PEOPLE, repeat } from "./people.ts";

const SPAN_MS = 4_000;
const PATIENCE_MS = 100;
/** It takes the agent long, as a big cluster's list would. */
const SLOW_FILTER = "TaskGroups.0.Tasks.0.Templates.0.EmbeddedTmpl matches `.{60}!`";

export async function abandonedReads(): Promise<Record<string, number>> {
  const agent = await Agent.start({ serverOnly: true });
  try {
    await agent.register(bigJob());
    const list = `jobs?filter=${encodeURIComponent(SLOW_FILTER)}`;
    const began = performance.now();
    await agent.api(list);
    const alone = performance.now() - began;

    const outrider = await Outrider.start(agent);
    const end = after(SPAN_MS);
    const leave = (person: number) => open(`${outrider.url}/v1/${list}`, person, after(PATIENCE_MS));
    const people = Array.from({ length: PEOPLE }, (_, person) => repeat(end, PATIENCE_MS, () => leave(person)));
    const [seen] = await Promise.all([observe(agent, end), ...people]).finally(() => outrider.stop());
    return {
      "a slow list alone, ms": alone,
      [`most connections at the agent, as ${PEOPLE} people abandon it`]: seen.most,
      "connections that the agent refused": seen.overLimit,
      "the CLI's requests refused": seen.refused,
    };
  } finally {
    await agent.stop();
  }
}
