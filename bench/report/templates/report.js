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

for (const link of links) link.addEventListener("click", () => showSchedule(link));
if (links.length) showSchedule(links[0]);
