import { randomBytes } from "node:crypto";
import { jobs } from "../../tests/harness/index.ts";

/** A parameterized job for simulated nodes, with a template of 100 kB that hardly compresses. */
export const bigJob = (): jobs.Job =>
  jobs.simulated("big", {
    job: { Type: "batch", ParameterizedJob: {} },
    group: { Update: null },
    task: { Templates: [{ DestPath: "local/big", EmbeddedTmpl: randomBytes(75_000).toString("base64") }] },
  });
