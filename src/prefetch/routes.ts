// What an address tells of its page's needs. `routes.rs` and the core's `api` decide them, and a test compares the two.

/** A request that is relative to `/v1/`. */
export interface Read {
  path: string;
  /** Those that follow from its answer. */
  next?: (answer: unknown) => Read[];
  /** The path of a read that it makes needless. */
  replaces?: string;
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

const FIRST_JOBS = 250;
/** With more, the list has only the statuses of its rows in view read. */
const MOST_COUNTED = 8_000;

interface ListedJob {
  JobSummary: { Summary: Record<string, { Running: number }> | null } | null;
}

function statuses(answer: unknown): Read[] {
  const jobs = answer as ListedJob[];
  const running = jobs.flatMap((job) => Object.values(job.JobSummary?.Summary ?? {})).reduce((sum, group) => sum + group.Running, 0);
  return jobs.length < FIRST_JOBS && running < MOST_COUNTED ? [{ path: "jobs/statuses?namespace=*&per_page=100" }] : [];
}

const LISTS = new Map<string, Read[]>([
  ["/jobs", [{ path: `jobs?namespace=*&filter=ParentID%20%3D%3D%20%22%22&per_page=${FIRST_JOBS}`, next: statuses }]],
  ["/clients", [{ path: "nodes?per_page=250" }]],
  ["/topology", [{ path: "nodes?resources=true&per_page=250" }]],
]);

/** If it `expectsFew` allocations, they are asked for beside the job, and else once the job has said how many it wants. */
function ofJob(id: string, namespace: string, expectsFew: boolean): Read[] {
  const read = (rest: string, next?: Read["next"]): Read => ({ path: `job/${id}${rest}?namespace=${namespace}`, next });
  const evaluations = () => [read("/evaluations")];
  const allocations = (answer: unknown): Read[] => {
    const { Periodic, ParameterizedJob, Dispatched, TaskGroups } = answer as Job;
    if (Periodic || (ParameterizedJob && !Dispatched)) return [];
    const count = (TaskGroups ?? []).reduce((sum, group) => sum + group.Count, 0);
    if (count <= MANY_ALLOCATIONS) return expectsFew ? [] : [read("/allocations")];
    const filter = encodeURIComponent(`JobID == \`${id}\``);
    return [{ path: `allocations?namespace=${namespace}&filter=${filter}&reverse=true&per_page=60`, replaces: read("/allocations").path }];
  };
  return expectsFew
    ? [read("", (job) => [...allocations(job), read("/deployments")]), read("/allocations", evaluations)]
    : [read("", allocations), read("/deployments", evaluations)];
}

/** `route` is what follows `/ui`. A parameter may name a region or a filter, so with any, no read is known. */
export function needsOf(route: string, hasParameters: boolean, expectsFew: boolean): Needs {
  const matching = CHUNKS.filter(([pattern]) => pattern.test(route)).map(([, chunk]) => chunk);
  const chunks = matching[0] === "authoring" ? ["authoring"] : matching;
  if (hasParameters) return { chunks, reads: [] };
  const [, id, namespace] = JOB.exec(route) ?? [];
  return { chunks, reads: id && namespace ? ofJob(id, namespace, expectsFew) : (LISTS.get(route) ?? []) };
}
