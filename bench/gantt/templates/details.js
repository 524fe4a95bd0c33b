// What the chart says of a task under the pointer, and of an order that has been picked.
function taskDetails(chart, task) {
  const say = new Phrasing(chart), pieces = openPieces(chart.closed[task.row.closed], task.start, task.end);
  const pauses = pieces.slice(1).map(([start], k) => `paused from ${say.end(pieces[k][1])} to ${say.start(start)}`);
  return [
    taskLine(chart, task),
    ...(pauses.length > 4 ? [`paused ${pauses.length} times`] : pauses),
    ...(task.changeover ? [`after a changeover of ${say.hours(task.changeover)}`] : []),
    ...(task.departure > task.end ? [`then blocked until ${say.start(task.departure)}`] : []),
  ];
}

function taskLine(chart, { row, operation, start, end }) {
  const say = new Phrasing(chart), name = chart.operations[operation];
  return `${row.label.includes(name) ? row.label : `${name} on ${row.label}`}: ${say.start(start)} to ${say.end(end)}`;
}

// `tasks` are those to list, of which `task` gets all its details.
function orderDetails(chart, order, task, tasks) {
  const say = new Phrasing(chart);
  const lines = [
    [`Order ${order.name}`, ...(order.family ? [order.family] : []), `weight ${order.weight}`].join(", "),
    ...tasks.flatMap((one) => (one === task ? taskDetails(chart, one) : [taskLine(chart, one)])),
    `Completes at ${say.end(order.end)}`,
  ];
  if (order.due === null) return lines;
  const verdict = order.end > order.due ? `late by ${say.duration(order.end - order.due)}` : "on time";
  return [...lines, `Due at ${say.end(order.due)}: ${verdict}`];
}
