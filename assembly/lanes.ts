// Arithmetic on `T`, which is either a v128 of `E` lanes or one plain `E`. A kernel written with it is compiled once
// for SIMD and once for scalars from the same source.

export function all<T, E = f32>(value: E): T {
  if (isVector<T>()) return <T>v128.splat<E>(value);
  else return <T>value;
}

export function plus<T, E = f32>(a: T, b: T): T {
  if (isVector<T>()) return <T>v128.add<E>(<v128>a, <v128>b);
  else return add<T>(a, b);
}

export function minus<T, E = f32>(a: T, b: T): T {
  if (isVector<T>()) return <T>v128.sub<E>(<v128>a, <v128>b);
  else return sub<T>(a, b);
}

export function times<T, E = f32>(a: T, b: T): T {
  if (isVector<T>()) return <T>v128.mul<E>(<v128>a, <v128>b);
  else return mul<T>(a, b);
}

export function over<T, E = f32>(a: T, b: T): T {
  if (isVector<T>()) return <T>v128.div<E>(<v128>a, <v128>b);
  else return div<T>(a, b);
}

export function size<T, E = f32>(a: T): T {
  if (isVector<T>()) return <T>v128.abs<E>(<v128>a);
  else return abs<T>(a);
}

export function least<T, E = f32>(a: T, b: T): T {
  if (isVector<T>()) return <T>v128.pmin<E>(<v128>a, <v128>b);
  else return b < a ? b : a;
}

export function most<T, E = f32>(a: T, b: T): T {
  if (isVector<T>()) return <T>v128.pmax<E>(<v128>a, <v128>b);
  else return a < b ? b : a;
}

export function within<T, E = f32>(a: T, low: T, high: T): T {
  return least<T, E>(most<T, E>(a, low), high);
}

// The rest is for f32 alone.

export function scaled<T>(a: T, by: f32): T {
  return times<T>(a, all<T>(by));
}

/** `a`, but no further from 0 than `limit`. */
export function clip<T>(a: T, limit: T): T {
  return within<T>(a, minus<T>(all<T>(0), limit), limit);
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

/** The least of the lanes. */
export function lowest<T>(a: T): f32 {
  if (isVector<T>()) {
    const pairs = f32x4.pmin(<v128>a, v128.shuffle<f32>(<v128>a, <v128>a, 2, 3, 0, 1));
    return f32x4.extract_lane(f32x4.pmin(pairs, v128.shuffle<f32>(pairs, pairs, 1, 0, 3, 2)), 0);
  } else return <f32>a;
}
