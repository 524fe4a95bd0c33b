// From times to places on the axis and back, as in folding.py.
class Folding {
  constructor(folds = [], seam = 0) {
    let saved = 0;
    this.times = folds.flat();
    this.places = folds.flatMap(([closes, opens]) => [closes - saved, opens - (saved += opens - closes - seam)]);
  }

  place(time) { return interpolated(time, this.times, this.places); }
  time(place) { return interpolated(place, this.places, this.times); }
  hides(time) { return edgesUpTo(time, this.times) % 2 === 1 && !this.times.includes(time); }
}

function edgesUpTo(value, edges) {
  let low = 0, high = edges.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (edges[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

function interpolated(value, from, to) {
  const next = edgesUpTo(value, from);
  if (!next) return value;
  const slope = next % 2 ? (to[next] - to[next - 1]) / (from[next] - from[next - 1]) : 1;
  return to[next - 1] + (value - from[next - 1]) * slope;
}

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

// The round times from `from` to `to`, at least `least` apart.
function roundNumbers(from, to, least) {
  const step = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(least))).find((s) => s >= least);
  return multiples(step, from, to);
}

function dateStep({ tick, steps }, least) {
  let step = steps.find((one) => one >= least * tick) ?? steps.at(-1);
  while (step < least * tick) step *= 2;
  return step;
}

// The times from `from` to `to` at which the clock shows a multiple of `step` seconds.
function roundDates({ start, tick }, from, to, step) {
  const headStart = start - Math.floor(start / DAY) * DAY;
  return multiples(step, headStart + from * tick, headStart + to * tick).map((seconds) => (seconds - headStart) / tick);
}
