// Blocks for the host. Nothing here is garbage-collected: whoever allocates, releases.

export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function release(pointer: usize): void {
  heap.free(pointer);
}
