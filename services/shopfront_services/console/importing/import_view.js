// Loads a spreadsheet: shows how it is read, takes corrections, and starts a draft from it.

/** @import { ImportOptions, ImportReport, ImportSetting, Schedule } from "../api/messages.js" */
/** @import { Plant } from "../plant/plant.js" */
import { previewImport } from "../api/instances.js";
import { createSchedule } from "../api/schedules.js";
import { checkField, field, fieldRow } from "../forms/fields.js";
import { searchTimeList } from "../forms/search_time.js";
import { openDraft, startDraft } from "../plant/drafting.js";
import { button, choiceList, element, fill } from "../report/dom.js";
import { formatCount, formatList } from "../report/format.js";
import { serverForm } from "../shell/dialog.js";
import { keepingFocus } from "../shell/focus.js";
import { card, controls, link, paragraph, problem, quiet, sentences, stack, waiting } from "../shell/parts.js";
import { dropZone, takeOver } from "./drop_zone.js";
import { READING_OPTIONS, jsonName, withSetting } from "./reading_options.js";
import { faultsTable, remarkWithChoices } from "./remarks.js";
import { sheetCard } from "./sheet_card.js";

// The usual ten seconds would give so large a plant little more than its first plan.
const LARGE_PLANT = { operations: 5000, timeLimit: "120s" };

class ImportView {
  /** @type {File[]} */
  files = [];
  /** @type {Schedule | undefined} of a new plant, so that a second try does not make another */
  created = undefined;
  reading = new AbortController();
  zone = element("div");
  verdict = element("div", { "aria-live": "polite" });
  details = stack();
  node = element("div", { class: "narrow" }, stack(this.zone, this.verdict, this.details));
  name = element("input", { required: true, maxlength: 1000 });
  keep = checkField("Read tomorrow's export the same way", true);
  fromScratch = checkField("Plan from scratch, whatever is published");

  /** @param {Plant | null} plant */
  constructor(plant) {
    this.plant = plant;
    /** @type {ImportOptions} */
    this.options = plant?.schedule.importOptions ?? {};
    this.time = searchTimeList(plant?.schedule);
    this.setFiles(takeOver());
  }

  /** @param {File[]} files */
  setFiles(files) {
    this.files = files;
    fill(
      this.zone,
      dropZone((others) => this.setFiles(others), formatList(files.map(({ name }) => name))),
    );
    if (files.length) {
      this.read();
      return;
    }
    const carried =
      this.plant?.schedule.published && "Breakdowns, pins and progress that you have reported are carried over. ";
    const template = link("template workbook", "template.xlsx", { download: "shop.xlsx" });
    fill(
      this.verdict,
      quiet(
        carried,
        "You will see how it is read before anything is planned. The ",
        template,
        " shows all that a file can hold.",
      ),
    );
  }

  /** @param {ImportSetting} setting */
  choose = (setting) => {
    this.options = withSetting(this.options, setting);
    this.read();
  };

  async read() {
    this.reading.abort();
    this.reading = new AbortController();
    const { signal } = this.reading;
    // What was read before stays in view, but cannot be planned.
    this.verdict.inert = true;
    if (!this.details.childElementCount) fill(this.verdict, waiting("Reading…"));
    try {
      const { report, instance } = await previewImport(this.files, this.options, signal);
      if (this.tryOwnZone(report)) return;
      if (instance && !this.name.value) this.suggest(instance.displayName ?? "", report.summary?.operationCount ?? 0);
      this.show(report);
    } catch (error) {
      if (signal.aborted) return;
      fill(this.verdict, problem(error));
      fill(this.details);
    }
    this.verdict.inert = false;
  }

  /**
   * What a new plant begins with.
   * @param {string} name
   * @param {number} operationCount
   */
  suggest(name, operationCount) {
    this.name.value = name;
    if (!this.plant && operationCount >= LARGE_PLANT.operations) this.time.value = LARGE_PLANT.timeLimit;
  }

  /**
   * A file that names no time zone is in the plant's, or else the planner's. Returns whether it is now read again.
   * @param {ImportReport} report
   */
  tryOwnZone({ notices = [], faults = [] }) {
    const asksForZone = [...notices, ...faults].some(({ choices }) =>
      choices?.some(({ option }) => option === "time_zone"),
    );
    if (!asksForZone || this.options.timeZone) return false;
    this.choose({ option: "time_zone", value: this.plant?.zone || Intl.DateTimeFormat().resolvedOptions().timeZone });
    return true;
  }

  /** @param {ImportReport} report */
  show(report) {
    const sheets = (report.sheets ?? []).map((sheet) => sheetCard(sheet, report, this.choose));
    fill(this.verdict, report.faults ? this.faultsCard(report) : this.readyCard(report));
    keepingFocus(this.details, () => fill(this.details, ...sheets, sheets.length > 0 && this.optionsCard()));
  }

  /** @param {ImportReport} report */
  faultsCard({ faults = [], proposedOptions }) {
    const accept = () => {
      this.options = proposedOptions ?? {};
      this.read();
    };
    return card(
      { title: `${formatCount(faults.length, "fault")} to put right`, remark: "below, or in the file itself" },
      faultsTable(faults, this.choose),
      proposedOptions && controls(button("Read the columns as suggested", accept, { class: "primary" })),
    );
  }

  /** @param {ImportReport} report */
  readyCard({ summary, notices = [], sheets }) {
    const assumed = notices.map((each) => element("li", {}, remarkWithChoices(each, this.choose)));
    const form = serverForm({
      body: [
        fieldRow(!this.plant && field("Name of the plant", this.name), field("Search for up to", this.time)),
        sheets && this.keep.node,
        this.plant?.schedule.published && this.fromScratch.node,
      ],
      submit: "Plan",
      onSubmit: () => this.plan(),
    });
    const understood = element(
      "div",
      {},
      sentences(summary?.lines ?? []),
      assumed.length > 0 && paragraph(element("b", {}, "Check what was assumed")),
      assumed.length > 0 && element("ul", { class: "quiet" }, ...assumed),
    );
    return card("Ready to plan", element("div", { class: "split" }, understood, form));
  }

  optionsCard() {
    const fields = Object.entries(READING_OPTIONS).map(([option, { label = "", values, example } = {}]) => {
      const value = String(this.options[jsonName(option)] ?? "");
      const control = values
        ? choiceList([["", "automatic"], ...Object.entries(values)], value)
        : element("input", { value, placeholder: "automatic" });
      control.addEventListener("change", () => this.choose({ option, value: control.value.trim() }));
      return field(label, control, example && `Such as ${example}`);
    });
    return card("What the file leaves open", element("div", { class: "field-grid" }, ...fields));
  }

  async plan() {
    const { plant, options, files } = this;
    const search = { timeLimit: this.time.value };
    // Tomorrow's planning does not start today.
    const kept = this.keep.input.checked ? { importOptions: { ...options, origin: undefined } } : null;
    if (plant && kept) await plant.update(kept);
    const schedule =
      plant ?? (this.created ??= await createSchedule({ displayName: this.name.value, options: search, ...kept }));
    const fromScratch = this.fromScratch.input.checked;
    const request = { importOptions: options, options: search, fromScratch, relax: true };
    openDraft(await startDraft(schedule, request, files), plant?.schedule.published ? "changes" : "overview");
  }
}

/** @param {Plant | null} plant  null for a new one */
export const importView = (plant) => new ImportView(plant).node;
