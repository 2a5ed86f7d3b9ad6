// A search under way: how far it is, how its plans improve, and the button that stops it.

/** @import { Draft, InstanceHead, Run } from "../api/messages.js" */
/** @import { Page } from "../plant/page.js" */
import { getCriteria, getInstanceHead } from "../api/instances.js";
import { endedRun, stopRun } from "../api/schedules.js";
import { Clock } from "../report/clock.js";
import { element, fill, svgElement } from "../report/dom.js";
import { keyFigure } from "../report/figures.js";
import { card, controls, paragraph, quiet, stack } from "../shell/parts.js";
import { redraw } from "../shell/route.js";
import { action } from "../shell/toasts.js";

/** @typedef {{fraction: number, value: number}} Sample */

const TREND = { width: 200, height: 56 };

/** @param {InstanceHead} instance */
function clockOf({ clock: { originTime, unit = "60s", timeZone = "UTC" } = {} }) {
  return new Clock(originTime ? { originTime, unit, timeZone } : undefined);
}

/** @param {Run} run */
function stageOf({ state, queuePosition, progress, cancelRequested, attempt = 0 }) {
  if (cancelRequested) return "Stopping, and checking the best plans so far…";
  if (state === "RUN_STATE_QUEUED") {
    if (attempt) return "The search was interrupted. It goes on as soon as a worker is free.";
    const place = (queuePosition ?? 0) > 1 ? `, in place ${queuePosition}` : "";
    return `Waiting for a worker${place}. After an installation, the first one needs a few minutes to get ready.`;
  }
  return progress?.planCount ? "There is a plan. Looking for better ones…" : "Looking for a first plan…";
}

/**
 * A criterion's best value over the time of the search.
 * @param {Sample[]} samples
 */
function trendLine(samples) {
  const { width, height } = TREND;
  const values = samples.map(({ value }) => value);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  /** @param {number} value */
  const y = (value) => (high > low ? 2 + ((height - 10) * (high - value)) / (high - low) : height / 2);
  const steps = samples.map(({ fraction, value }) => `H${width * fraction}V${y(value)}`);
  const d = `M${width * samples[0].fraction - 4} ${height}V${y(values[0])}${steps.join("")}V${height}`;
  const attributes = { class: "sparkline trend", viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none" };
  return svgElement("svg", { ...attributes, "aria-hidden": "true" }, svgElement("path", { d }));
}

/**
 * @param {Page} page
 * @param {Draft} draft
 */
export async function progressView({ signal }, { run: first }) {
  const [allCriteria, clock] = await Promise.all([getCriteria(), getInstanceHead(first.instance).then(clockOf)]);
  const criteria = first.options.criteria.flatMap((name) => allCriteria.filter((each) => each.name === name));
  /** @type {Sample[][]} */
  const histories = criteria.map(() => []);
  const meter = element("progress", { max: 1, "aria-label": "Share of the search time that is used" });
  const [stage, elapsed, figures] = [paragraph(), quiet(), element("div", { class: "figures" })];

  /** @param {Run} run */
  const show = (run) => {
    const { fraction = 0, bestValues = {}, effort } = run.progress ?? {};
    meter.value = fraction;
    stage.textContent = stageOf(run);
    const seconds = Math.round(parseFloat(effort?.searchDuration ?? "0"));
    elapsed.textContent = `${seconds} s of ${parseFloat(run.options.timeLimit)} s`;
    const tiles = criteria.map((criterion, column) => {
      const [value, samples] = [bestValues[criterion.name], histories[column]];
      if (value === undefined) return keyFigure(criterion.words, "–", criterion.meaning);
      samples.push({ fraction, value });
      const gain = samples[0].value - value;
      const remark = gain > 0 ? `${clock.formatValue(criterion, gain)} better than at first` : "best so far";
      const tile = keyFigure(criterion.words, clock.formatValue(criterion, value), remark);
      tile.append(trendLine(samples));
      return tile;
    });
    fill(figures, ...tiles);
  };
  show(first);
  // However the watch ends, the page then says what has become of the draft.
  const leave = () => signal.aborted || redraw();
  endedRun(first.name, signal, show).then(leave, leave);

  const stop = action("Stop and keep the best", async () => show(await stopRun(first.name)), { class: "primary" });
  const advice = quiet("Lower is better. You may leave this page: the search goes on.");
  const search = card({ title: "Planning", aside: elapsed }, stack(meter, stage, figures, controls(stop, advice)));
  return element("div", { class: "narrow" }, search);
}
