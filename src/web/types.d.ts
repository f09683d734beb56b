// Short names for the API's types, which .ci/web-lint generates from the OpenAPI snapshot.
// Only the type checker loads this file.

import type { components } from "../../.ci/web/generated/api.d.ts";

type Schemas = components["schemas"];

export type Access = Schemas["Access"];
export type Action = Schemas["Action"];
export type Algorithm = Schemas["Algorithm"];
export type Area = Schemas["Area"];
export type Bin = Schemas["Bin"];
export type HistoryPoint = Schemas["HistoryPoint"];
export type Item = Schemas["Item"];
export type Job = Schemas["Job"];
export type Outage = Schemas["Outage"];
export type Page<T> = Omit<Schemas["Page_Item"], "data"> & { data: T[] };

/** The data of an event about a job, which the API's document describes only as an object. */
export interface JobEvent {
  type: string;
  at: number;
  /** An event that an earlier release stored lacks the newer fields. */
  job: Pick<Job, "start" | "end">;
  by?: string;
  promise_broken?: boolean;
}
export type HistoryEntry = Omit<Schemas["JobEvent"], "event"> & { event: JobEvent };

// The API has one schema for all sessions. These say what a session's `kind` implies.
type SessionOf<Kind extends Schemas["Kind"], Stats> = Omit<Schemas["Session"], "kind" | "stats"> & {
  kind: Kind;
  stats: Stats;
};
export type PackingSession = SessionOf<"bins" | "strip", Schemas["PackingStats"]> & { m: number };
export type MeshSession = SessionOf<"mesh", Schemas["MeshStats"]>;
export type Session = PackingSession | MeshSession;

/** The part of a session's page that depends on its kind. */
export interface Panel<S> {
  element: HTMLElement;
  /** Sends an item or a job, which a closed session refuses. */
  send: HTMLButtonElement;
  actions: HTMLButtonElement[];
  update(session: S): Promise<unknown>;
}
