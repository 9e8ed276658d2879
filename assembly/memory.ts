// Blocks for the host, and running states. Nothing here is garbage-collected: whoever allocates, releases.

/** The heap files its holes by exact size below this, and in 16 classes for each power of two from here on. */
const CLASSED_BYTES: usize = 256;
const CLASS_BITS: usize = 4;

/**
 * The heap looks for a hole one class above the size asked for, so a block that is freed and asked for again would
 * leave its hole behind. Asking for just less than a class finds that hole, and the block then grows in place.
 */
export function allocate(bytes: usize): usize {
  if (bytes <= CLASSED_BYTES - 16) return heap.alloc(bytes);
  const width = max<usize>(16, (<usize>1) << (31 - clz(bytes) - CLASS_BITS));
  const size = (bytes + width - 1) & ~(width - 1);
  return heap.realloc(heap.alloc(size - 16), size);
}

export function release(pointer: usize): void {
  heap.free(pointer);
}
