import { InputError } from "./errors.ts";

const SAVE_AS_UTF8 = "save the file as UTF-8";

/** By the byte-order mark or, without one, by the zero halves that ASCII characters have in UTF-16. */
function encodingOf(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const head = bytes.subarray(0, 256);
  const mostlyZero = (side: number): boolean =>
    head.filter((byte, i) => byte === 0 && i % 2 === side).length > head.length / 4;
  if (mostlyZero(1)) return "utf-16le";
  return mostlyZero(0) ? "utf-16be" : "utf-8";
}

/**
 * The text of a UTF-8 or UTF-16 file, without its byte-order mark. Anything else is an InputError, since a code page
 * cannot be told from its bytes. The message names the line but not the file, and never quotes the text.
 */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf("\ufffd")).split(/\r\n?|\n/).length;
    throw new InputError(`line ${line} is not valid ${encoding.toUpperCase()} (a legacy code page?); ${SAVE_AS_UTF8}`);
  }
  if (text.includes("\0")) throw new InputError(`this is binary data or UTF-32, not text; ${SAVE_AS_UTF8}`);
  return text.replace(/^\ufeff+/, "");
}
