// A job's command. It may hold secrets, so it is read only on request, and kept only while it is
// shown.

import { access } from "../access.js";
import { get, messageOf } from "../api.js";
import { createDialog, openDialog } from "../dialog.js";
import { h, patch } from "../dom.js";
import * as format from "../format.js";
import { button, facts } from "../widgets.js";

/** @import { Command, Job } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

/** @param {Job} job */
function mayRead({ owner }) {
  const { role, name } = access();
  return role === "admin" || role === "launcher" || (role === "user" && owner === name);
}

/** Quotes a word as a shell would need it. @param {string} word */
const quoted = (word) =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** @param {Command} command */
function describe({ args, directory, output, environment = {} }) {
  const variables = Object.entries(environment).map(([name, value]) => `${name}=${quoted(value)}`);
  return facts([
    ["Command", h("pre", {}, args.map(quoted).join(" "))],
    ["Directory", directory],
    ["Output", output],
    ["Variables", variables.length > 0 && h("pre", {}, variables.join("\n"))],
  ]);
}

/** @param {Mesh} mesh @param {Job} job */
async function showCommand({ queue }, job) {
  const content = h("div", {}, h("p", "muted", "Reading…"));
  if (!openDialog(createDialog(`Command of ${format.name(job)}`, "command", content))) return;
  try {
    patch(content, h("dl", "facts", ...describe(await get(`${queue.pathOf(job.index)}/command`))));
  } catch (error) {
    patch(content, h("p", "refusal", format.sentence(messageOf(error))));
  }
}

/** Returns a button that shows the command, or words for a user who may not read it. @param {Mesh} mesh @param {Job} job */
export const commandButton = (mesh, job) =>
  mayRead(job) ? button("Show command", () => showCommand(mesh, job), "small") : "not shown to you";
