// What each machine or person is to do, to print or to download.

/** @import { DispatchEntry } from "../api/messages.js" */
/** @import { PlanPage } from "../plant/page.js" */
/** @import { Column } from "../report/table.js" */
import { exportDispatchList, listDispatchEntries } from "../api/schedules.js";
import { TimeField, field } from "../forms/fields.js";
import { button, choiceList, element } from "../report/dom.js";
import { compareIds, formatCount, formatList, formatNumber } from "../report/format.js";
import { addToList } from "../report/plan.js";
import { table } from "../report/table.js";
import { card, chip, controls, emptyState, notice, quiet, stack } from "../shell/parts.js";
import { addressWith, currentRoute, go } from "../shell/route.js";
import { action } from "../shell/toasts.js";

// More would make the page slow. A download has all.
const MOST_ENTRIES = 2000;
const HOUR_MS = 3600000;
/** @type {[hours: string, words: string][]} */
const SPANS = [
  ["8", "8 hours"],
  ["24", "24 hours"],
  ["72", "3 days"],
  ["168", "7 days"],
  ["all", "To the end"],
];
/** @type {Record<string, string | undefined>} */
const TASK_WORDS = { DISPATCH_TASK_SET_UP: "Set up", DISPATCH_TASK_RUN: "Run", DISPATCH_TASK_LOAD: "Load" };

/**
 * Whose lists the address asks for, and for when.
 * @param {PlanPage} page
 */
function askedOf({ plan, shop, clock }) {
  // The click on a download may itself have left the date, and so changed the address.
  const { query } = currentRoute();
  const isByResource = query.by === "person" && shop.resources.length > 0;
  const ids = (isByResource ? shop.resources : shop.machines).map(({ id }) => id).sort(compareIds);
  const hours = clock.hasDates ? (SPANS.find(([each]) => each === query.hours) ?? SPANS[1])[0] : "all";
  const start = /^-?\d{1,9}$/.test(query.from ?? "") ? Number(query.from) : plan.present;
  const end = hours === "all" ? undefined : start + Math.ceil((Number(hours) * HOUR_MS) / clock.unitMs);
  return { isByResource, ids, who: ids.find((id) => id === query.who), hours, start, end };
}

/** @param {PlanPage} page */
function requestOf(page) {
  const { isByResource, who, start, end } = askedOf(page);
  return {
    version: page.version?.number,
    "filter.byResource": isByResource,
    [isByResource ? "filter.resource" : "filter.machine"]: who,
    "filter.start": start,
    "filter.end": end,
  };
}

/**
 * @param {Blob} content
 * @param {string} name
 */
function save(content, name) {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), HOUR_MS / 60);
}

/**
 * @param {PlanPage} page
 * @param {ReturnType<typeof askedOf>} asked
 */
function filterFields({ shop, clock }, { isByResource, ids, who, hours, start }) {
  const by = choiceList(
    [
      ["machine", "Machines"],
      ["person", "People and tools"],
    ],
    isByResource ? "person" : "machine",
  );
  by.addEventListener("change", () => go(addressWith({ by: by.value, who: undefined })));
  const whose = choiceList([["", "All"], ...ids.map((id) => /** @type {[string, string]} */ ([id, id]))], who ?? "");
  whose.addEventListener("change", () => go(addressWith({ who: whose.value })));
  const from = new TimeField("From", clock, start);
  // A date that is being typed changes with every digit, so it counts only once it is left.
  const applyStart = () =>
    from.time !== null && Math.floor(from.time) !== start && go(addressWith({ from: Math.floor(from.time) }));
  from.input.addEventListener("blur", applyStart);
  from.input.addEventListener("keydown", ({ key }) => key === "Enter" && applyStart());
  const span = choiceList(SPANS, hours);
  span.addEventListener("change", () => go(addressWith({ hours: span.value })));
  return [
    shop.resources.length > 0 && field("Lists for", by),
    field("Which", whose),
    from.node,
    clock.hasDates && field("Span", span),
  ];
}

/**
 * @param {PlanPage} page
 * @param {DispatchEntry[]} entries  of one machine or person
 * @param {boolean} isByResource
 */
function entriesTable({ shop, clock }, entries, isByResource) {
  const third = isByResource ? "Machine" : shop.resources.length ? "With" : "Family";
  /** @type {Column[]} */
  const columns = [
    ["When", "when"],
    ["Task", "task"],
    "Order",
    "Operation",
    third,
    ["Takes", "number"],
    ["Order due", "due"],
  ];
  const rows = entries.map(({ start = 0, end = 0, duration = 0, resources = [], due, ...entry }) => [
    clock.formatSpan(start, end),
    entry.running ? "Running" : TASK_WORDS[entry.task],
    element("b", {}, entry.job),
    entry.operation,
    { Machine: entry.machine, With: formatList(resources), Family: entry.family }[third],
    clock.formatDuration(duration),
    element("span", {}, due !== undefined && `${clock.formatTime(due)} `, entry.late && chip("bad", "late")),
  ]);
  return table(columns, rows);
}

/** @param {PlanPage} page */
export async function dispatchView(page) {
  const { plant, plan, clock, version } = page;
  const asked = askedOf(page);
  const { isByResource, start, end } = asked;
  const entries = await listDispatchEntries(plant.name, requestOf(page), MOST_ENTRIES + 1, page.signal);
  /** @type {Map<string, DispatchEntry[]>} */
  const lists = new Map();
  for (const entry of entries) addToList(lists, entry.resource ?? entry.machine, entry);
  const isCut = entries.length > MOST_ENTRIES;
  // A list that is cut short must not reach the shop floor.
  if (isCut) lists.delete([...lists.keys()].pop() ?? "");

  /** @type {(text: string, format: string) => Node} */
  const download = (text, format) => {
    const name = `dispatch-version-${version?.number}.${format}`;
    return action(text, async () => save(await exportDispatchList(plant.name, { ...requestOf(page), format }), name));
  };
  const outputs = controls(
    download("Download Excel", "xlsx"),
    download("Download CSV", "csv"),
    button("Print", () => print()),
  );
  const span = end === undefined ? `from ${clock.formatTime(start)}` : clock.formatSpan(start, end);
  const sheets = [...lists]
    .sort(([one], [other]) => compareIds(one, other))
    .map(([id, own]) => {
      const head = { title: id, remark: formatCount(own.length, "task"), aside: quiet(`${plan.title} · ${span}`) };
      return card(head, entriesTable(page, own, isByResource));
    });
  const tooMany = `There are more than ${formatNumber(MOST_ENTRIES)} tasks, so some lists are left out here.`;
  return stack(
    element("section", { class: "card filters" }, ...filterFields(page, asked), outputs),
    isCut && notice("warning", `${tooMany} Choose one list or a shorter span, or download them all.`),
    !entries.length && emptyState("Nothing to do in this span", "Choose a longer span, or another day."),
    element("div", { class: "stack dispatch" }, ...sheets),
  );
}
