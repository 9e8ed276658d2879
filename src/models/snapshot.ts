/**
 * The stored form of every model but `auto`. Little-endian, and kept readable for ever:
 *
 * | byte | holds |
 * |---|---|
 * | 0 | u16: the format, 1 |
 * | 2 | u16: the kind of model |
 * | 4 | u32: the horizon, in steps |
 * | 8 | f64: the step, in seconds |
 * | 16 | the band table of `assembly/bands/` |
 * | 144 | what the kind keeps: see `assembly/models/version.ts`, or the bytes of a user's `save()` |
 */
import type { ModelSetup } from "./model.ts";

export const KINDS = { linear: 1, holt: 2, arima: 3, sgd: 4, user: 5 };
export const BAND_BYTES = 128;
const FORMAT = 1;
const HEADER_BYTES = 16;

type Kind = keyof typeof KINDS;

/** The parts make up the body, which starts with the band table. */
export function packSnapshot(kind: Kind, setup: ModelSetup, ...parts: Uint8Array[]): Uint8Array {
  const snapshot = new Uint8Array(parts.reduce((length, part) => length + part.length, HEADER_BYTES));
  const view = new DataView(snapshot.buffer);
  view.setUint16(0, FORMAT, true);
  view.setUint16(2, KINDS[kind], true);
  view.setUint32(4, setup.horizonSteps, true);
  view.setFloat64(8, setup.stepSeconds, true);
  let at = HEADER_BYTES;
  for (const part of parts) {
    snapshot.set(part, at);
    at += part.length;
  }
  return snapshot;
}

/** The body, as a view. Throws unless the snapshot is of this kind and was made for this setup. */
export function unpackSnapshot(kind: Kind, setup: ModelSetup, snapshot: Uint8Array): Uint8Array {
  if (snapshot.length < HEADER_BYTES + BAND_BYTES) throw new Error("the snapshot is cut short");
  const view = new DataView(snapshot.buffer, snapshot.byteOffset);
  if (view.getUint16(2, true) !== KINDS[kind]) throw new Error(`the snapshot is not of a ${kind} model`);
  const format = view.getUint16(0, true);
  if (format !== FORMAT) throw new Error(`the snapshot has format ${format}, and this release reads ${FORMAT}`);
  if (view.getUint32(4, true) !== setup.horizonSteps || view.getFloat64(8, true) !== setup.stepSeconds) {
    throw new Error("the snapshot was made for another granularity or horizon");
  }
  for (let at = HEADER_BYTES; at < HEADER_BYTES + BAND_BYTES; at += 8) {
    const width = view.getFloat64(at, true);
    if (!(width >= 0 && Number.isFinite(width))) throw new Error("the snapshot's bands are damaged");
  }
  return snapshot.subarray(HEADER_BYTES);
}
