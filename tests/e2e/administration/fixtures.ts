/** One agent with ACLs on, and a browser that is signed in to it, for the tests of administration and of variables. */
import { test as base, unique } from "../fixtures.ts";

export * from "../fixtures.ts";

interface Fixtures {
  /** The secret that the browser starts with. It is the management token's, unless a test says otherwise. */
  secret: string;
  /** A namespace of the test's own. */
  namespace: string;
}

export const test = base.extend<Fixtures>({
  agent: [
    async ({ workerLauncher }, use) => {
      const config = 'acl { token_min_expiration_ttl = "1s" }';
      await use(await workerLauncher.agent({ acl: true, serverOnly: true, config }));
    },
    { scope: "worker", timeout: 120_000 },
  ],
  secret: ({ agent }, use) => use(agent.token),
  storageState: ({ outrider, secret }, use) =>
    use({
      cookies: [],
      origins: [{ origin: outrider.origin, localStorage: [{ name: "nomadTokenSecret", value: secret }] }],
    }),
  namespace: async ({ agent }, use) => {
    const name = unique("space");
    await agent.createNamespace(name);
    await use(name);
  },
});
