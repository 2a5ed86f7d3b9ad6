// The drafts that are not published, and every version that was.

/** @import { Draft, Version } from "../api/messages.js" */
/** @import { Page } from "../plant/page.js" */
/** @import { Column } from "../report/table.js" */
import { listVersions } from "../api/schedules.js";
import { stampText } from "../forms/local_time.js";
import { draftChip } from "../plant/bar.js";
import { draftAddress } from "../plant/drafting.js";
import { PlanPage } from "../plant/page.js";
import { openDiscardDialog, openRestoreDialog } from "../plant/publishing.js";
import { button, element } from "../report/dom.js";
import { capitalized, formatNumber } from "../report/format.js";
import { growingTable } from "../report/table.js";
import { card, chip, controls, link, paragraph, quiet, stack } from "../shell/parts.js";
import { addressOf } from "../shell/route.js";

/** @type {Column[]} */
const DRAFT_COLUMNS = ["Draft", "State", "Begun from", ["Made", "nowrap"], ["Actions", "actions"]];
/** @type {Column[]} */
const VERSION_COLUMNS = [
  ["Version", "nowrap"],
  "Note",
  ["Published", "nowrap"],
  ["Late orders", "number"],
  ["Actions", "actions"],
];

/** @param {Page} page */
export async function historyView(page) {
  const { plant } = page;
  const [versions] = await Promise.all([listVersions(plant.name), plant.refresh()]);
  const clock = page instanceof PlanPage ? page.clock : undefined;
  /** @param {Draft} draft */
  const draftCells = (draft) => [
    link(draft.displayName, draftAddress(draft, "overview")),
    draftChip(draft),
    draft.baseVersion ? `Version ${draft.baseVersion}` : "Scratch",
    stampText(draft.createTime, clock),
    button("Discard", () => openDiscardDialog(plant, draft), {
      class: "link",
      "aria-label": `Discard ${draft.displayName}`,
    }),
  ];
  /** @param {Version} version */
  const versionCells = (version) => {
    const { number, note = "", summary = "", values } = version;
    const isInForce = number === plant.schedule.published?.number;
    /** @param {string} view */
    const address = (view) => addressOf(plant.id, view, { version: isInForce ? undefined : number });
    const restore = { class: "link", "aria-label": `Restore version ${number}` };
    return [
      element(
        "span",
        {},
        link(`Version ${number}`, address("overview")),
        " ",
        isInForce && chip("good", "in force", "done"),
      ),
      element(
        "div",
        {},
        note,
        capitalized(summary) !== note && element("div", { class: "quiet" }, capitalized(summary)),
      ),
      stampText(version.createTime, clock),
      formatNumber(values.tardy_jobs ?? 0),
      controls(
        number > 1 && link("Changes", address("changes"), { "aria-label": `Changes of version ${number}` }),
        !isInForce && button("Restore", () => openRestoreDialog(plant, version), restore),
      ),
    ];
  };
  const drafts = plant.lastDrafts;
  const noDrafts = paragraph(
    quiet("There is none. News, a move or an export makes one, and changes nothing until it is published."),
  );
  const noVersions = paragraph(quiet("Nothing is published yet. Each plan that you publish is kept here."));
  return stack(
    card(
      { title: "Drafts", remark: "what-ifs, until they are published" },
      drafts.length ? growingTable(DRAFT_COLUMNS, drafts, draftCells, 10) : noDrafts,
    ),
    card("Published versions", versions.length ? growingTable(VERSION_COLUMNS, versions, versionCells) : noVersions),
  );
}
