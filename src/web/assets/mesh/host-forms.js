// The forms that add hosts, drop a host, and put a host back in service.

import { get, getAll, remove, sessionPath, write } from "../api.js";
import { h } from "../dom.js";
import { FormError } from "../fields.js";
import { confirmFirst, openForm } from "../form.js";
import * as format from "../format.js";
import { hostFields, withHosts } from "../host-fields.js";
import { done, noEffect } from "../saves.js";

/** @import { Host, MeshSession } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** Returns the host's outages that have begun and that an admin can end. @param {Mesh} mesh @param {string} name */
export const removableOutages = ({ outages }, name) =>
  outages
    .live()
    .filter(
      ({ host, state, down, owners }) => host === name && state === "active" && !down && !owners,
    );

/** @param {Mesh} mesh */
export function openAddHostsForm({ session }) {
  const path = sessionPath(session.id);
  const fields = hostFields();
  const [names, processors, resources] = fields;
  const last = session.hosts?.at(-1);
  Object.assign(names, { alias: "add_hosts" }).input.required = true;
  if (last) {
    processors.input.value = String(last.processors);
    resources.input.value = Object.entries(last.resources)
      .map(([name, amount]) => `${name}=${format.exactAmount(amount)}`)
      .join(", ");
  }
  openForm({
    title: "Add hosts",
    verb: "Add",
    fields,
    session,
    async send(body, { isRepeat }) {
      const { hosts } = withHosts(body);
      /** @type {MeshSession} */
      const before = await get(path);
      const taken = before.hosts?.find((old) => hosts.some(({ name }) => name === old.name));
      // The server would replace the host of that name.
      if (taken && !isRepeat)
        throw new FormError(`There is a host ${taken.name} already.`, names.input);
      await write("PATCH", path, { add_hosts: hosts });
      return done(
        `Added ${format.count(hosts.length, "host")}. Jobs are booked on a new host at once, so start its launcher now.`,
      );
    },
  });
}

/** @param {Mesh} mesh @param {string} name */
export function askToDrop({ session }, name) {
  const warning =
    "A host that runs a job cannot be dropped: drain it first. The jobs that wait for it are booked on other hosts, if any can hold them.";
  openForm({
    title: `Drop host ${name}?`,
    verb: "Drop host",
    danger: true,
    session,
    content: [h("p", {}, warning)],
    async send() {
      await write("PATCH", sessionPath(session.id), { drop_hosts: [name] });
      return done(`Host ${name} is dropped.`);
    },
  });
}

/** @param {Mesh} mesh @param {string} name */
export function askToResume(mesh, name) {
  // An outage that another admin adds while the form is open is not ended unseen.
  const outages = removableOutages(mesh, name);
  const named = outages.map(
    ({ index, reason }) => `outage ${index}${reason ? ` (“${reason}”)` : ""}`,
  );
  confirmFirst(
    `Resume host ${name}?`,
    `This ends ${named.join(" and ")}.`,
    "Resume host",
    async () => {
      for (const { index } of outages) await remove(`${mesh.outages.path}/${index}`);
      /** @type {Host[]} */
      const hosts = await getAll(`${sessionPath(mesh.session.id)}/hosts`);
      const host = hosts.find((candidate) => candidate.name === name);
      if (!host) return noEffect(`Host ${name} has been dropped.`);
      if (host.state === "up") return done(`Host ${name} is up.`);
      return done(`Host ${name} is still ${host.state}${host.reason ? `: ${host.reason}` : ""}.`);
    },
  );
}
