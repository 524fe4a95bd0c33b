// The marks from `from` to `to` on the time axis, at least `least` apart.
const DAY = 86400;

function multiples(step, from, to) {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

function numberMarks(from, to, least) {
  const step = [1, 2, 5, 10].map((k) => k * 10 ** Math.floor(Math.log10(least))).find((s) => s >= least);
  return multiples(step, from, to).map((time) => ({ time }));
}

function dateMarks(calendar, from, to, least) {
  const { start, tick, steps } = calendar, headStart = start - Math.floor(start / DAY) * DAY;
  let step = steps.find((one) => one >= least * tick) ?? steps.at(-1);
  while (step < least * tick) step *= 2;
  return multiples(step, headStart + from * tick, headStart + to * tick).map((seconds) => {
    const time = (seconds - headStart) / tick, { weekday, day, clock } = dateAt(calendar, time);
    return { time, label: `${weekday} ${seconds % DAY ? clock : day}` };
  });
}

function dateAt({ start, tick }, time) {
  const date = new Date(Math.round((start + time * tick) / 60) * 60000);
  const [, weekday, day, clock] = date.toUTCString().match(/(\w+), 0?(\d+ \w+) \d+ (\d+:\d+)/);
  return { weekday, day, clock };
}
