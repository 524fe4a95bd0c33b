// Times in words, as bench/planner/phrases.py says them.
const DAY = 86400;

class Phrasing {
  constructor({ calendar, scale, unit }) { Object.assign(this, { calendar, scale, unit }); }

  number(ticks) { return (ticks / this.scale).toLocaleString("en", { maximumFractionDigits: 4 }); }
  withUnit(ticks) { return `${this.number(ticks)} ${this.unit}`.trim(); }
  duration(ticks) { return this.calendar ? this.spelt(ticks, true) : this.withUnit(ticks); }
  hours(ticks) { return this.calendar ? this.spelt(ticks, this.calendar.worksInDays) : this.withUnit(ticks); }
  start(ticks) { return this.calendar ? this.date(ticks).join(" ") : this.withUnit(ticks); }

  end(ticks) {
    if (!this.calendar?.endsAt24 || this.date(ticks)[1] !== "00:00") return this.start(ticks);
    return `${this.date(ticks - DAY / this.calendar.tick)[0]} 24:00`;
  }

  // The day and the time of day.
  date(ticks) {
    const { start, tick } = this.calendar, step = tick * this.scale > 60 ? 60 : 1;
    const date = new Date((start + Math.round((ticks * tick) / step) * step) * 1000);
    const [, weekday, day, year, clock] = date.toUTCString().match(/(\w+), 0?(\d+ \w+) (-?\d+) (\d+:\d+)/) ?? [];
    const isOtherYear = Number(year) !== new Date(start * 1000).getUTCFullYear();
    return [`${weekday} ${day}${isOtherYear ? ` ${year}` : ""}`, clock];
  }

  spelt(ticks, withDays) {
    const seconds = ticks * this.calendar.tick, step = seconds < 600 ? 1 : 60, parts = [];
    let rest = step * Math.round(seconds / step);
    for (const [unit, length] of [["d", DAY], ["h", 3600], ["min", 60], ["s", 1]].slice(withDays ? 0 : 1)) {
      if (rest >= length) parts.push(`${Math.floor(rest / length).toLocaleString("en")} ${unit}`);
      rest %= length;
    }
    return parts.join(" ") || `${Number(seconds.toPrecision(1))} s`;
  }
}
