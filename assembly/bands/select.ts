/** The value of rank `rank` (from 0) among `count` f64 without NaN. Leaves smaller ones before it, larger after. */
export function selectRank(values: usize, count: i32, rank: i32): f64 {
  let low = 0;
  let high = count - 1;
  while (low < high) {
    const pivot = load<f64>(values + (rank << 3));
    let i = low;
    let j = high;
    while (i <= j) {
      while (load<f64>(values + (i << 3)) < pivot) i++;
      while (load<f64>(values + (j << 3)) > pivot) j--;
      if (i > j) break;
      const held = load<f64>(values + (i << 3));
      store<f64>(values + (i << 3), load<f64>(values + (j << 3)));
      store<f64>(values + (j << 3), held);
      i++;
      j--;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return load<f64>(values + (rank << 3));
}
