/**
 * A stand-in for Prometheus's `query_range`, for faults and for sheer size. `series(query)` gives
 * `[{ labels, value(time) }]`. While `fake.fault` is set, it is asked first, and a Response from it is the answer.
 */
export function fakePrometheus(series) {
  const fake = { series, fault: undefined, requests: [] };
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    async fetch(request) {
      const url = new URL(request.url);
      const params = Object.fromEntries([...url.searchParams, ...new URLSearchParams(await request.text())]);
      if (!url.pathname.endsWith("/query_range")) return new Response("not found", { status: 404 });
      fake.requests.push(params);
      const fault = await fake.fault?.(params);
      if (fault) return fault;
      const [start, end, step] = [params.start, params.end, params.step].map(Number.parseFloat);
      const times = Array.from({ length: Math.floor((end - start) / step) + 1 }, (_, i) => start + i * step);
      const result = fake.series(params.query).flatMap(({ labels = {}, value }) => {
        const values = times.flatMap((time) => (value(time) === undefined ? [] : [[time, String(value(time))]]));
        return values.length > 0 ? [{ metric: labels, values }] : [];
      });
      return Response.json({ status: "success", data: { resultType: "matrix", result } });
    },
  });
  server.unref();
  return Object.assign(fake, { url: `http://127.0.0.1:${server.port}`, stop: () => server.stop(true) });
}
