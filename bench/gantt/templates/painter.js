const INK = "#1c2530", MUTED = "#5b6675", RULE = "#dde2e8", BAND = "#f4f6f8", LATE = "#b3261e";
const CLOSED = "#e4e7ec", BUSY = "#9aa4b0", LATE_BY = "Late by";
const MACHINE_ROW = 30, ORDER_ROW = 17, TEXT_LINE = 15, GAP = 30;
const NARROW = 640; // up to this width names stand above their bars, which get all the room
const TALLEST_PANEL = 3600; // more rows than fit in this get thinner, and lose their names
const PATTERN_HEIGHT = 700; // of the lower panel, where it has too many orders to name them
const MOST_PIXELS = 16e6; // of a canvas, in Safari
const NARROWEST_ABRIDGED = 60; // less of a name says nothing
const NARROWEST_CHANGEOVER = 2; // a shorter one is drawn this wide, over the end of the bar before

// What the sorted stretches in `closed` leave of the time from `start` to `end`.
function openPieces(closed, start, end) {
  const pieces = [];
  for (const [closes, opens] of closed) {
    if (closes >= end) break;
    if (closes > start) pieces.push([start, closes]);
    start = Math.max(start, opens);
  }
  return start < end ? [...pieces, [start, end]] : pieces;
}

// Paints one view of a chart on canvases, which stay quick with thousands of bars.
// The chart is a list of strips, each with a height, so that it can be cut into pages.
class Painter {
  // `view` has the first and the last place of `folding` that are shown.
  constructor({ chart, view, folding, colours, isFaded, width, font }) {
    Object.assign(this, { chart, view, folding, colours, isFaded, width, font, say: new Phrasing(chart), targets: [] });
    this.pen = Object.assign(document.createElement("canvas").getContext("2d"), { font });
    this.times = view.map((place) => folding.time(place));
    this.isNarrow = width <= NARROW;
    const names = [chart.timeLabel, "Orders", ...chart.rows.map((row) => row.label), ...chart.orders.map((order) => order.name)];
    this.left = this.isNarrow ? 4 : 20 + Math.min(this.widest(names), width / 5);
    this.right = width - (this.isNarrow ? 4 : 14 + this.widest([LATE_BY, ...chart.orders.map((order) => this.delay(order))]));
    this.marks = chart.calendar ? this.dateMarks() : this.numberMarks();
  }

  widest(texts) { return Math.max(...texts.map((text) => this.pen.measureText(text).width)); }
  placeAt(x) { return this.view[0] + ((x - this.left) / (this.right - this.left)) * (this.view[1] - this.view[0]); }
  xOf(time) {
    const share = (this.folding.place(time) - this.view[0]) / (this.view[1] - this.view[0]);
    return this.left + Math.max(0, Math.min(1, share)) * (this.right - this.left);
  }

  delay({ due, end }) {
    if (due === null || end <= due) return "";
    return this.chart.calendar ? this.say.duration(end - due) : this.say.number(end - due);
  }

  // How much of the time in view a label of this text needs.
  roomFor(text) { return Math.max(1, ((this.view[1] - this.view[0]) * (this.widest([text]) + 18)) / (this.right - this.left)); }

  numberMarks() {
    const [from, to] = this.times, times = roundNumbers(Math.max(0, from), to, this.roomFor(`${this.say.number(to)}00`));
    return { days: [], ticks: times.filter((time) => !this.folding.hides(time)).map((time) => [time, this.say.number(time)]) };
  }

  // The days begin before the view does, so that its first part has a date too.
  dateMarks() {
    const { calendar } = this.chart, [from, to] = [Math.max(0, this.times[0]), this.times[1]];
    const dayStep = Math.max(DAY, dateStep(calendar, this.roomFor("We 28"))), step = dateStep(calendar, this.roomFor("00:00"));
    const days = roundDates(calendar, from - dayStep / calendar.tick, to, dayStep);
    const hours = step < DAY / 2 ? roundDates(calendar, from, to, step).filter((time) => !this.folding.hides(time)) : [];
    return {
      days: days.map((time) => [Math.max(time, from), this.say.date(Math.max(time, from))[0]]),
      ticks: hours.map((time) => [time, this.say.date(time)[1]]),
    };
  }

  paint(canvas, strips, sharpness = devicePixelRatio) {
    const height = strips.reduce((sum, strip) => sum + strip.height, 0);
    sharpness = Math.min(sharpness, Math.sqrt(MOST_PIXELS / (this.width * height)));
    Object.assign(canvas, { width: this.width * sharpness, height: height * sharpness });
    this.pen = Object.assign(canvas.getContext("2d"), { font: this.font, textBaseline: "middle" });
    this.pen.scale(sharpness, sharpness);
    this.patterns = new Map();
    const inTurn = (layer) => strips.reduce((top, strip) => (strip[layer]?.(top), top + strip.height), 0);
    inTurn("ground");
    const top = strips[0].isAxis ? strips[0].height : 0;
    for (const [time] of this.marks.ticks) this.rule(time, top, height, RULE);
    for (const [time] of this.marks.days) if (time > Math.max(0, this.times[0])) this.rule(time, top, height, this.marks.ticks.length ? BUSY : RULE);
    inTurn("draw");
  }

  axisStrip() {
    const { days, ticks } = this.marks, height = 6 + TEXT_LINE * (this.chart.calendar ? 2 : 1);
    const draw = (top) => {
      const rooms = days.map(([time], k) => (days[k + 1] ? this.xOf(days[k + 1][0]) : this.width) - this.xOf(time) - 6);
      const usual = rooms.slice().sort((a, b) => a - b)[rooms.length >> 1];
      const longest = ["Wed 28 Mar", "Wed 28", ""].findIndex((form) => this.widest([form]) <= Math.max(0, usual));
      days.forEach(([time, day], k) => {
        const x = this.xOf(time), words = day.split(" "), forms = [day, words.slice(0, 2).join(" "), words[1]];
        const label = forms.slice(longest).find((form) => this.widest([form]) <= rooms[k]);
        if (label) this.text(label, x + 3, top + 10, "left", INK);
        if (label && time > Math.max(0, this.times[0])) this.rule(time, top + 3, top + height, BUSY);
      });
      if (longest > 0 && !ticks.length && days.length) { // these labels lack the month
        const month = ([, day]) => day.split(" ").slice(2).join(" ");
        const firsts = days.filter((one, k) => !k || month(one) !== month(days[k - 1]));
        firsts.forEach((one, k) => {
          const x = this.xOf(one[0]) + 3, room = (firsts[k + 1] ? this.xOf(firsts[k + 1][0]) : this.width) - x;
          if (this.widest([month(one)]) < room) this.text(month(one), x, top + height - 10, "left", MUTED);
        });
      }
      let free = this.isNarrow ? 0 : this.left - 12;
      for (const [time, label] of ticks) {
        const half = this.widest([label]) / 2, x = this.xOf(time);
        if (x - half < free || x + half > this.width) continue;
        this.text(label, x, top + height - 10, "center", MUTED);
        free = x + half + 6;
      }
      if (!this.isNarrow) this.text(this.chart.timeLabel, this.left - 18, top + height - 10, "right", MUTED, this.left - 19);
    };
    return { height, draw, isAxis: true };
  }

  machineStrips() {
    const { rows } = this.chart, above = this.isNarrow ? TEXT_LINE : 0;
    const isRoomy = rows.length * (MACHINE_ROW + above) <= TALLEST_PANEL;
    const height = isRoomy ? MACHINE_ROW + above : TALLEST_PANEL / rows.length, skip = isRoomy ? above : 0;
    return rows.map((row, number) => ({
      height,
      ground: (top) => this.ground(row, rows[number - 1], top, height, skip),
      draw: (top) => {
        this.row(row, top + skip, height - skip);
        if (number % Math.ceil(TEXT_LINE / height) === 0) this.name(row.label, top, Math.max(height, TEXT_LINE));
      },
    }));
  }

  // Only the orders in view get a row, so zooming in makes room for their names.
  orderStrips() {
    const [from, to] = this.times, all = this.chart.orders, usual = ORDER_ROW + (this.isNarrow ? TEXT_LINE - 3 : 0);
    const shown = all.filter((order) => order.end >= from && order.start <= to);
    const whole = all.length * usual <= TALLEST_PANEL ? all.length * usual : PATTERN_HEIGHT;
    const height = Math.min(usual, whole / Math.max(1, shown.length)), isNamed = height >= usual - 5;
    const heading = (top) => {
      this.name("Orders", top + GAP - 20, 20, MUTED);
      if (isNamed && shown.some((order) => this.delay(order))) this.aside(LATE_BY, top + GAP - 20, 20, MUTED);
    };
    return [
      { height: GAP, draw: heading },
      ...shown.map((order) => ({ height, draw: (top) => this.order(order, top, height, isNamed) })),
      { height: whole - height * shown.length + 4, isBlank: true }, // the page must not jump while zooming
    ];
  }

  // Bands tell the machines apart, or lines where grey means closed.
  ground(row, above, top, height, skip) {
    const isShaded = this.chart.signs.includes("closed"), y = top + height / 2;
    if (!isShaded && row.machine % 2 === 0) this.bar(...this.times, y, height, BAND);
    this.bar(0, row.ready, y + skip / 2, 0.7 * (height - skip), BUSY);
    for (const stretch of this.chart.closed[row.closed]) this.bar(...stretch, y, height + 0.5, CLOSED);
    if (isShaded && above && above.machine !== row.machine) this.bar(...this.times, top, 0.5, MUTED);
  }

  row(row, top, height) {
    const each = (0.7 * height) / row.lanes.length;
    row.lanes.forEach((lane, number) => {
      const shown = lane.filter((task) => task.departure >= this.times[0] && task.setUp <= this.times[1]);
      const y = top + 0.15 * height + (number + 0.5) * each;
      for (const task of shown) this.work(task, y, each, top + 0.92 * height);
      for (const task of shown) this.preparation(task, y, each); // last, or a bar would cover it
    });
    this.pen.globalAlpha = 1;
  }

  // Paused work is a bar for each piece, and a thread between them.
  work(task, y, height, underline) {
    const { order, start, end, departure } = task, closed = this.chart.closed[task.row.closed];
    const pieces = openPieces(closed, start, end), colour = this.colours[order.turn];
    this.pen.globalAlpha = this.isFaded(order) ? 0.2 : 1;
    pieces.slice(1).forEach(([resumes], k) => this.bar(pieces[k][1], resumes, y, height / 7, colour));
    for (const piece of openPieces(closed, end, departure)) this.bar(...piece, y, height, this.hatch(colour, true));
    let widest = { width: 0 };
    for (const [from, to] of pieces) {
      const x = this.xOf(from), width = this.xOf(to) - x;
      this.pen.fillStyle = colour;
      this.pen.fillRect(x, y - height / 2, width > 3 && to === end ? width - 1 : width, height > 3 ? height - 0.5 : height);
      if (order.due !== null && to > order.due) this.bar(Math.max(from, order.due), to, underline, Math.min(3, height), LATE);
      if (width > widest.width) widest = { x, width };
    }
    const whole = { x: this.xOf(start), width: this.xOf(end) - this.xOf(start) };
    if (pieces.reduce((sum, [from, to]) => sum + this.xOf(to) - this.xOf(from), 0) > 0.7 * whole.width) widest = whole;
    if (widest.width > 8 && height >= 10) this.label(order, widest.x + widest.width / 2, y + 0.5, widest.width - 4);
    const reach = task.row.lanes.length > 1 ? height / 2 : height / 1.4;
    this.targets.push({ box: [this.xOf(task.setUp), this.xOf(departure), y - reach, y + reach], order, task });
  }

  // Its changeover, and the mark of a visit of no length.
  preparation({ order, row, setUp, start, end }, y, height) {
    this.pen.globalAlpha = this.isFaded(order) ? 0.2 : 1;
    for (const [from, to] of openPieces(this.chart.closed[row.closed], setUp, start)) {
      const right = this.xOf(to), width = right - this.xOf(from), drawn = width && Math.max(width, NARROWEST_CHANGEOVER);
      this.pen.fillStyle = width > 2 * NARROWEST_CHANGEOVER ? this.hatch(MUTED, false) : MUTED;
      this.pen.fillRect(right - drawn, y - height / 3, drawn, height / 1.5);
    }
    if (start === end && start <= this.times[1]) {
      this.marker(this.xOf(start), y - height / 2, [[-4, -3], [4, -3], [0, 5]], this.colours[order.turn], INK);
    }
  }

  label(order, x, y, room) {
    const { name, tag } = order, ink = this.isFaded(order) ? INK : this.chart.inks[this.colours[order.turn]];
    const text = [name, tag].find((one) => this.widest([one]) <= room) ?? (room > NARROWEST_ABRIDGED && tag);
    if (text) this.text(text, x, y, "center", ink, room);
  }

  order(order, top, height, isNamed) {
    const skip = this.isNarrow && isNamed ? TEXT_LINE - 3 : 0, pitch = height - skip;
    const y = top + skip + pitch / 2, size = Math.max(2.5, pitch * 0.3), [from, to] = this.times;
    this.pen.globalAlpha = this.isFaded(order) ? 0.3 : 1;
    this.bar(order.start, order.end, y, Math.max(1, pitch * 0.68), this.colours[order.turn]);
    if (this.delay(order)) this.bar(order.due, order.end, y, Math.max(1, pitch * 0.2), LATE);
    if (order.due !== null) {
      const corners = [[0, -size], [order.due < from ? 0 : size, 0], [0, size], [order.due > to ? 0 : -size, 0]];
      this.marker(this.xOf(order.due), y, corners, INK, "#fff");
    }
    if (isNamed) this.name(order.name, top, height);
    if (isNamed) this.aside(this.delay(order), top, height, LATE);
    this.pen.globalAlpha = 1;
    this.targets.push({ box: [0, this.width, top, top + height], order });
  }

  name(text, top, height, ink = INK) {
    if (this.isNarrow) this.text(text, this.left, top + 9, "left", ink, this.width * 0.6);
    else this.text(text, this.left - 8, top + height / 2, "right", ink, this.left - 10);
  }

  aside(text, top, height, ink) {
    if (this.isNarrow) this.text(text, this.right, top + 9, "right", ink);
    else this.text(text, this.right + 10, top + height / 2, "left", ink);
  }

  rule(time, top, bottom, fillStyle) {
    Object.assign(this.pen, { fillStyle }).fillRect(Math.round(this.xOf(time)), top, 1, bottom - top);
  }

  bar(start, end, y, height, fillStyle) {
    Object.assign(this.pen, { fillStyle }).fillRect(this.xOf(start), y - height / 2, this.xOf(end) - this.xOf(start), height);
  }

  marker(x, y, corners, fillStyle, strokeStyle) {
    this.pen.beginPath();
    for (const [dx, dy] of corners) this.pen.lineTo(x + dx, y + dy);
    this.pen.closePath();
    Object.assign(this.pen, { fillStyle, strokeStyle, lineWidth: 1.2 });
    this.pen.stroke();
    this.pen.fill();
  }

  text(text, x, y, textAlign, fillStyle, room = Infinity) {
    const letters = [...text];
    for (let kept = Math.min(letters.length >> 1, 60); kept && this.widest([text]) > room; kept--) {
      text = `${letters.slice(0, kept).join("")}…${letters.slice(-kept).join("")}`;
    }
    Object.assign(this.pen, { textAlign, fillStyle }).fillText(text, x, y);
  }

  hatch(fillStyle, isCrossed) {
    if (!this.patterns.has(fillStyle)) {
      const size = isCrossed ? 6 : 4, tile = Object.assign(document.createElement("canvas"), { width: size, height: size });
      const pen = Object.assign(tile.getContext("2d"), { fillStyle });
      for (let k = 0; k < size; k++) pen.fillRect(k, size - 1 - k, 1, 1);
      for (let k = 0; k < size && isCrossed; k++) pen.fillRect(k, k, 1, 1);
      this.patterns.set(fillStyle, this.pen.createPattern(tile, "repeat"));
    }
    return this.patterns.get(fillStyle);
  }
}
