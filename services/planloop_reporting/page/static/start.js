// Signs the user in, then shows the view that the address names.
import { address, openPlant, plant, plantIsNamed } from "./core/address.js";
import { everything, resumeSession } from "./core/api.js";
import { h } from "./core/dom.js";
import { follow, forgetWatchers } from "./core/live.js";
import { frame } from "./frame.js";
import { empty, failure } from "./parts/messages.js";
import { signIn } from "./sign-in.js";
import { VIEWS } from "./views/index.js";

const page = document.getElementById("page");

async function start() {
  const session = await resumeSession();
  if (!session) return page.replaceChildren(signIn());

  const plants = (await everything("v1/plants")).map((row) => row.plant);
  const allowed = plants[0] ?? session.plants?.[0];
  if (!plantIsNamed && !plants.includes(plant) && allowed && allowed !== plant) {
    return openPlant(allowed);
  }
  const { element, show } = frame(session, plants);
  page.replaceChildren(element);
  await follow();

  const navigate = (takeFocus) => {
    const { path, params } = address();
    const view = VIEWS.find((candidate) => candidate.path === path.split("/")[0]);
    const render = view?.pages[path];
    forgetWatchers();
    show(view, render ? render(params) : nowhere(), takeFocus);
  };
  addEventListener("hashchange", () => navigate(true));
  // The Data view stays, or the import that fills a new plant would wipe out its own result.
  addEventListener("plantopened", () => address().path === "data" || navigate(false));
  navigate(false);
}

function nowhere() {
  return empty("There is no such page", h("a", { href: "#/today" }, "Go to Today"));
}

start().catch((error) => {
  page.replaceChildren(
    h(
      "main",
      { class: "sign-in" },
      failure(error, () => location.reload()),
    ),
  );
});
