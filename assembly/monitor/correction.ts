// Live correction of bands, after adaptive conformal inference: a side that is missed more often than promised
// widens, and one that is missed less often narrows. Lead 1 and one long lead are watched; the rest interpolate.

/** Forecasts for the long lead that wait for their sample. Their origins are spread evenly over that lead. */
const WAITING: i32 = 4;
/** Within these, neither an incident nor a long calm can make a band useless. */
const NARROWEST: f64 = 0.6;
const WIDEST: f64 = 3;
/** The relative widening for one miss. */
const RATE: f64 = 0.05;

/** A published forecast for one grid index. */
@unmanaged
class Claim {
  index: f64 = 0;
  value: f64 = 0;
  lower: f64 = 0;
  upper: f64 = 0;
}
const CLAIM_BYTES: usize = 32;

/** The factor on one side of the band at one lead. */
@unmanaged
class Side {
  factor: f64 = 0;
  /** Misses in a row. */
  streak: f64 = 0;
}
const SIDE_BYTES: usize = 16;

/** Four sides (below and above at lead 1, then at the long lead), the claim for lead 1, and those for the long lead. */
export const CORRECTION_BYTES: usize = 4 * SIDE_BYTES + (1 + WAITING) * CLAIM_BYTES;

function sideAt(state: usize, side: i32): Side {
  return changetype<Side>(state + <usize>side * SIDE_BYTES);
}

function claimAt(state: usize, claim: i32): Claim {
  return changetype<Claim>(state + 4 * SIDE_BYTES + <usize>claim * CLAIM_BYTES);
}

export function resetCorrection(state: usize): void {
  for (let side = 0; side < 4; side++) {
    sideAt(state, side).factor = 1;
    sideAt(state, side).streak = 0;
  }
  for (let claim = 0; claim <= WAITING; claim++) claimAt(state, claim).index = -Infinity;
}

function learn(side: Side, missed: bool, tail: f64): void {
  side.streak = missed ? side.streak + 1 : 0;
  // The misses of one incident are one piece of evidence, not many.
  const change = missed ? (1 - tail) / max(side.streak - 2, 1) : -tail;
  side.factor = min(max(side.factor * (1 + RATE * change), NARROWEST), WIDEST);
}

/** Learns from the claims that were made for `index`. `tail` is the share of misses promised on each side. */
export function settleClaims(state: usize, index: f64, actual: f64, tail: f64): void {
  for (let i = 0; i <= WAITING; i++) {
    const claim = claimAt(state, i);
    // An exact forecast, as of a constant series, says nothing about the band.
    if (claim.index !== index || actual === claim.value) continue;
    const below = i === 0 ? 0 : 2;
    if (claim.lower < claim.value) learn(sideAt(state, below), actual < claim.lower, tail);
    if (claim.upper > claim.value) learn(sideAt(state, below + 1), actual > claim.upper, tail);
  }
}

/** Half way out: it stands for most leads, and its errors come in twice as soon as the last lead's. */
function longLead(horizon: i32): i32 {
  return (horizon >> 1) + 1;
}

function note(claim: Claim, origin: f64, lead: i32, forecast: usize, horizon: i32): void {
  const at = forecast + ((lead - 1) << 3);
  claim.index = origin + <f64>lead;
  claim.value = load<f64>(at);
  claim.lower = load<f64>(at + (horizon << 3));
  claim.upper = load<f64>(at + (horizon << 4));
}

export function noteClaims(state: usize, origin: f64, forecast: usize, horizon: i32): void {
  note(claimAt(state, 0), origin, 1, forecast, horizon);
  if (horizon === 1) return;
  const lead = longLead(horizon);
  const turn = origin / ceil(<f64>lead / <f64>WAITING);
  if (turn === floor(turn))
    note(claimAt(state, 1 + (<i32>(<i64>turn) & (WAITING - 1))), origin, lead, forecast, horizon);
}

export function correctBands(state: usize, forecast: usize, horizon: i32): void {
  const run = (<usize>horizon) << 3;
  const perLead = 1 / <f64>max(longLead(horizon) - 1, 1);
  const below = sideAt(state, 0).factor;
  const above = sideAt(state, 1).factor;
  const belowChange = sideAt(state, 2).factor - below;
  const aboveChange = sideAt(state, 3).factor - above;
  if (below === 1 && above === 1 && belowChange === 0 && aboveChange === 0) return;
  for (let lead = 0; lead < horizon; lead++) {
    const at = forecast + (lead << 3);
    const share = min(<f64>lead * perLead, 1);
    const value = load<f64>(at);
    store<f64>(at + run, max(value - (value - load<f64>(at + run)) * (below + share * belowChange), -f64.MAX_VALUE));
    store<f64>(
      at + 2 * run,
      min(value + (load<f64>(at + 2 * run) - value) * (above + share * aboveChange), f64.MAX_VALUE),
    );
  }
}
