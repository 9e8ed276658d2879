/** Stands in for Grafana's Prometheus data source: it sends what that sends, and asks of replies what that needs. */
import { expect } from "bun:test";

const VALUE = /^(-?\d+(\.\d+)?(e[+-]\d\d+)?|NaN|[+-]Inf)$/;

/** Values that may be several are escaped for a regex inside a string. */
function interpolate(text, variables) {
  return text.replace(/\$\{(\w+)(?::raw)?\}|\$(\w+)/g, (_, braced, bare) => {
    const value = variables[braced ?? bare];
    expect(value).toBeDefined();
    if (!Array.isArray(value)) return value;
    const escaped = value.map((one) => one.replace(/[$^*{}[\]+?.()|]/g, "\\\\$&"));
    return escaped.length === 1 ? escaped[0] : `(${escaped.join("|")})`;
  });
}

/** Lines as `{ metric, points }`. */
export async function rangeQuery(api, query, { start, end }, step) {
  const align = (time) => Math.floor(time / step) * step;
  const reply = await api.post("query_range?stats=all", { query, start: align(start), end: align(end), step });
  expect(reply).toMatchObject({ code: 200, status: "success", data: { resultType: "matrix" } });
  expect(reply.warnings).toBeUndefined();
  return reply.data.result.map(({ metric, values }) => {
    const fits = ([time, value]) => typeof time === "number" && typeof value === "string" && VALUE.test(value);
    expect(values.every(fits)).toBe(true);
    expect(values.map(([time]) => time)).toEqual(values.map((_, i) => align(values[0][0]) + i * step));
    return { metric, points: new Map(values.map(([time, value]) => [time, Number(value)])) };
  });
}

async function optionsOf(api, { query, regex }, variables, range) {
  const text = interpolate(query, variables);
  const [, selector, label] = /^label_values\((.+),\s*(\w+)\)$/.exec(text) ?? [];
  const params = { ...range, limit: 40000 };
  const { code, data } = await (label
    ? api.get(`label/${label}/values`, { ...params, "match[]": selector })
    : api.post("labels", { ...params, "match[]": `{__name__=~".*${/^label_names\((.+)\)$/.exec(text)[1]}.*"}` }));
  expect(code).toBe(200);
  return regex ? data.flatMap((option) => new RegExp(regex.slice(1, -1)).exec(option)?.[1] ?? []) : data;
}

/** Gives each variable's options, and each panel's lines by `refId`. A variable not picked takes its default. */
export async function openDashboard(api, dashboard, range, picks, step = 15) {
  const variables = { __range_s: range.end - range.start };
  const options = {};
  for (const variable of dashboard.templating.list.filter(({ type }) => type === "query")) {
    const { name, includeAll, allValue } = variable;
    options[name] = await optionsOf(api, variable, variables, range);
    if (name in picks) expect(options[name]).toEqual(expect.arrayContaining([picks[name]].flat()));
    variables[name] = picks[name] ?? (includeAll ? allValue : options[name][0]);
  }
  const panels = [];
  for (const { targets } of dashboard.panels) {
    const asked = targets.map(async ({ refId, expr }) => [
      refId,
      await rangeQuery(api, interpolate(expr, variables), range, step),
    ]);
    panels.push(Object.fromEntries(await Promise.all(asked)));
  }
  return { options, panels };
}
