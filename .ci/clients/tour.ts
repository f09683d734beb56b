// Takes the generated TypeScript client through the routes that the example leaves out.

import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./packline.js";

type Schemas = components["schemas"];

const { GET, POST, PATCH, DELETE } = createClient<paths>({
  baseUrl: process.env.PACKLINE_SERVER,
  headers: { Authorization: `Bearer ${process.env.PACKLINE_TOKEN}` },
});

async function packing(id: string) {
  const path = { id };
  const params = { path };
  await POST("/v1/sessions", { body: { id, container: [10, 10] } });
  const { data: batch } = await POST("/v1/sessions/{id}/items/batch", {
    params,
    body: { items: [{ id: "logo", size: [6, 6.5] }, { size: [11, 1] }] },
  });
  assert.equal(batch?.results[1].problem?.code, "too-large" satisfies Schemas["ProblemCode"]);

  const { data: page } = await GET("/v1/sessions/{id}/items", {
    params: { path, query: { item_id: "logo" } },
  });
  assert.deepEqual(page?.data satisfies Schemas["Item"][] | undefined, [batch?.results[0].item]);

  const { data: session } = await GET("/v1/sessions/{id}", { params });
  assert(session?.kind === "bins");
  assert.equal(session.stats.used, 1);
  // @ts-expect-error Only a mesh has a clock.
  assert.equal(session.stats.now, undefined);

  const { data: picture } = await GET("/v1/sessions/{id}/bins/{n}/picture.svg", {
    params: { path: { id, n: 0 } },
    parseAs: "text",
  });
  assert(picture?.includes("<title>logo"));
}

async function scheduling(id: string) {
  const path = { id };
  const params = { path };
  await POST("/v1/sessions", { body: { id, kind: "mesh", container: [4, 4], clock: "manual" } });
  const { data: session } = await PATCH("/v1/sessions/{id}", {
    params,
    body: { limits: { max_duration: "1h" } },
  });
  assert(session?.kind === "mesh");
  assert.deepEqual([session.limits.max_duration, session.stats.now], [3600, 0]);

  const job = { processors: 16, duration: 60, labels: { team: "a" } };
  await POST("/v1/sessions/{id}/jobs/batch", { params, body: { jobs: [job, job, job] } });
  const second = { params: { path: { id, index: 1 } } };
  await POST("/v1/sessions/{id}/jobs/{index}/cancel", second);
  const { data: history } = await GET("/v1/sessions/{id}/jobs/{index}/events", second);
  assert.equal(history?.data.at(-1)?.event.job.outcome, "cancelled");

  const { data: live } = await GET("/v1/sessions/{id}/jobs", {
    params: { path, query: { state: ["running", "waiting"], label: ["team=a"] } },
  });
  assert.deepEqual(
    live?.data.map(({ index }) => index),
    [0, 2],
  );

  const { error } = await POST("/v1/sessions/{id}/outages", {
    params: { path, query: { dry_run: true } },
    body: { position: [0, 0], size: [1, 1] },
  });
  assert(error?.code === "jobs-in-the-way");
  assert.deepEqual(error.jobs, [0, 2]);
}

async function tokens(name: string) {
  const { data: created } = await POST("/v1/tokens", { body: { name, role: "reader" } });
  const headers = { Authorization: `Bearer ${created?.token}` };
  assert.deepEqual((await GET("/v1/access", { headers })).data?.may, ["read", "read-metrics"]);
  await DELETE("/v1/tokens/{name}", { params: { path: { name } } });
  assert.equal((await GET("/v1/access", { headers })).error?.code, "unauthorized");
}

await packing("atlas");
await scheduling("grid");
await tokens("guest");
