// Submits jobs, waits for one, pages through them and follows their events.
// docs/clients.md says how to generate packline.d.ts.

import { EventSourceParserStream } from "eventsource-parser/stream";
import createClient from "openapi-fetch";
import type { components, paths } from "./packline.js";

type Schemas = components["schemas"];

const client = createClient<paths>({
  baseUrl: process.env.PACKLINE_SERVER ?? "http://127.0.0.1:8080",
  // A server without tokens takes any.
  headers: { Authorization: `Bearer ${process.env.PACKLINE_TOKEN ?? "none"}` },
});

function accepted<T>({ data, error }: { data?: T; error?: Schemas["Problem"] }): NonNullable<T> {
  if (data == null) throw new Error(`${error?.code}: ${error?.detail}`);
  return data;
}

async function submit(id: string, name: string) {
  const body = { id: name, size: [4, 4], duration: "1s" };
  return accepted(await client.POST("/v1/sessions/{id}/jobs", { params: { path: { id } }, body }));
}

async function waitForStart(id: string, job: Schemas["Job"]) {
  while (job.state === "waiting" || job.state === "held") {
    const answer = await client.GET("/v1/sessions/{id}/jobs/{index}", {
      params: { path: { id, index: job.index }, query: { wait: "started" } },
    });
    job = accepted(answer);
  }
  return job;
}

async function* allJobs(id: string) {
  let after: string | undefined;
  do {
    const params = { path: { id }, query: { limit: 2, after } };
    const page = accepted(await client.GET("/v1/sessions/{id}/jobs", { params }));
    yield* page.data;
    after = page.next ?? undefined;
  } while (after !== undefined);
}

async function* events(id: string): AsyncGenerator<Schemas["Event"]> {
  const params = { path: { id } };
  const reader = accepted(
    await client.GET("/v1/sessions/{id}/events", { params, parseAs: "stream" }),
  )
    .pipeThrough(new TextDecoderStream())
    .pipeThrough(new EventSourceParserStream())
    .getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      yield JSON.parse(next.value.data);
    }
  } finally {
    await reader.cancel();
  }
}

const { id } = accepted(
  await client.POST("/v1/sessions", { body: { kind: "mesh", container: [4, 4] } }),
);

await submit(id, "prepare");
await submit(id, "train");
const last = await waitForStart(id, await submit(id, "report"));
console.log(`${last.id} started at [${last.position?.join(", ")}]`);

const names = [];
for await (const job of allJobs(id)) names.push(job.id);
console.log("jobs:", ...names);

for await (const event of events(id)) {
  if ("job" in event) console.log(event.type, event.job.id);
  if (event.type === "job.finished" && event.job.index === last.index) break;
}

await client.DELETE("/v1/sessions/{id}", { params: { path: { id } } });
