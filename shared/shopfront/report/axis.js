// The stretch of time that the Gantt charts show, and its ticks.

const view = {
  from: 0,
  to: 1,
  whole: [0, 1],

  fit(plans) {
    const first = Math.min(...plans.map((plan) => plan.start.reduce((a, b) => Math.min(a, b), data.now)));
    const last = Math.max(...plans.map((plan) => plan.end.reduce((a, b) => Math.max(a, b), first + 1)));
    [this.from, this.to] = this.whole = [first, last + (last - first) / 100];
  },

  show(from, span) {
    const [first, last] = this.whole;
    span = Math.min(last - first, Math.max(span, 4));
    this.from = Math.max(first, Math.min(from, last - span));
    this.to = this.from + span;
  },

  // `anchor` is the share of the width that stays where it is.
  zoom(factor, anchor = 0.5) {
    const span = this.to - this.from;
    if (span / factor >= 4) this.show(this.from + anchor * span * (1 - 1 / factor), span / factor);
  },
};

const dayLabel = data.clock && dateFormat(DAY_FIELDS);
const hourLabel = data.clock && dateFormat(HOUR_FIELDS);

function ticks(width) {
  const least = ((view.to - view.from) * 84) / width;
  const found = [];
  if (!data.clock) {
    const step = roundStep(Math.max(1, least));
    for (let time = Math.ceil(view.from / step) * step; time <= view.to; time += step) found.push({ time, text: number(time) });
    return found;
  }
  const { midnights, unitMs } = data.clock;
  const minute = 60000 / unitMs;
  const step = [1, 5, 15, 30, 60, 120, 180, 360, 720].map((minutes) => minutes * minute).find((units) => units >= least);
  const everyDays = Math.ceil(least / (1440 * minute));
  midnights.forEach((midnight, index) => {
    const next = midnights[index + 1] ?? midnight;
    if (next < view.from || midnight > view.to) return;
    if (index % everyDays === 0) found.push({ time: midnight, text: dayLabel(midnight), isDay: true });
    for (let time = midnight + step; step && time < next - step / 2; time += step) found.push({ time, text: hourLabel(time) });
  });
  const shown = found.filter(({ time }) => time >= view.from && time <= view.to);
  if (step && shown.length && !shown.slice(0, 2).some((tick) => tick.isDay)) {
    shown.splice(0, 2, { time: shown[0].time, text: moment(shown[0].time), isDay: true });
  }
  return shown;
}
