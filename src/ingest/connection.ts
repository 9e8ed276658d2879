/**
 * HTTP to one Prometheus. It uses node:http, not fetch: that takes the same TLS options on Bun and on Deno, and
 * leaves redirects and compressed bodies alone.
 */
import { Buffer } from "node:buffer";
import http, { type IncomingMessage } from "node:http";
import https, { type RequestOptions } from "node:https";
import type { PrometheusSettings } from "../config/settings.ts";
import { messageOf } from "../runtime/errors.ts";
import { readCredentials, readTlsOptions } from "./credentials.ts";
import { networkFailure } from "./failures.ts";
import { SourceError } from "./source.ts";
import type { UpstreamRequest } from "./upstream.ts";

const MOST_REDIRECTS = 5;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export function headersOf({ rawHeaders }: IncomingMessage): Headers {
  const headers = new Headers();
  for (let i = 0; i < rawHeaders.length; i += 2) headers.append(rawHeaders[i], rawHeaders[i + 1]);
  return headers;
}

export class Connection {
  readonly #protocol: typeof http | typeof https;
  readonly #agent: http.Agent;
  #secrets: string[] = [];

  constructor(private readonly settings: PrometheusSettings) {
    this.#protocol = new URL(settings.url).protocol === "https:" ? https : http;
    this.#agent = new this.#protocol.Agent({ keepAlive: true, maxFreeSockets: 4 });
  }

  /** The text without any secret that was last sent. For whatever the other side or the runtime wrote. */
  redact(text: string): string {
    return this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, "<secret>"), text);
  }

  /** Resolves once the headers are in. Redirects are followed within the origin alone. */
  async open(request: UpstreamRequest): Promise<IncomingMessage> {
    try {
      return await this.#follow(request);
    } catch (error) {
      if (error instanceof SourceError) throw error;
      if (request.signal.aborted) throw new SourceError("timeout", "the request to Prometheus was given up");
      const { code = "" } = error as { code?: string };
      throw networkFailure(this.settings.url, String(code), this.redact(messageOf(error)));
    }
  }

  async #follow(request: UpstreamRequest): Promise<IncomingMessage> {
    const { settings } = this;
    let url = new URL(settings.url + request.path);
    const params = new URLSearchParams(request.params);
    const headers: Record<string, string> = { "user-agent": "sentinel" };
    for (const [name, value] of Object.entries(request.headers ?? {})) headers[name.toLowerCase()] = value;
    if (request.withCredentials) {
      const credentials = readCredentials(settings);
      this.#secrets = credentials.secrets;
      Object.assign(headers, credentials.headers);
      // In the URL even for a POST, as Grafana does it: that is where proxies look for them.
      for (const [name, values] of Object.entries(settings.params)) {
        params.delete(name);
        for (const value of values) url.searchParams.append(name, value);
      }
    }
    if (request.method === "GET") for (const [name, value] of params) url.searchParams.append(name, value);
    let form = request.method === "POST" ? params.toString() : undefined;
    const tls = url.protocol === "https:" ? readTlsOptions(settings, request.withCredentials) : {};

    for (let hops = 0; hops <= MOST_REDIRECTS; hops++) {
      const reply = await this.#exchange(url, { ...tls, headers }, form, request.signal);
      const { location } = reply.headers;
      if (!REDIRECTS.has(reply.statusCode ?? 0) || !location) return reply;
      reply.destroy();
      const target = new URL(location, url);
      if (target.origin !== url.origin) {
        throw new SourceError(
          "bad_reply",
          `${settings.url} redirects to ${this.redact(target.origin)}, and Sentinel follows no redirect to another origin; ` +
            "if Prometheus is there, put that in prometheus_url, and if a login page is, set basic_auth or authorization",
        );
      }
      if (target.search === "") target.search = url.search;
      if (reply.statusCode === 303) form = undefined;
      url = target;
    }
    throw new SourceError(
      "bad_reply",
      `${settings.url} redirects more than ${MOST_REDIRECTS} times; check prometheus_url`,
    );
  }

  #exchange(
    url: URL,
    options: RequestOptions,
    form: string | undefined,
    signal: AbortSignal,
  ): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const method = form === undefined ? "GET" : "POST";
      const outgoing = this.#protocol.request(url, { ...options, method, agent: this.#agent });
      let reply: IncomingMessage | undefined;
      const abort = (): void => {
        const error = new Error("aborted");
        (reply ?? outgoing).destroy(error);
        reject(error);
      };
      const release = (): void => signal.removeEventListener("abort", abort);
      signal.addEventListener("abort", abort);
      outgoing.on("response", (incoming) => {
        reply = incoming.on("error", release).on("close", release);
        resolve(incoming);
      });
      outgoing.on("error", (error: NodeJS.ErrnoException) => {
        if (reply) return;
        release();
        // The server may close an idle connection just as it is used again. Every request here is safe to repeat.
        const wasIdle = outgoing.reusedSocket && (error.code === "ECONNRESET" || error.code === "EPIPE");
        if (wasIdle && !signal.aborted) resolve(this.#exchange(url, options, form, signal));
        else reject(error);
      });
      if (form !== undefined) {
        outgoing.setHeader("content-type", "application/x-www-form-urlencoded");
        outgoing.setHeader("content-length", Buffer.byteLength(form));
      }
      outgoing.end(form);
    });
  }
}
