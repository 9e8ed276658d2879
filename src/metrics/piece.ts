import { Buffer } from "node:buffer";
import { constants, crc32, deflateRawSync, inflateRawSync } from "node:zlib";
import { pause } from "../runtime/pace.ts";

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const FINAL_EMPTY_BLOCK = [3, 0];
/** Deflate blocks that end on a byte and do not close the stream, so that pieces can be joined. */
const JOINABLE = { level: 1, finishFlush: constants.Z_SYNC_FLUSH };
const CRC_POLYNOMIAL = 0xedb88320;
/** The polynomials 1 and x^8, in CRC-32's reflected bit order. */
const ONE = 1 << 31;
const BYTE_SHIFT = 1 << 23;

function multiplyModulo(a: number, b: number): number {
  let product = 0;
  for (let bits = a, term = b; bits !== 0; bits <<= 1) {
    if (bits < 0) product ^= term;
    term = (term >>> 1) ^ (term & 1 ? CRC_POLYNOMIAL : 0);
  }
  return product;
}

/** What a checksum is multiplied by when `length` more bytes follow its text. */
function shiftFor(length: number): number {
  let shift = ONE;
  for (let rest = length, square = BYTE_SHIFT; rest > 0; rest >>>= 1) {
    if (rest & 1) shift = multiplyModulo(shift, square);
    square = multiplyModulo(square, square);
  }
  return shift;
}

interface Packed {
  deflated: Uint8Array;
  checksum: number;
  shift: number;
}

function pack(bytes: Uint8Array): Packed {
  // The copy lets go of zlib's larger output buffer.
  const deflated = new Uint8Array(deflateRawSync(bytes, JOINABLE));
  return { deflated, checksum: crc32(bytes), shift: shiftFor(bytes.length) };
}

/**
 * A stretch of a reply that is kept between scrapes, in the forms that have been asked for. Prometheus asks for gzip,
 * so a large fleet's plain text, ten times the size, is never held.
 */
export class Piece {
  readonly length: number;
  #bytes?: Uint8Array;
  #packed?: Packed;

  /** It keeps no hold on `text`. */
  constructor(text: string | Uint8Array, gzip = false) {
    const bytes = gzip && typeof text !== "string" ? text : Buffer.from(text);
    this.length = bytes.length;
    if (gzip) this.#packed = pack(bytes);
    else this.#bytes = bytes;
  }

  get bytes(): Uint8Array {
    this.#bytes ??= inflateRawSync(this.packed.deflated, JOINABLE);
    return this.#bytes;
  }

  get packed(): Packed {
    this.#packed ??= pack(this.bytes);
    return this.#packed;
  }
}

/** The parts of a body that holds all the pieces: as they are, or as one gzip member. */
export async function bodyParts(pieces: readonly Piece[], gzip: boolean): Promise<Uint8Array[]> {
  const parts: Uint8Array[] = [];
  for (const piece of pieces) {
    parts.push(gzip ? piece.packed.deflated : piece.bytes);
    await pause();
  }
  if (!gzip) return parts;
  const checksum = pieces.reduce((sum, { packed }) => multiplyModulo(sum, packed.shift) ^ packed.checksum, 0);
  const end = Buffer.from([...FINAL_EMPTY_BLOCK, ...new Uint8Array(8)]);
  end.writeInt32LE(checksum, 2);
  end.writeUInt32LE(pieces.reduce((sum, { length }) => sum + length, 0) % 2 ** 32, 6);
  return [GZIP_HEADER, ...parts, end];
}
