import type { Catalog } from "./catalog.ts";
import type { Forwarder } from "./forwarder.ts";

/** One request to the query API, with all that its handler needs. */
export interface Call {
  params: URLSearchParams;
  catalog: Catalog;
  forwarder: Forwarder;
  signal: AbortSignal;
}
