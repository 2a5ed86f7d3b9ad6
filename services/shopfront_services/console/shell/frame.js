// What stands around every view: the navigation, the title bar and the word on a lost connection.

/** @import { BarParts } from "../plant/bar.js" */
/** @import { Plant } from "../plant/plant.js" */
/** @import { Route } from "./route.js" */
import { connection } from "../api/http.js";
import { forgetKey, storedKey } from "../api/key.js";
import { button, byId, element, fill } from "../report/dom.js";
import { NAVIGATION, VIEWS } from "../views/index.js";
import { keepingFocus } from "./focus.js";
import { icon } from "./icons.js";
import { controls, link, notice } from "./parts.js";
import { addressOf } from "./route.js";

function signOut() {
  forgetKey();
  sessionStorage.clear();
  location.replace(location.pathname);
}

/**
 * @param {Plant} plant
 * @param {Route} route
 */
function viewLinks(plant, { view, query: { draft, plan, version } }) {
  const current = VIEWS.get(view)?.under ?? view;
  return NAVIGATION.flatMap(({ title, names }) => [
    element("p", { class: "group" }, title),
    ...names.map((name) => {
      const href = addressOf(plant.id, name, { draft, plan, version });
      return element("a", { href, "aria-current": name === current && "page" }, icon(name), VIEWS.get(name)?.title);
    }),
  ]);
}

/** @param {Route} route */
function startLinks({ plant, view }) {
  return [
    element("p", { class: "group" }, "Start"),
    element("a", { href: "#/", "aria-current": !plant && view !== "import" && "page" }, icon("overview"), "Plants"),
    element(
      "a",
      { href: "#/import", "aria-current": !plant && view === "import" && "page" },
      icon("import"),
      "New plant",
    ),
  ];
}

/**
 * @param {Plant | null} plant
 * @param {Route} route
 */
export function drawNavigation(plant, route) {
  const navigation = byId("navigation");
  keepingFocus(navigation, () => {
    fill(
      navigation,
      plant && element("p", { class: "plant", title: plant.title }, plant.title),
      element("div", { class: "views" }, ...(plant ? viewLinks(plant, route) : startLinks(route))),
      element(
        "div",
        { class: "foot" },
        !!plant?.zone && element("p", { class: "zone" }, `Times in ${plant.zone.replaceAll("_", " ")}`),
        plant && link("All plants", "#/"),
        !!storedKey() && button("Sign out", signOut),
      ),
    );
  });
}

/**
 * @param {string} title
 * @param {Plant | null} plant
 * @param {Partial<BarParts>} parts
 */
export function drawBar(title, plant, { status = [], actions = [], warning } = {}) {
  document.title = [title, plant?.title, "Shopfront"].filter(Boolean).join(" · ");
  const bar = byId("bar");
  const heading = element("div", { class: "heading" }, element("h1", {}, title), ...status);
  keepingFocus(bar, () => fill(bar, heading, controls(...actions), warning));
}

export function drawConnection() {
  const advice = "Trying again every second. Nothing is lost. If it lasts, check the network or start the server.";
  const words = [element("b", {}, "No connection to the server. "), advice];
  fill(byId("connection"), connection.isLost && notice("warning", ...words));
}
