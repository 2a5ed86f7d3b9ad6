// A plant's name, how it is replanned, and what is remembered for it.

/** @import { Page } from "../plant/page.js" */
/** @import { Plant } from "../plant/plant.js" */
/** @import { Criterion } from "../report/chart_message.js" */
import { getCriteria } from "../api/instances.js";
import { remove } from "../api/schedules.js";
import { preferenceWords } from "../choosing/preference_words.js";
import { checkField, field, fieldRow, numberIn, numberInput } from "../forms/fields.js";
import { searchTimeList } from "../forms/search_time.js";
import { optionsInWords } from "../importing/remarks.js";
import { PlanPage } from "../plant/page.js";
import { Clock } from "../report/clock.js";
import { button, element } from "../report/dom.js";
import { capitalized } from "../report/format.js";
import { openDialog, serverForm } from "../shell/dialog.js";
import { card, controls, paragraph, quiet, sentences, stack } from "../shell/parts.js";
import { go, redraw } from "../shell/route.js";
import { action, toast } from "../shell/toasts.js";

const HOUR_SECONDS = 3600;

/**
 * @param {Plant} plant
 * @param {Criterion[]} criteria
 */
function settingsForm(plant, criteria) {
  const { schedule } = plant;
  const name = element("input", { value: plant.title, required: true, maxlength: 1000 });
  const time = searchTimeList(schedule);
  const freeze = numberInput(parseFloat(schedule.freezeDuration ?? "0") / HOUR_SECONDS || undefined, {
    placeholder: "none",
  });
  const versions = numberInput(schedule.maxVersions, { step: 1, min: 1, placeholder: "all" });
  const boxes = criteria.map(({ name: criterion, words, meaning }) => {
    const box = checkField(capitalized(words), schedule.options?.criteria?.includes(criterion));
    box.node.title = meaning;
    return box;
  });
  const goals = element(
    "fieldset",
    {},
    element("legend", {}, "What plans are judged by"),
    paragraph(quiet("With none ticked, delivery comes first, and the rest is chosen to suit the shop.")),
    element("div", { class: "checks" }, ...boxes.map(({ node }) => node)),
  );
  const onSubmit = async () => {
    const ticked = criteria.filter((_, at) => boxes[at].input.checked).map((each) => each.name);
    await plant.update({
      displayName: name.value,
      options: { ...plant.schedule.options, timeLimit: time.value, criteria: ticked },
      freezeDuration: `${Math.round((numberIn(freeze) ?? 0) * HOUR_SECONDS)}s`,
      maxVersions: numberIn(versions),
    });
    toast("The settings are saved.");
    redraw();
  };
  const limits = fieldRow(
    field("Search for up to", time, "You can always stop sooner."),
    field("Frozen hours", freeze, "A replan leaves work that starts so soon alone."),
    field("Versions to keep", versions, "Older ones are deleted."),
  );
  return serverForm({ body: [field("Name", name), limits, goals], submit: "Save", onSubmit });
}

/**
 * Something that the plant remembers, with the button that forgets it.
 * @param {Plant} plant
 * @param {{title: string, setting: string, lines: string[], absent: string}} parts
 */
function memoryCard(plant, { title, setting, lines, absent }) {
  const forget = async () => {
    await plant.update({ [setting]: undefined });
    redraw();
  };
  const aside = lines.length > 0 && action("Forget", forget, { "aria-label": `Forget the ${title.toLowerCase()}` });
  return card({ title, aside }, lines.length ? sentences(lines, Infinity) : paragraph(quiet(absent)));
}

/** @param {Plant} plant */
function openDeleteDialog(plant) {
  openDialog("Delete this plant?", {
    body: [paragraph(`“${plant.title}” will be deleted for everyone, with all its versions. That cannot be undone.`)],
    submit: "Delete",
    isDangerous: true,
    onSubmit: async () => {
      await remove(plant.name, { force: true });
      go("#/");
    },
  });
}

/** @param {Page} page */
export async function settingsView(page) {
  const { plant } = page;
  const { preference, importOptions = {} } = plant.schedule;
  const criteria = await getCriteria();
  const clock = page instanceof PlanPage ? page.clock : new Clock(undefined);
  const deletion = button("Delete this plant…", () => openDeleteDialog(plant), { class: "bad" });
  return element(
    "div",
    { class: "narrow" },
    stack(
      card("Planning", settingsForm(plant, criteria)),
      memoryCard(plant, {
        title: "Kept preference",
        setting: "preference",
        lines: preference ? preferenceWords(preference, criteria, clock) : [],
        absent: "None. One that you keep under Preference ranks and steers every later draft.",
      }),
      memoryCard(plant, {
        title: "Way of reading exports",
        setting: "importOptions",
        lines: optionsInWords(importOptions),
        absent: "Nothing is kept. What you correct when you load an export is remembered here.",
      }),
      controls(deletion),
    ),
  );
}
