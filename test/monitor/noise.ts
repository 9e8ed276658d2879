/** Seeded standard normal numbers: Box-Muller over a linear congruential generator. */
export function noise(count, seed = 1) {
  let state = Math.imul(seed, 0x9e3779b1);
  const uniform = () => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
  return Array.from({ length: count }, () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()));
}
