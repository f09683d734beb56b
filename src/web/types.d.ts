// Short names for the API's types, which .ci/web-lint generates from the OpenAPI snapshot.
// Only the type checker loads this file.

import type { components } from "../../.ci/web/generated/api.d.ts";

type Schemas = components["schemas"];

export type Access = Schemas["Access"];
export type Action = Schemas["Action"];
export type Algorithm = Schemas["Algorithm"];
export type Area = Schemas["Area"];
export type Bin = Schemas["Bin"];
export type Command = Schemas["Command"];
export type Cut = Schemas["Cut"];
export type DetailPart = Schemas["DetailPart"];
export type HistoryPoint = Schemas["HistoryPoint"];
export type Host = Schemas["Host"];
export type Item = Schemas["Item"];
export type Job = Schemas["Job"];
export type JobChanged = Schemas["JobChanged"];
export type JobEvent = Schemas["JobEvent"];
export type JobHost = Schemas["JobHost"];
export type MeshSession = Schemas["MeshSession"];
export type Outage = Schemas["Outage"];
export type OutageEffect = Schemas["OutageEffect"];
export type PackingSession = Schemas["PackingSession"];
export type Plan = Schemas["Plan"];
export type PlanFile = Schemas["PlanFile"];
export type PlanLayout = Schemas["PlanLayout"];
export type PlanMaterial = Schemas["PlanMaterial"];
export type PlanRequest = Schemas["PlanRequest"];
export type ProblemDocument = Schemas["Problem"];
export type Pruned = Schemas["Pruned"];
export type ReadColumn = Schemas["ReadColumn"];
export type ReadDoubt = Schemas["ReadDoubt"];
export type ReadLine = Schemas["ReadLine"];
export type ReadMaterial = Schemas["ReadMaterial"];
export type ReadQuery = Schemas["ReadQuery"];
export type Reading = Schemas["Reading"];
export type Session = Schemas["Session"];
export type Stock = Schemas["Stock"];
export type TaskArray = Schemas["TaskArray"];
export type Usage = Schemas["Usage"];
export type Page<T> = Omit<Schemas["Page_Item"], "data"> & { data: T[] };

/** The part of a session's page that depends on its kind. */
export interface Panel<S> {
  element: HTMLElement;
  /** Sends an item or a job, which a closed session refuses. */
  send: HTMLButtonElement;
  actions: HTMLButtonElement[];
  update(session: S): Promise<unknown>;
}

declare global {
  /** Swagger UI, which only docs.html loads. */
  const SwaggerUIBundle: (options: Record<string, unknown>) => unknown;
}
