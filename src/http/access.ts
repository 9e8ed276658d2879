/** Who may read, and who may change. */
import { createHash, timingSafeEqual } from "node:crypto";
import type { Context, MiddlewareHandler } from "hono";
import type { Settings } from "../config/settings.ts";
import type { CallerEnv } from "../runtime/caller.ts";
import { readSecret, type Secret } from "../runtime/secret.ts";

type Tokens = Pick<Settings, "controlToken" | "readToken">;

/** They hold no data. */
const OPEN_PATHS = new Set(["/", "/-/healthy", "/-/ready"]);

/** Takes an address or a host name. A name that merely resolves to loopback does not count: it may have been rebound. */
export function isLoopback(host: string): boolean {
  return /^(localhost|\[?::1\]?|(::ffff:)?127(\.\d{1,3}){3})$/i.test(host);
}

function digest(text: string): Uint8Array {
  return createHash("sha256").update(text).digest();
}

/** In constant time. A token file that is missing or empty matches nothing. */
function shows(c: Context, token: Secret | undefined): boolean {
  const given = /^Bearer +(\S.*)$/i.exec(c.req.header("authorization") ?? "")?.[1];
  if (!token || given === undefined) return false;
  try {
    return timingSafeEqual(digest(given), digest(readSecret(token)));
  } catch {
    return false;
  }
}

/** The body suits both the control API and a client of Prometheus's. */
function refuse(c: Context, status: 401 | 403, error: string): Response {
  if (status === 401) c.header("www-authenticate", 'Bearer realm="Sentinel"');
  return c.json({ status: "error", errorType: status === 401 ? "unauthorized" : "forbidden", error }, status);
}

function hostOf(url: string): string {
  return URL.parse(url)?.hostname ?? "";
}

/** Why a change without a token is refused, if it is. */
function objection(c: Context<CallerEnv>): string | undefined {
  const relayed = c.req.header("x-forwarded-for")?.split(",") ?? [];
  if (![c.env.remoteAddress, ...relayed].every((address) => isLoopback(address.trim())))
    return "the caller is not on loopback";
  const host = c.req.header("host") ?? "";
  if (!isLoopback(hostOf(`http://${host}`))) return "the request names another host than localhost";
  const [origin, site] = [c.req.header("origin"), c.req.header("sec-fetch-site")];
  const sameOrigin =
    site === undefined
      ? origin === undefined || URL.parse(origin)?.host === host
      : site === "same-origin" || site === "none";
  return sameOrigin && (origin === undefined || isLoopback(hostOf(origin)))
    ? undefined
    : "the request comes from a page of another origin";
}

/** Goes in front of every route. */
export function readAccess(tokens: () => Tokens): MiddlewareHandler<CallerEnv> {
  return async (c, next): Promise<Response | undefined> => {
    const { readToken, controlToken } = tokens();
    c.set("showedToken", shows(c, readToken) || shows(c, controlToken));
    if (readToken && !c.get("showedToken") && !OPEN_PATHS.has(c.req.path)) {
      const key = controlToken ? "read_token (or, for a change, the control_token)" : "read_token";
      return refuse(c, 401, `missing or wrong token: send the ${key} as "Authorization: Bearer …"`);
    }
    await next();
    return undefined;
  };
}

/** Goes in front of each route that changes something. */
export function changeAccess(tokens: () => Tokens): MiddlewareHandler<CallerEnv> {
  return async (c, next): Promise<Response | undefined> => {
    const { controlToken } = tokens();
    if (controlToken && !shows(c, controlToken)) {
      return refuse(c, 401, 'missing or wrong token: send the control_token as "Authorization: Bearer …"');
    }
    const why = controlToken ? undefined : objection(c);
    if (why) return refuse(c, 403, `refused, since ${why}: set control_token and send it as a bearer token`);
    await next();
    return undefined;
  };
}
