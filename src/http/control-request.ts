/** Reads a control call's arguments from the query string, a form or a JSON body. */
import type { Context } from "hono";
import { z } from "zod";
import type { RollbackRequest } from "../pipeline/control.ts";
import { ControlError } from "../pipeline/pick.ts";
import type { StatusRequest } from "../pipeline/status.ts";
import { messageOf } from "../runtime/errors.ts";

const count = z.coerce.number().int().min(0);
// Strict, since a misspelt `labels` would otherwise roll back every series.
const schema = z.strictObject({
  metric: z.string().optional(),
  watch: z.string().optional(),
  labels: z.record(z.string(), z.union([z.string(), z.number().transform(String)], "expected text")).optional(),
  exact: z.union([z.boolean(), z.stringbool()], "expected true or false").optional(),
  version: z.union([z.string(), z.number()], 'expected a version such as "v2"').optional(),
  limit: count.optional(),
  offset: count.optional(),
});

function bodyEntries(text: string, contentType: string): [string, unknown][] {
  if (text.trim() === "") return [];
  // `curl -d` calls its JSON a form.
  if (!/^\s*[{[]/.test(text) && !contentType.includes("json")) return [...new URLSearchParams(text.trim())];
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch (error) {
    throw new ControlError(400, `the body is not valid JSON: ${messageOf(error)}`);
  }
  if (body?.constructor !== Object) throw new ControlError(400, "the body must be a JSON object");
  return Object.entries(body);
}

async function entriesOf(c: Context): Promise<[string, unknown][]> {
  const query = [...new URL(c.req.url).searchParams];
  if (c.req.method !== "POST") return query;
  const contentType = c.req.header("content-type") ?? "";
  if (!contentType.startsWith("multipart/form-data"))
    return [...query, ...bodyEntries(await c.req.text(), contentType)];
  const form = await c.req.formData().catch((): never => {
    throw new ControlError(400, "the body is not a valid form");
  });
  return [...query, ...form];
}

export async function controlRequest(c: Context): Promise<RollbackRequest & StatusRequest> {
  const fields = new Map<string, unknown>();
  const labels = new Map<string, unknown>();
  const put = (into: Map<string, unknown>, key: string, value: unknown): void => {
    if (into.has(key) && into.get(key) !== value) throw new ControlError(400, `${key} is given twice, with two values`);
    into.set(key, value);
  };
  for (const [key, value] of await entriesOf(c)) {
    if (key.startsWith("labels.")) put(labels, key.slice("labels.".length), value);
    else if (key === "labels" && value?.constructor === Object)
      for (const label of Object.entries(value)) put(labels, ...label);
    else if (key === "labels")
      throw new ControlError(400, 'give labels as labels.job=api, or in JSON as {"job": "api"}');
    else put(fields, key, value);
  }
  if (labels.has("__proto__")) throw new ControlError(400, "labels.__proto__ cannot be picked by");
  if (labels.size > 0) fields.set("labels", Object.fromEntries(labels));
  const parsed = schema.safeParse(Object.fromEntries(fields));
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues.map((issue) =>
    issue.code === "unrecognized_keys"
      ? `unknown key ${issue.keys.join(", ")}; the keys are ${Object.keys(schema.shape).join(", ")}`
      : `${issue.path.join(".")}: ${issue.message}`,
  );
  throw new ControlError(400, problems.join("; "));
}
