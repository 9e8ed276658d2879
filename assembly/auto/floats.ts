// Arrays of f32, by their address.
import { all, plus, times, total } from "../lanes";
import { allocate } from "../memory";

function product<T>(a: usize, b: usize): T {
  return times<T>(load<T>(a), load<T>(b));
}

function dotOf<T>(a: usize, b: usize, count: i32): f32 {
  const lane = sizeof<T>();
  let even = all<T>(0);
  let odd = even;
  for (const end = a + (count << 2); a < end; a += 4 * lane, b += 4 * lane) {
    even = plus<T>(even, plus<T>(product<T>(a, b), product<T>(a + lane, b + lane)));
    odd = plus<T>(odd, plus<T>(product<T>(a + 2 * lane, b + 2 * lane), product<T>(a + 3 * lane, b + 3 * lane)));
  }
  return total<T>(plus<T>(even, odd));
}

/** Of two f32 arrays. `count` is a multiple of 16. */
export function dot(a: usize, b: usize, count: i32): f32 {
  if (ASC_FEATURE_SIMD) return dotOf<v128>(a, b, count);
  else return dotOf<f32>(a, b, count);
}

export function get(array: usize, index: i32): f32 {
  return load<f32>(array + (index << 2));
}

export function set(array: usize, index: i32, value: f32): void {
  store<f32>(array + (index << 2), value);
}

export function zeroed(bytes: usize): usize {
  const block = allocate(bytes);
  memory.fill(block, 0, bytes);
  return block;
}
