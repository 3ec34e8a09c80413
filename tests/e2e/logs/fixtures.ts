/** The shared fixtures, with tasks that a test drives. */
import { expect as usualExpect, test as base, type Agent } from "../fixtures.ts";
import { Stage, type Puppet } from "./puppet.ts";

export * from "../fixtures.ts";

/** Megabytes pass through Nomad, a proxy and the page, on a machine that may be busy. */
export const expect = usualExpect.configure({ timeout: 30_000 });

interface Fixtures {
  /** For an agent that the test has started. */
  stageOn: (agent: Agent) => Stage;
  stage: Stage;
  /** A running task in the shared cluster, which has written nothing. */
  task: Puppet;
}

export const test = base.extend<Fixtures>({
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Naming `launch` makes it end before the agents do.
  stageOn: async ({ launch: _ }, use) => {
    const stages: Stage[] = [];
    await use((agent) => {
      const stage = new Stage(agent);
      stages.push(stage);
      return stage;
    });
    for (const stage of stages) await stage.clear();
  },
  stage: ({ agent, stageOn }, use) => use(stageOn(agent)),
  task: async ({ stage }, use) => use(await stage.start()),
});
