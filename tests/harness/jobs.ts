/** Builders of job specifications. All but `simulated` run on an agent's real client, by raw_exec. */

export const REAL_DATACENTER = "dc1";
export const SIMULATED_DATACENTERS = ["sim-1", "sim-2", "sim-3"];

/** Every job built here has one group with one task, under these names. */
export const GROUP = "web";
export const TASK = "app";

type Fields = Record<string, unknown>;

export interface JobKey {
  ID: string;
  Namespace?: string;
}

export interface Job extends JobKey, Fields {
  TaskGroups: Fields[];
}

export interface JobOptions {
  namespace?: string;
  name?: string;
  count?: number;
  /** What the task runs, in `sh`. */
  script?: string;
  /** Another value makes a new version of the job, and replaces its allocations. */
  revision?: number;
  /** Fields of Nomad's JSON format, laid over the job, its group and its task. */
  job?: Fields;
  group?: Fields;
  task?: Fields;
}

const SECOND = 1e9;

// Bounded, so that a task that somehow escapes the clean-up still ends.
const STAY_UP = "echo started; exec sleep 3600";

const builder =
  (defaults: JobOptions) =>
  (id: string, options: JobOptions = {}): Job => {
    const { namespace = "default", name = id, count = 1, script = STAY_UP, revision = 0 } = { ...defaults, ...options };
    const task = {
      Name: TASK,
      Driver: "raw_exec",
      Config: { command: "/bin/sh", args: ["-c", script] },
      Env: { REVISION: String(revision) },
      Resources: { CPU: 10, MemoryMB: 32 },
      LogConfig: { MaxFiles: 2, MaxFileSizeMB: 1 },
      ...defaults.task,
      ...options.task,
    };
    const group = {
      Name: GROUP,
      Count: count,
      EphemeralDisk: { SizeMB: 10 },
      Tasks: [task],
      ...defaults.group,
      ...options.group,
    };
    return {
      ID: id,
      Name: name,
      Namespace: namespace,
      Datacenters: [REAL_DATACENTER],
      TaskGroups: [group],
      ...defaults.job,
      ...options.job,
    };
  };

// By default an allocation must run for ten seconds to count as healthy.
const QUICK_UPDATE = { MaxParallel: 10, HealthCheck: "task_states", MinHealthyTime: SECOND / 10 };
const NO_DEPLOYMENT = { MaxParallel: 0 };
const FINISH = "echo done";

/** Its deployment succeeds as soon as its tasks run. */
export const service = builder({ group: { Update: QUICK_UPDATE } });

/** Registered again with another `revision`, it starts one canary and waits for promotion. */
export const canary = builder({ count: 2, group: { Update: { ...QUICK_UPDATE, Canary: 1 } } });

export const batch = builder({ script: FINISH, job: { Type: "batch" } });

export const system = builder({ job: { Type: "system" } });

export const sysbatch = builder({ script: FINISH, job: { Type: "sysbatch" } });

/** Due only on a leap day, so that a test makes each child itself, by `periodic/force`. */
export const periodic = builder({
  script: FINISH,
  job: { Type: "batch", Periodic: { Enabled: true, SpecType: "cron", Spec: "0 0 29 2 *" } },
});

export const parameterized = builder({
  script: FINISH,
  job: { Type: "batch", ParameterizedJob: { Payload: "optional", MetaOptional: ["input"] } },
});

/** Its task exits with 1, is restarted once, and then stays failed. */
export const crashing = builder({
  script: "echo crashing >&2; exit 1",
  group: {
    Update: NO_DEPLOYMENT,
    RestartPolicy: { Attempts: 1, Delay: SECOND / 10, Interval: 600 * SECOND, Mode: "fail" },
    ReschedulePolicy: { Attempts: 0, Unlimited: false },
  },
});

/** No node meets its constraint, so its evaluation stays blocked. */
export const unplaceable = builder({
  job: { Constraints: [{ LTarget: "${attr.kernel.name}", Operand: "=", RTarget: "plan9" }] },
});

/** A service for a `Fleet`'s nodes, which run nothing: it costs no process, whatever its count. */
export const simulated = builder({
  job: { Datacenters: SIMULATED_DATACENTERS },
  group: { Update: NO_DEPLOYMENT },
  task: { Driver: "docker", Config: { image: "example/app:1" }, Resources: { CPU: 100, MemoryMB: 128 } },
});
