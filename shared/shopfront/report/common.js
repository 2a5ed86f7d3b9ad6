"use strict";
// The data, the page's state, and formatting. Users' text reaches the page only as text nodes.

const data = JSON.parse(document.getElementById("data").textContent);
const state = { plan: data.plans[0], other: null, limits: data.criteria.map(() => Infinity), rows: "machine", search: "" };
const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}
const element = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);
const shape = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS(byId("scatter").namespaceURI, tag), attributes, children);

const numbers = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const number = (value) => numbers.format(value);
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const dateFormat = (fields) => {
  const format = new Intl.DateTimeFormat("en-GB", { ...fields, timeZone: data.clock?.zone });
  return (time) => format.format(data.clock.originMs + time * data.clock.unitMs);
};
const DAY_FIELDS = { weekday: "short", day: "numeric", month: "short" };
const HOUR_FIELDS = { hour: "2-digit", minute: "2-digit" };
const moment = data.clock ? dateFormat({ ...DAY_FIELDS, ...HOUR_FIELDS }) : number;

function duration(units) {
  if (!data.clock) return number(units);
  const seconds = Math.round((units * data.clock.unitMs) / 1000);
  if (seconds && seconds < 600 && seconds % 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (hours >= 100) return `${number(Math.round(minutes / 60))} h`;
  return hours ? `${hours} h${minutes % 60 ? ` ${minutes % 60} min` : ""}` : `${minutes} min`;
}
const amount = (column, value) => (data.criteria[column].isTime ? duration(value) : number(value));
const valuesOf = (column) => data.plans.map((plan) => plan.values[column]);
const bestValues = data.criteria.map((_, column) => Math.min(...valuesOf(column)));
const worstValues = data.criteria.map((_, column) => Math.max(...valuesOf(column)));
const isWithinLimits = (plan) => plan.values.every((value, column) => value <= state.limits[column]);

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((factor) => factor * power).find((step) => step >= least);
}

function showTooltip(lines, x, y) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !lines;
  if (!lines) return;
  tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
  tooltip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  tooltip.style.top = `${y + 18 + tooltip.offsetHeight < innerHeight ? y + 18 : y - tooltip.offsetHeight - 10}px`;
}
