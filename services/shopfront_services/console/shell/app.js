// Draws the page that the address names, and draws it again when the plant changes.

/** @import { Page } from "../plant/page.js" */
/** @import { View } from "../views/index.js" */
/** @import { Route } from "./route.js" */
import { HTTP, connection, hasStatus } from "../api/http.js";
import { completed } from "../api/plans.js";
import { idOf } from "../api/schedules.js";
import { importView } from "../importing/import_view.js";
import { barOf } from "../plant/bar.js";
import { PlanPage, findPage, withPlan } from "../plant/page.js";
import { Plant } from "../plant/plant.js";
import { button, byId, fill } from "../report/dom.js";
import { hideTooltip } from "../report/tooltip.js";
import { homeView } from "../views/home.js";
import { VIEWS, contentOf } from "../views/index.js";
import { keepingFocus } from "./focus.js";
import { drawBar, drawNavigation } from "./frame.js";
import { causesOf, emptyState, link, sentences, waiting } from "./parts.js";
import { addressOf, currentRoute, note } from "./route.js";
import { toast, toastProblem } from "./toasts.js";

// What comes sooner than this needs no word that it is coming.
const QUIET_WAIT_MS = 200;

export class App {
  /** @type {Plant | null} */
  plant = null;
  /** @type {Page | null} the one that is shown */
  page = null;
  /** The plant and the view that are shown. */
  place = "";
  hasFailed = false;
  isDrawing = false;
  leaving = new AbortController();
  main = byId("main");

  async draw() {
    this.leaving.abort();
    this.leaving = new AbortController();
    const { signal } = this.leaving;
    const route = currentRoute();
    const isElsewhere = this.place !== `${route.plant}/${route.view}`;
    const slow = setTimeout(
      () => isElsewhere && !signal.aborted && fill(this.main, waiting("Loading…")),
      QUIET_WAIT_MS,
    );
    this.isDrawing = true;
    this.main.ariaBusy = "true";
    let hasFailed = false;
    const drawing = route.plant ? this.plantContent(route, signal) : this.startContent(route, signal);
    const content = await drawing.catch((error) => {
      hasFailed = true;
      return signal.aborted ? this.main : this.failure(error, route);
    });
    clearTimeout(slow);
    if (signal.aborted) return;
    Object.assign(this, { hasFailed, isDrawing: false });
    this.show(content, isElsewhere);
    this.place = `${route.plant}/${route.view}`;
  }

  /**
   * @param {Node} content
   * @param {boolean} isElsewhere
   */
  show(content, isElsewhere) {
    const { main } = this;
    hideTooltip();
    main.ariaBusy = null;
    if (content !== main.firstChild) keepingFocus(main, () => fill(main, content));
    if (isElsewhere) scrollTo(0, 0);
    const hasLostFocus = document.activeElement === document.body;
    if (this.place && (isElsewhere || hasLostFocus)) main.focus({ preventScroll: true });
  }

  /**
   * The pages that are of no plant.
   * @param {Route} route
   * @param {AbortSignal} signal
   */
  async startContent(route, signal) {
    this.setPlant(null);
    const isImport = route.view === "import";
    drawNavigation(null, route);
    drawBar(isImport ? "New plant" : "Plants", null);
    const content = isImport ? importView(null) : await homeView();
    signal.throwIfAborted();
    // By now there may be a key to sign out from.
    drawNavigation(null, route);
    return content;
  }

  /**
   * @param {Route} route
   * @param {AbortSignal} signal
   */
  async plantContent(route, signal) {
    const plant = await this.plantOf(route, signal);
    if (!VIEWS.has(route.view)) route.view = "overview";
    const view = /** @type {View} */ (VIEWS.get(route.view));
    const [newest] = plant.openDrafts;
    if (!plant.schedule.published && !route.query.draft && newest) {
      route.query.draft = idOf(newest.name);
      note({ draft: route.query.draft });
    }
    drawNavigation(plant, route);
    const found = await findPage(plant, route, signal, view.heeds);
    signal.throwIfAborted();
    if (this.place !== `${route.plant}/${route.view}`) drawBar(view.title, plant, barOf(found));
    // Settings and the history must open even if the plan cannot be drawn.
    const page = await withPlan(found).catch((error) => (view.ofPlan ? Promise.reject(error) : found));
    signal.throwIfAborted();
    this.page = page;
    if (page instanceof PlanPage) plant.zone = page.clock.hasDates ? page.clock.zone : "";
    drawNavigation(plant, route);
    drawBar(view.title, plant, barOf(page));
    if (page instanceof PlanPage && page.plan.isOutline && view.showsDetails) {
      completed(page.plan).then(() => (signal.aborted ? undefined : this.draw()), toastProblem);
    }
    return contentOf(view, page);
  }

  /**
   * @param {Route} route
   * @param {AbortSignal} signal
   */
  async plantOf(route, signal) {
    if (this.plant?.id === route.plant) return this.plant;
    this.setPlant(null);
    const plant = await Plant.open(route.plant);
    if (signal.aborted) plant.closing.abort();
    signal.throwIfAborted();
    this.setPlant(plant);
    plant.addEventListener("published", () => {
      toast(`Version ${plant.schedule.published?.number} is published.`);
      if (!VIEWS.get(currentRoute().view)?.hasForm) this.draw();
    });
    plant.addEventListener("change", () => this.onChange(plant));
    plant.addEventListener("gone", () => {
      this.setPlant(null);
      this.draw();
    });
    return plant;
  }

  /** @param {Plant | null} plant */
  setPlant(plant) {
    this.plant?.closing.abort();
    this.plant = plant;
    this.page = null;
  }

  /**
   * Follow a change of the drafts or the settings, without disturbing what the planner is doing in the view.
   * @param {Plant} plant
   */
  async onChange(plant) {
    const { page } = this;
    const view = VIEWS.get(page?.route.view ?? "");
    if (!page || !view || this.isDrawing) return;
    const isDiscarded = page.draft && !plant.drafts.some(({ name }) => name === page.draft?.name);
    if (isDiscarded || page.route.view === "history") {
      this.draw();
      return;
    }
    // Under a form the view stays when a version is published, but its bar must not.
    const isStale = view.hasForm && !view.heeds.length && !page.isInForce;
    const fresh = isStale
      ? await findPage(plant, page.route, page.signal, [])
          .then(withPlan)
          .catch(() => page)
      : page;
    if (page.signal.aborted) return;
    drawNavigation(plant, currentRoute());
    drawBar(view.title, plant, barOf(fresh));
  }

  onConnection() {
    if (this.hasFailed && !connection.isLost && !this.isDrawing) this.draw();
  }

  /**
   * @param {unknown} error
   * @param {Route} route
   */
  failure(error, route) {
    const { plant } = this;
    this.page = null;
    drawNavigation(plant, route);
    drawBar(VIEWS.get(route.view)?.title ?? "Plants", plant);
    if (!hasStatus(error, HTTP.notFound)) {
      const again = button("Try again", () => this.draw(), { class: "primary" });
      return emptyState("This page could not be loaded", sentences(causesOf(error)), again);
    }
    const what = route.query.draft ? "draft" : "version";
    return emptyState(
      `This ${plant ? what : "plant"} is not there`,
      plant ? "It has been discarded or deleted." : "It has been deleted, or it belongs to another key.",
      plant
        ? link("Go to the current plan", addressOf(plant.id, "overview"), { class: "button primary" })
        : link("See all plants", "#/", { class: "button primary" }),
    );
  }
}
