/** The fields of Nomad's answers that tests read. Add more as they are needed. */

export interface AllocationStub {
  ID: string;
  Name: string;
  Namespace: string;
  JobID: string;
  TaskGroup: string;
  NodeID: string;
  ClientStatus: string;
  DesiredStatus: string;
  /** Nanoseconds, rounded here to what a double can hold. */
  CreateTime: number;
}

export interface NodeStub {
  ID: string;
  Name: string;
  Datacenter: string;
  Status: string;
}

export interface Deployment {
  ID: string;
  JobVersion: number;
  Status: string;
  TaskGroups: Record<string, { DesiredCanaries: number; HealthyAllocs: number }>;
}

export interface Token {
  AccessorID: string;
  SecretID: string;
}

export const shortId = (record: { ID: string }): string => record.ID.slice(0, 8);
