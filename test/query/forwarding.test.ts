/** The built service in front of a real Prometheus, through a relay that notes what reaches it. */
import { beforeAll, describe, expect, test } from "bun:test";
import { connect } from "node:net";
import { lacks } from "../support/processes.ts";
import { startPrometheus } from "../support/prometheus.ts";
import { startSentinel } from "../support/service.ts";
import { clientOf } from "./api.ts";

const NOW = Math.floor(Date.now() / 1000);
const HISTORY = [{ name: "depth", labels: { job: "api" }, step: 60, count: 60, value: (i) => i }];
const OWN = { authorization: { credentials: "own" }, headers: { "X-Scope-OrgID": "ours" }, params: { site: ["x"] } };

/** Sends the request line as it is written, which `fetch` would tidy. */
function rawStatus(port, method, target) {
  return new Promise((resolve, reject) => {
    const socket = connect(port, "127.0.0.1").on("error", reject);
    socket.write(`${method} ${target} HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\nConnection: close\r\n\r\n`);
    socket.once("data", (data) => {
      socket.destroy();
      resolve(Number(data.toString().split(" ")[1]));
    });
  });
}

describe.skipIf(lacks("prometheus"))("forwarding", () => {
  const seen = [];
  let answer;
  let prometheus;
  let config;
  let sentinel;
  beforeAll(async () => {
    const flags = ["--web.enable-admin-api", "--web.enable-lifecycle", "--web.enable-remote-write-receiver"];
    prometheus = await startPrometheus({ history: HISTORY, flags });
    const relay = Bun.serve({
      hostname: "127.0.0.1",
      port: 0,
      async fetch(request) {
        const { pathname, search } = new URL(request.url);
        const body = request.method === "POST" ? await request.text() : undefined;
        const headers = Object.fromEntries(request.headers);
        seen.push({ path: pathname, headers, params: new URLSearchParams(`${search}&${body ?? ""}`) });
        const init = { method: request.method, headers, body, decompress: false };
        return answer?.() ?? fetch(prometheus.url + pathname.replace("/prefix", "") + search, init);
      },
    });
    relay.unref();
    config = { ...OWN, prometheus_url: `http://127.0.0.1:${relay.port}/prefix`, control_token: "secret" };
    sentinel = await startSentinel({ ...config, watches: [{ metric: "depth" }] });
    await sentinel.forecasting();
  });

  test.each([
    ["query", { query: "depth", time: NOW }, 200],
    ["query", { query: "rate(depth[10m]) > 0", time: NOW }, 200],
    ["query_range", { query: "depth", start: NOW - 600, end: NOW + 600, step: "15s" }, 200],
    ["query", { query: "sum(" }, 400],
    ["query_range", { query: "depth", start: 0, end: NOW, step: 1 }, 400],
    ["query", { query: 'label_replace(depth, "", "", "", "(")' }, 422],
    ["series", { "match[]": "depth" }, 200],
    ["labels", { "match[]": "depth{" }, 400],
    ["format_query", { query: "sum( depth )" }, 200],
  ])("%s %j gives Prometheus's own status and body", async (path, params, code) => {
    for (const method of ["get", "post"]) {
      const direct = await clientOf(prometheus.url)[method](path, params);
      expect(direct.code).toBe(code);
      expect(await clientOf(sentinel.url)[method](path, params)).toEqual(direct);
    }
  });

  test.each([
    ["gzip, deflate, br, zstd", "gzip"],
    ["zstd, gzip;q=0.5", "gzip"],
    ["gzip;q=0", null],
    ["zstd", null],
  ])("a caller that accepts %s gets the encoding %p", async (accepted, encoding) => {
    const init = { headers: { "accept-encoding": accepted }, decompress: false };
    const reply = await fetch(`${sentinel.url}/api/v1/query?query=depth`, init);
    const bytes = await reply.bytes();
    expect(reply.headers.get("content-encoding")).toBe(encoding);
    expect(Buffer.from(encoding ? Bun.gunzipSync(bytes) : bytes).toString()).toContain('"job":"api"');
  });

  test("a reply is streamed, with its Retry-After", async () => {
    let upstream;
    const body = new ReadableStream({
      start(controller) {
        upstream = controller;
        upstream.enqueue("first ");
      },
    });
    answer = () => new Response(body, { status: 429, headers: { "retry-after": "7", "set-cookie": "a=b" } });
    const reply = await fetch(`${sentinel.url}/api/v1/query?query=depth`);
    answer = undefined;
    const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
    expect((await reader.read()).value).toBe("first ");
    upstream.enqueue("second");
    upstream.close();
    expect((await reader.read()).value).toBe("second");
    expect([reply.status, reply.headers.get("retry-after"), reply.headers.get("set-cookie")]).toEqual([429, "7", null]);
  });

  test.each([
    ["query", { query: "depth" }],
    ["labels", {}],
  ])("%s carries Sentinel's credentials only for a caller with a token", async (path, params) => {
    async function identitySent(headers) {
      const mark = crypto.randomUUID();
      await clientOf(sentinel.url, { cookie: "a=b", ...headers }).get(path, { ...params, mark });
      const sent = seen.find((request) => request.params.get("mark") === mark);
      expect(sent.headers.cookie).toBeUndefined();
      return [sent.headers.authorization, sent.headers["x-scope-orgid"], sent.params.get("site")];
    }
    const tenant = { "x-scope-orgid": "theirs" };
    expect(await identitySent({})).toEqual([undefined, undefined, null]);
    expect(await identitySent({ ...tenant, authorization: "Basic eDp5" })).toEqual(["Basic eDp5", "theirs", null]);
    expect(await identitySent({ ...tenant, authorization: "Bearer secret" })).toEqual(["Bearer own", "ours", "x"]);
  });

  test("no spelling of a path reaches an admin, write or config route", async () => {
    const routes = ["admin/tsdb/delete_series", "admin/tsdb/snapshot", "write", "status/config", "../../-/quit"];
    const spellings = routes.flatMap((route) => [
      route,
      `/${route}`,
      route.toUpperCase(),
      `query/../${route}`,
      `query/%2e%2e/${route}`,
      `query/..;/${route}`,
      `query\\..\\${route}`,
      `query${encodeURIComponent(`/../${route}`)}`,
      `label/${encodeURIComponent(`../${route}?`)}/values`,
      `label/${encodeURIComponent(encodeURIComponent(`../${route}#`))}/values`,
      `label/..%5C${route.replaceAll("/", "%5C")}%00/values`,
      `label/job%0A${encodeURIComponent(`/../../${route}?`)}/values`,
    ]);
    seen.length = 0;
    for (const spelling of spellings) {
      for (const method of ["GET", "POST", "PUT"]) {
        expect([400, 404, 405]).toContain(await rawStatus(sentinel.port, method, `/api/v1/${spelling}?match[]=depth`));
      }
    }
    expect(await rawStatus(sentinel.port, "DELETE", "/api/v1/series?match[]=depth")).toBe(405);
    expect(await rawStatus(sentinel.port, "GET", "/api/v1/label/job/values")).toBe(200);
    const reached = seen.filter(({ params }) => params.get("query") !== "depth").map(({ path }) => path);
    expect(reached).toContain("/prefix/api/v1/label/job/values");
    expect(reached.filter((path) => !/^\/prefix\/api\/v1\/(query|label\/job\/values)$/.test(path))).toEqual([]);
    expect(await prometheus.query("depth")).toHaveLength(1);
  });

  test("forward_queries: false keeps Prometheus out of queries and lists", async () => {
    const closed = await startSentinel({ ...config, forward_queries: false, watches: [{ metric: "depth" }] });
    await closed.forecasting();
    const api = clientOf(closed.url);
    expect(await api.instant("depth")).toMatchObject({ code: 403, error: expect.stringContaining("forward_queries") });
    expect((await api.get("label/__name__/values")).data).toEqual(
      ["", "_lower", "_upper"].map((part) => `depth_sentinel_predicted${part}`),
    );
    await closed.stop();
  });
});
