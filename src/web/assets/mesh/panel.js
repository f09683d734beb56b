// A mesh session: its hosts, its schedule, the mesh at a time, the chosen job, the queue, the outages
// and the owners' usage.

import { ifAllowed } from "../access.js";
import { currentAddress, addressOf } from "../address.js";
import { h, patch } from "../dom.js";
import { button } from "../widgets.js";
import { openClockForm, openJobForm } from "./forms.js";
import { hostList } from "./host-list.js";
import { jobList } from "./job-list.js";
import { jobView } from "./job-view.js";
import { openOutageForm } from "./outage-form.js";
import { outageList } from "./outage-list.js";
import { meshPictures } from "./pictures.js";
import { meshState } from "./state.js";
import { statTiles } from "./tiles.js";
import { usageList } from "./usage.js";

/** @import { MeshSession, Panel } from "../../types.d.ts" */

/** @param {MeshSession} session @param {() => void} refresh @returns {Panel<MeshSession>} */
export function meshPanel(session, refresh) {
  const mesh = meshState(session, refresh);
  const tiles = h("dl", "tiles");
  const [jobs, chosen, usage] = [jobList(mesh), jobView(mesh), usageList(mesh)];
  const pictures = meshPictures(mesh, {
    job(index) {
      location.hash = addressOf(session.id, index === currentAddress().job ? null : index);
    },
    owner: jobs.toggleOwner,
  });
  const outages = outageList(mesh, pictures.reveal);
  const hosts = session.hosts && hostList(mesh, pictures.reveal);
  hosts?.element.classList.add("hosts-card");
  const manage = [button("Add outage", () => openOutageForm(mesh, pictures.reveal))];
  if (session.clock === "manual") manage.push(button("Set clock", () => openClockForm(mesh)));
  const { schedule, snapshot } = pictures;
  const cards = {
    schedule,
    snapshot,
    job: chosen.element,
    jobs: jobs.element,
    outages: outages.element,
    usage: usage.element,
  };
  for (const [name, card] of Object.entries(cards)) card.classList.add(`${name}-card`);
  const board = h(
    "div",
    "board",
    h("div", "view", hosts?.element, schedule, cards.jobs, cards.usage),
    h("div", "view", snapshot, cards.job, cards.outages),
  );
  return {
    element: h("div", "view", tiles, board),
    send: button("Send job", () => openJobForm(mesh), "primary"),
    actions: manage.map((control) => ifAllowed("manage-sessions", control)),
    async update(latest) {
      mesh.session = latest;
      await Promise.all([mesh.queue.update(latest), mesh.outages.update(latest)]);
      mesh.owners.learn(mesh.queue.jobs());
      mesh.updates.dispatchEvent(new Event("update"));
      outages.update();
      patch(tiles, ...statTiles(mesh));
      const [marks] = await Promise.all([
        chosen.update(),
        jobs.update(),
        hosts?.update(),
        usage.update(),
      ]);
      await pictures.update({ ...marks, owner: jobs.owner() });
      chosen.reveal(board);
    },
  };
}
