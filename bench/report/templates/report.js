for (const { id, textContent } of document.querySelectorAll("h2")) {
  document.querySelector("nav").append(Object.assign(document.createElement("a"), { href: `#${id}`, textContent }));
}

async function unpacked(base64) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const panel = document.getElementById("schedule");
const gantt = panel && new Gantt(panel.querySelector(".gantt"));
const links = document.querySelectorAll("[data-chart]");

async function showSchedule(link) {
  const chart = await unpacked(link.dataset.chart);
  document.querySelector("[aria-current]")?.removeAttribute("aria-current");
  link.setAttribute("aria-current", "true");
  panel.querySelector("h3").textContent = chart.title;
  panel.querySelector("p").textContent = chart.caption;
  gantt.show(chart);
}

// The address names the schedule, so that it can be passed on.
const linked = () => [...links].find((link) => link.hash === location.hash);
const visit = (link) => link && showSchedule(link).then(() => panel.scrollIntoView());
let clicked; // two problems may go by one name
for (const link of links) link.addEventListener("click", () => visit((clicked = link)));
addEventListener("hashchange", () => clicked?.hash === location.hash || visit((clicked = linked())));
if (links.length) visit(linked()) ?? showSchedule(links[0]);
