// What an address tells of its page's needs. `routes.rs` and the core's `api` decide them, and a test compares the two.

/** A request that is relative to `/v1/`, and the one that follows from its answer, if any. */
export interface Read {
  path: string;
  next?: (answer: unknown) => Read | undefined;
}

export interface Needs {
  chunks: string[];
  /** Each of these takes one connection. */
  reads: Read[];
}

interface Job {
  Periodic: unknown;
  ParameterizedJob: unknown;
  Dispatched: boolean;
  TaskGroups: { Count: number }[] | null;
}

const MANY_ALLOCATIONS = 200;

/** Only an ID that needs no escapes is known to be asked for as it stands. */
const JOB = /^\/jobs\/([\w-][\w.-]*)@([\w-]+)(?:\/(\w+))?$/;

const CHUNKS: [RegExp, string][] = [
  [/^\/jobs\/run(\/|$)/, "authoring"],
  [/^\/jobs\/./, "job"],
  [/^\/jobs\/[^/]+\/(clients|definition|deployments|dispatch|evaluations|variables|versions)$/, "job_tabs"],
  [/^\/allocations(\/|$)/, "allocations"],
  [/^\/clients(\/|$)/, "clients"],
  [/^\/overview$/, "diagnosis"],
  [/^\/timeline$/, "timeline"],
  [/^\/topology$/, "topology"],
  [/^\/servers(\/|$)/, "servers"],
  [/^\/services(\/|$)/, "services"],
  [/^\/evaluations$/, "evaluations"],
  [/^\/storage(\/|$)/, "volumes"],
  [/^\/variables(\/|$)/, "variables"],
  [/^\/administration(\/|$)/, "administration"],
  [/^\/settings\/tokens$/, "access"],
];

const LISTS = new Map([
  ["/jobs", ["jobs?namespace=*&filter=ParentID%20%3D%3D%20%22%22&per_page=250", "jobs/statuses?namespace=*&per_page=100"]],
  ["/clients", ["nodes?per_page=250"]],
  ["/topology", ["nodes?resources=true&per_page=250"]],
]);

function ofJob(id: string, namespace: string): Read[] {
  const path = (rest: string) => `job/${id}${rest}?namespace=${namespace}`;
  const allocations = (answer: unknown): Read | undefined => {
    const { Periodic, ParameterizedJob, Dispatched, TaskGroups } = answer as Job;
    if (Periodic || (ParameterizedJob && !Dispatched)) return undefined;
    const count = (TaskGroups ?? []).reduce((sum, group) => sum + group.Count, 0);
    const filter = encodeURIComponent(`JobID == \`${id}\``);
    const firstPage = `allocations?namespace=${namespace}&filter=${filter}&reverse=true&per_page=60`;
    return { path: count > MANY_ALLOCATIONS ? firstPage : path("/allocations") };
  };
  return [
    { path: path(""), next: allocations },
    { path: path("/deployments"), next: () => ({ path: path("/evaluations") }) },
  ];
}

/** `route` is what follows `/ui`. A parameter may name a region or a filter, so with any, no read is known. */
export function needsOf(route: string, hasParameters: boolean): Needs {
  const matching = CHUNKS.filter(([pattern]) => pattern.test(route)).map(([, chunk]) => chunk);
  const chunks = matching[0] === "authoring" ? ["authoring"] : matching;
  if (hasParameters) return { chunks, reads: [] };
  const [, id, namespace] = JOB.exec(route) ?? [];
  return { chunks, reads: id && namespace ? ofJob(id, namespace) : (LISTS.get(route) ?? []).map((path) => ({ path })) };
}
