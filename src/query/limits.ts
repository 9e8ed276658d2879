/** What one request may ask for. docs/grafana.md states each of these. */
export const LIMITS = {
  /** Also of a remote read once it is decompressed. */
  bodyBytes: 1 << 20,
  queryCharacters: 1 << 17,
  bracketDepth: 128,
  operators: 256,
  /** Selectors in one call to a label or series route, or in one remote read. */
  selectors: 100,
  /** All the regular expressions of a request together, with counted repeats written out. */
  regexSize: 5000,
  steps: 11_000,
  samplesRead: 50_000_000,
  samplesHeld: 5_000_000,
  querySeconds: 120,
  /** For Prometheus's half of an autocomplete list. */
  mergeSeconds: 8,
  mergeBytes: 64 << 20,
} as const;
