/** What a request to Prometheus carries to prove who sends it. Files are read anew for each request. */
import { Buffer } from "node:buffer";
import type { RequestOptions } from "node:https";
import type { SecureVersion } from "node:tls";
import type { PrometheusSettings } from "../config/settings.ts";
import { messageOf } from "../runtime/errors.ts";
import { readSecret, type Secret } from "../runtime/secret.ts";
import { SourceError } from "./source.ts";

/** Shorter values of `headers` and `params`, such as `false`, are too common in other text to be hidden. */
const SHORTEST_HIDDEN_SETTING = 6;

function read(secret: Secret | undefined, key: string): string | undefined {
  try {
    return secret && readSecret(secret);
  } catch (error) {
    throw new SourceError("unauthorized", `cannot read the file for ${key}: ${messageOf(error)}`);
  }
}

export interface Credentials {
  /** With names in lower case. */
  headers: Record<string, string>;
  /** Every text that must not be repeated in a message. */
  secrets: string[];
}

export function readCredentials({ basicAuth, authorization, headers, params }: PrometheusSettings): Credentials {
  const sent = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]));
  const secrets = [...Object.values(headers), ...Object.values(params).flat()]
    .flatMap((value) => [value, value.replace(/^\w+ /, ""), new URLSearchParams({ v: value }).toString().slice(2)])
    .filter((value) => value.length >= SHORTEST_HIDDEN_SETTING);
  if (basicAuth) {
    const password = read(basicAuth.password, "basic_auth") ?? "";
    const token = Buffer.from(`${read(basicAuth.username, "basic_auth")}:${password}`).toString("base64");
    sent.authorization = `Basic ${token}`;
    secrets.push(token, password);
  } else if (authorization) {
    const token = read(authorization.credentials, "authorization") ?? "";
    sent.authorization = `${authorization.type} ${token}`;
    secrets.push(token);
  }
  return { headers: sent, secrets: secrets.filter(Boolean).sort((a, b) => b.length - a.length) };
}

export function readTlsOptions({ tls }: PrometheusSettings, withClientCertificate: boolean): RequestOptions {
  if (!tls) return {};
  const options: RequestOptions = {
    ca: read(tls.ca, "the CA in tls_config"),
    cert: withClientCertificate ? read(tls.cert, "the certificate in tls_config") : undefined,
    key: withClientCertificate ? read(tls.key, "the key in tls_config") : undefined,
    servername: tls.serverName,
    rejectUnauthorized: !tls.insecureSkipVerify,
    minVersion: tls.minVersion?.replace(/^TLS1(\d)$/, "TLSv1.$1").replace(".0", "") as SecureVersion | undefined,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}
