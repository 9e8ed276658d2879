// Arithmetic on `T`, which is four f32 lanes (`v128`) or, in the scalar build, one `f32`. A kernel is written once over
// `T` and walks memory in strides of `sizeof<T>()`.

export function all<T>(x: f32): T {
  if (isVector<T>()) return <T>f32x4.splat(x);
  else return <T>x;
}

export function plus<T>(a: T, b: T): T {
  if (isVector<T>()) return <T>f32x4.add(<v128>a, <v128>b);
  else return <T>(<f32>a + <f32>b);
}

export function minus<T>(a: T, b: T): T {
  if (isVector<T>()) return <T>f32x4.sub(<v128>a, <v128>b);
  else return <T>(<f32>a - <f32>b);
}

export function times<T>(a: T, b: T): T {
  if (isVector<T>()) return <T>f32x4.mul(<v128>a, <v128>b);
  else return <T>(<f32>a * <f32>b);
}

export function over<T>(a: T, b: T): T {
  if (isVector<T>()) return <T>f32x4.div(<v128>a, <v128>b);
  else return <T>(<f32>a / <f32>b);
}

export function scaled<T>(a: T, by: f32): T {
  return times<T>(a, all<T>(by));
}

export function size<T>(a: T): T {
  if (isVector<T>()) return <T>f32x4.abs(<v128>a);
  else return <T>abs(<f32>a);
}

export function least<T>(a: T, b: T): T {
  if (isVector<T>()) return <T>f32x4.pmin(<v128>a, <v128>b);
  else return <T>(<f32>b < <f32>a ? b : a);
}

export function most<T>(a: T, b: T): T {
  if (isVector<T>()) return <T>f32x4.pmax(<v128>a, <v128>b);
  else return <T>(<f32>a < <f32>b ? b : a);
}

/** `a`, but no further from 0 than `limit`. */
export function clip<T>(a: T, limit: T): T {
  return least<T>(most<T>(a, minus<T>(all<T>(0), limit)), limit);
}

/** `value` in the lanes where `a < b`, and 0 elsewhere. */
export function ifLess<T>(a: T, b: T, value: T): T {
  if (isVector<T>()) return <T>v128.and(f32x4.lt(<v128>a, <v128>b), <v128>value);
  else return <T>(<f32>a < <f32>b ? <f32>value : 0);
}

/** The sum of the lanes. */
export function total<T>(a: T): f32 {
  if (isVector<T>()) {
    const pairs = f32x4.add(<v128>a, v128.shuffle<f32>(<v128>a, <v128>a, 2, 3, 0, 1));
    return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
  } else return <f32>a;
}

function dotOf<T>(a: usize, b: usize, count: i32): f32 {
  let sum = all<T>(0);
  for (let at: usize = 0; at < <usize>(count << 2); at += sizeof<T>()) {
    sum = plus<T>(sum, times<T>(load<T>(a + at), load<T>(b + at)));
  }
  return total<T>(sum);
}

/** Of two f32 arrays. `count` is a multiple of 4. */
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
  const block = heap.alloc(bytes);
  memory.fill(block, 0, bytes);
  return block;
}
