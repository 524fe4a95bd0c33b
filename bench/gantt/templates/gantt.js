{% include "phrases.js" %}
{% include "time_axis.js" %}
{% include "painter.js" %}
{% include "details.js" %}

const TAP = 6; // pixels that a pointer may move without dragging
const REACH = { touch: 12, other: 2 }; // pixels beside a bar that still hit it
const PAPER = { width: 1040, height: 620, sharpness: 2.5 }; // fits A4 and letter, on their side, under a title

// Zoom, panning, search, details and printing for the markup of widget.html.
class Gantt {
  // `onColours` is told the orders' colours whenever they change.
  constructor(root, onColours) {
    const part = (selector) => root.querySelector(selector);
    Object.assign(this, { root, onColours, pointers: new Map(), canvas: part(".gantt-plan"), tip: part(".gantt-tip") });
    Object.assign(this, { search: part("[type=search]"), colourBy: part("select"), fold: part("[type=checkbox]"), part });
    for (const button of root.querySelectorAll("[data-zoom]")) {
      button.onclick = () => this.zoom(Number(button.dataset.zoom));
    }
    this.search.oninput = () => this.find();
    this.colourBy.onchange = () => (this.colour(), this.paint());
    this.fold.onchange = () => this.lookAt(...this.painter.times);
    this.tip.onclick = () => this.keep(undefined);
    this.canvas.onpointerdown = (event) => this.grab(event);
    this.canvas.onpointermove = (event) => (this.pointers.has(event.pointerId) ? this.drag(event) : this.hover(event));
    this.canvas.onpointerup = this.canvas.onpointercancel = (event) => this.release(event);
    this.canvas.onpointerleave = () => this.point(undefined);
    this.canvas.ondblclick = (event) => this.zoom(0.4, this.painter.placeAt(event.offsetX));
    this.canvas.onkeydown = (event) => this.press(event.key);
    this.canvas.addEventListener("wheel", (event) => this.scroll(event), { passive: false });
    addEventListener("resize", () => this.chart && this.paint());
    addEventListener("beforeprint", () => this.chart && this.print());
    addEventListener("afterprint", () => part(".gantt-paper").replaceChildren());
  }

  show(chart) {
    this.chart = unpackedTasks(chart);
    for (const key of this.root.querySelectorAll("[data-sign]")) key.hidden = !chart.signs.includes(key.dataset.sign);
    this.colourBy.replaceChildren(...chart.colourings.map(({ name }) => new Option(name)));
    this.colourBy.selectedIndex = chart.colouring;
    this.colourBy.parentElement.hidden = chart.colourings.length < 2;
    this.fold.checked = chart.folding.on;
    this.fold.parentElement.hidden = !chart.folding.folds.length;
    this.search.value = "";
    this.colour();
    this.find();
  }

  colour() {
    const { colours, key } = this.chart.colourings[this.colourBy.selectedIndex];
    this.colours = colours;
    this.part(".gantt-groups").replaceChildren(...key.map(([group, colour]) => {
      const [entry, sample] = ["span", "i"].map((tag) => document.createElement(tag));
      sample.style.background = colour;
      entry.append(sample, group);
      return entry;
    }));
    this.onColours?.(colours);
  }

  get length() { return this.view[1] - this.view[0]; }

  lookAt(from, to) {
    const { folds, seam } = this.chart.folding;
    this.folding = this.fold.checked ? new Folding(folds, seam) : new Folding();
    this.look(this.folding.place(from), this.folding.place(to));
  }

  // These are places on the axis, and not times.
  look(from, to) {
    const [first, last] = this.chart.span.map((time) => this.folding.place(time));
    const length = Math.min(to - from, last - first);
    from = Math.max(first, Math.min(from, last - length));
    this.view = [from, from + length];
    this.pointed = undefined;
    this.tip.hidden = !this.kept;
    this.paint();
  }

  painterFor(width, marked) {
    const { chart, view, folding, colours } = this, font = `12px ${getComputedStyle(this.canvas).fontFamily}`;
    return new Painter({ chart, view, folding, colours, width, font, isFaded: (order) => marked.size && !marked.has(order) });
  }

  paint() {
    const picked = this.kept ?? this.pointed, width = this.canvas.clientWidth || PAPER.width;
    this.painter = this.painterFor(width, new Set(picked ? [picked] : this.found));
    this.painter.paint(this.part(".gantt-axis"), [this.painter.axisStrip()]);
    this.painter.paint(this.canvas, [...this.painter.machineStrips(), ...this.painter.orderStrips()]);
  }

  // The time in view, on pages that each have the key and the axis, and cut no row in two.
  print() {
    const painter = this.painterFor(PAPER.width, new Set()), pages = [];
    const heightOf = (strips) => strips.reduce((sum, strip) => sum + strip.height, 0);
    for (const panel of [painter.machineStrips(), painter.orderStrips().filter((strip) => !strip.isBlank)]) {
      if (!pages.length || heightOf([...pages.at(-1), ...panel]) > PAPER.height) pages.push([painter.axisStrip()]);
      for (const strip of panel) {
        if (heightOf(pages.at(-1)) + strip.height > PAPER.height) pages.push([painter.axisStrip()]);
        pages.at(-1).push(strip);
      }
    }
    this.part(".gantt-paper").replaceChildren(...pages.map((strips) => {
      const [page, canvas] = ["div", "canvas"].map((tag) => document.createElement(tag));
      painter.paint(canvas, strips, PAPER.sharpness);
      page.append(this.part(".gantt-keys").cloneNode(true), canvas);
      return page;
    }));
  }

  zoom(factor, centre = this.view[0] + this.length / 2, shift = 0) {
    if (factor === Infinity) return this.lookAt(...this.chart.span);
    if (factor < 1 && this.length * factor < Math.max(2, this.chart.span[1] * 1e-9)) return;
    this.look(...this.view.map((edge) => centre + (edge - centre) * factor + shift));
  }

  move(places) { this.look(this.view[0] + places, this.view[1] + places); }

  grab(event) {
    this.canvas.setPointerCapture(event.pointerId);
    this.pointers.set(event.pointerId, { x: event.offsetX, y: event.offsetY });
    this.isTap = this.pointers.size === 1;
  }

  // One pointer moves the view. Two also zoom it, by how far they are apart.
  drag({ pointerId, offsetX: x, offsetY: y }) {
    const before = this.pointers.get(pointerId), other = [...this.pointers.values()].find((one) => one !== before) ?? before;
    if (this.isTap && Math.hypot(x - before.x, y - before.y) < TAP) return;
    this.isTap = false;
    this.pointers.set(pointerId, { x, y });
    if (other === before) return this.move(this.painter.placeAt(before.x) - this.painter.placeAt(x));
    const apart = (one) => Math.max(TAP, Math.hypot(one.x - other.x, one.y - other.y)), factor = apart(before) / apart({ x, y });
    const [was, is] = [before.x, x].map((one) => this.painter.placeAt((one + other.x) / 2));
    this.zoom(factor, is, was - is);
  }

  release(event) {
    if (!this.pointers.delete(event.pointerId) || !this.isTap || event.type !== "pointerup") return;
    const target = this.targetAt(event);
    this.keep(target?.order, target?.task);
  }

  press(key) {
    if (key === "+" || key === "-") this.zoom(key === "+" ? 0.5 : 2);
    if (key === "ArrowLeft" || key === "ArrowRight") this.move(this.length / (key === "ArrowLeft" ? -5 : 5));
    if (key === "Escape") this.keep(undefined);
  }

  // A plain turn of the wheel is left to scroll the page. Browsers report a pinch on a pad as Ctrl + wheel.
  scroll(event) {
    if (event.ctrlKey || event.metaKey) {
      this.zoom(Math.exp(Math.max(-40, Math.min(40, event.deltaY)) / 100), this.painter.placeAt(event.offsetX));
    } else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) {
      this.move((this.length * event.deltaX) / this.painter.width);
    } else return;
    event.preventDefault();
  }

  find() {
    const typed = this.search.value.trim(), wanted = typed.toLowerCase();
    const matches = this.chart.orders.filter((order) => wanted && order.name.toLowerCase().includes(wanted));
    const exact = matches.filter((order) => order.name.toLowerCase() === wanted);
    this.found = exact.length ? exact : matches;
    this.part(".gantt-found").textContent = wanted && !matches.length ? `No order matches “${typed}”` : "";
    const only = this.found.length === 1 ? this.found[0] : undefined, margin = only && Math.max(1, (only.end - only.start) / 4);
    this.lookAt(...(only ? [only.start - margin, only.end + margin] : this.chart.span));
    this.keep(only);
  }

  // The nearest bar within reach, and of those under the pointer the narrowest.
  targetAt({ offsetX: x, offsetY: y, pointerType }) {
    const distance = ({ box }) => Math.hypot(Math.max(0, box[0] - x, x - box[1]), Math.max(0, box[2] - y, y - box[3]));
    const near = this.painter.targets.filter((target) => distance(target) <= (REACH[pointerType] ?? REACH.other));
    return near.sort((a, b) => distance(a) - distance(b) || a.box[1] - a.box[0] - (b.box[1] - b.box[0]))[0];
  }

  hover(event) {
    const { order, task } = this.targetAt(event) ?? {}, { clientX, clientY } = event;
    this.point(order);
    if (!order || this.kept) return;
    this.tip.textContent = orderDetails(this.chart, order, task, task ? [task] : []).join("\n");
    this.tip.style.left = `${Math.max(4, Math.min(clientX + 14, innerWidth - this.tip.offsetWidth - 20))}px`;
    const below = clientY + 18 + this.tip.offsetHeight < innerHeight;
    this.tip.style.top = `${below ? clientY + 18 : clientY - 10 - this.tip.offsetHeight}px`;
  }

  point(order) {
    if (this.kept || order === this.pointed) return;
    this.tip.hidden = !order;
    this.pointed = order;
    this.paint();
  }

  // An order's details stay until another is picked, or they are closed.
  keep(order, task) {
    const changed = order !== this.kept || this.pointed;
    [this.kept, this.pointed, this.tip.hidden] = [order, undefined, !order];
    this.tip.classList.toggle("kept", Boolean(order));
    if (order) this.tip.textContent = orderDetails(this.chart, order, task, order.tasks).join("\n");
    if (changed) this.paint();
  }
}

// The tasks come as short lists, which page.py describes. Each row and each order gets them as objects.
function unpackedTasks(chart) {
  chart.orders.forEach((order, turn) => Object.assign(order, { turn, tasks: [] }));
  for (const row of chart.rows) {
    row.lanes = row.lanes.map((lane) => lane.map(([turn, operation, changeover, start, length, lead = changeover, blocked = 0]) => {
      const order = chart.orders[turn], end = start + length;
      order.tasks.push({ order, row, operation, changeover, setUp: start - lead, start, end, departure: end + blocked });
      return order.tasks.at(-1);
    }));
  }
  for (const { tasks } of chart.orders) tasks.sort((a, b) => a.start - b.start || a.operation - b.operation);
  return chart;
}
