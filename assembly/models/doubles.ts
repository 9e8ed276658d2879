/** A pointer to f64s, with no length and no checks. */
@unmanaged
export class Doubles {
  static at(pointer: usize): Doubles {
    return changetype<Doubles>(pointer);
  }

  /** Not zeroed. Whoever makes one frees it. */
  static make(count: i32): Doubles {
    return Doubles.at(heap.alloc((<usize>count) << 3));
  }

  @inline
  @operator("[]")
  get(index: i32): f64 {
    return load<f64>(changetype<usize>(this) + (index << 3));
  }

  @inline
  @operator("[]=")
  set(index: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (index << 3), value);
  }

  @inline
  get pointer(): usize {
    return changetype<usize>(this);
  }

  @inline
  from(index: i32): Doubles {
    return changetype<Doubles>(changetype<usize>(this) + (index << 3));
  }

  clear(count: i32): void {
    memory.fill(this.pointer, 0, (<usize>count) << 3);
  }

  copy(source: Doubles, count: i32): void {
    memory.copy(this.pointer, source.pointer, (<usize>count) << 3);
  }

  free(): void {
    heap.free(this.pointer);
  }
}

export function clamp(value: f64, low: f64, high: f64): f64 {
  return value < low ? low : value > high ? high : value;
}

export function dot(a: Doubles, b: Doubles, count: i32): f64 {
  let i = 0;
  let sum: f64 = 0;
  if (ASC_FEATURE_SIMD) {
    let even = f64x2.splat(0);
    let odd = even;
    for (; i + 4 <= count; i += 4) {
      const left = a.from(i).pointer;
      const right = b.from(i).pointer;
      even = f64x2.add(even, f64x2.mul(v128.load(left), v128.load(right)));
      odd = f64x2.add(odd, f64x2.mul(v128.load(left, 16), v128.load(right, 16)));
    }
    even = f64x2.add(even, odd);
    sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  }
  for (; i < count; i++) sum += a[i] * b[i];
  return sum;
}

/** target += factor * source. */
export function addScaled(target: Doubles, source: Doubles, factor: f64, count: i32): void {
  let i = 0;
  if (ASC_FEATURE_SIMD) {
    const factors = f64x2.splat(factor);
    for (; i + 2 <= count; i += 2) {
      const to = target.from(i).pointer;
      v128.store(to, f64x2.add(v128.load(to), f64x2.mul(factors, v128.load(source.from(i).pointer))));
    }
  }
  for (; i < count; i++) target[i] += factor * source[i];
}
