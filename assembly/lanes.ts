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

export function within<T, E = f32>(a: T, low: T, high: T): T {
  if (isVector<T>()) return <T>v128.pmin<E>(v128.pmax<E>(<v128>a, <v128>low), <v128>high);
  else return a < low ? low : a > high ? high : a;
}
