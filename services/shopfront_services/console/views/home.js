// The plants that there are, and the ways to start one.

/** @import { Schedule } from "../api/messages.js" */
import { getExample } from "../api/instances.js";
import { createSchedule, idOf, listSchedules } from "../api/schedules.js";
import { stampText } from "../forms/local_time.js";
import { dropZone, handOver } from "../importing/drop_zone.js";
import { openDraft, startDraft } from "../plant/drafting.js";
import { element } from "../report/dom.js";
import { formatNumber } from "../report/format.js";
import { growingTable } from "../report/table.js";
import { card, chip, link, paragraph, quiet, stack } from "../shell/parts.js";
import { addressOf, go } from "../shell/route.js";
import { action } from "../shell/toasts.js";

// The example is small enough for this.
const EXAMPLE_OPTIONS = { timeLimit: "3s" };

async function startExample() {
  const instance = await getExample();
  const schedule = await createSchedule({ displayName: instance.displayName, options: EXAMPLE_OPTIONS });
  openDraft(await startDraft(schedule, { instance, displayName: "The example's orders" }), "overview");
}

/** @param {Schedule} schedule */
function plantCells({ name, displayName, published, updateTime }) {
  return [
    link(displayName || "Unnamed plant", addressOf(idOf(name), "overview")),
    published ? chip("good", `Version ${published.number}`, "done") : chip("plain", "Nothing published yet"),
    published?.note,
    published && formatNumber(published.values.tardy_jobs ?? 0),
    stampText(updateTime),
  ];
}

export async function homeView() {
  const schedules = await listSchedules();
  /** @param {File[]} files */
  const onFiles = (files) => {
    handOver(files);
    go(addressOf("", "import"));
  };
  const welcome = element(
    "div",
    { class: "welcome" },
    element("h2", {}, "Plan your shop"),
    paragraph(
      "Bring the list of orders that you already have. Shopfront says what runs where and when, and what will be late.",
    ),
  );
  /** @type {import("../report/table.js").Column[]} */
  const columns = ["Plant", "Published", "Note", ["Late orders", "number"], ["Changed", "nowrap"]];
  return element(
    "div",
    { class: "narrow" },
    stack(
      schedules.length ? card("Your plants", growingTable(columns, schedules, plantCells)) : welcome,
      element(
        "div",
        { class: "split" },
        card("New plant from a spreadsheet", dropZone(onFiles)),
        card(
          "No file at hand?",
          stack(
            quiet("Try everything on a small pump works, with its shifts, changeovers and due dates."),
            element(
              "div",
              {},
              action("Start from the example", startExample, { class: !schedules.length && "primary" }),
            ),
            quiet("Or fill in the ", link("template workbook", "template.xlsx", { download: "shop.xlsx" }), "."),
          ),
        ),
      ),
    ),
  );
}
