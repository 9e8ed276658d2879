import { Buffer } from "node:buffer";
import { constants, crc32, deflateRawSync } from "node:zlib";
import { pause } from "../runtime/pace.ts";

const GZIP_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const FINAL_EMPTY_BLOCK = [3, 0];

/** A stretch of a reply that is kept between scrapes, and compressed at most once. */
export class Piece {
  readonly bytes: Uint8Array;
  #deflated?: Uint8Array;

  constructor(text: string) {
    this.bytes = Buffer.from(text);
  }

  /** Deflate blocks that end on a byte and do not close the stream, so that pieces can be joined. */
  get deflated(): Uint8Array {
    // The copy lets go of zlib's larger output buffer.
    this.#deflated ??= new Uint8Array(deflateRawSync(this.bytes, { level: 1, finishFlush: constants.Z_SYNC_FLUSH }));
    return this.#deflated;
  }
}

/** The parts of one gzip member that holds all the pieces. */
export async function gzipParts(pieces: readonly Piece[]): Promise<Uint8Array[]> {
  const parts: Uint8Array[] = [GZIP_HEADER];
  let checksum = 0;
  let length = 0;
  for (const piece of pieces) {
    parts.push(piece.deflated);
    checksum = crc32(piece.bytes, checksum);
    length += piece.bytes.length;
    await pause();
  }
  const end = Buffer.from([...FINAL_EMPTY_BLOCK, ...new Uint8Array(8)]);
  end.writeUInt32LE(checksum, 2);
  end.writeUInt32LE(length % 2 ** 32, 6);
  return [...parts, end];
}
