// The form that takes processors out of service. It shows who would be affected before it is sent.

import { isRefusal, post } from "../api.js";
import { h, patch } from "../dom.js";
import {
  bodyOf,
  choiceField,
  grid,
  FormError,
  listField,
  textField,
  timeField,
} from "../fields.js";
import { openForm } from "../form.js";
import * as format from "../format.js";
import { cached, makeRefresher } from "../live.js";
import { explain } from "../refusals.js";
import { done, noEffect } from "../saves.js";
import { describeExistingOutage, describeEffects, lostJobs } from "./outage-effects.js";
import { blockPlace, hostPlace, withPlace } from "./outage-place.js";
import { dates } from "./words.js";

/** @import { Outage } from "../../types.d.ts" */
/** @import { Mesh } from "./state.js" */

const MODES = { drain: "Drain", force: "Force", plain: "Refuse if there are any" };

/** @param {Mesh} mesh @param {Record<string, unknown>} body */
const toRequest = (mesh, { mode, ...rest }) => ({
  ...withPlace(mesh, rest),
  drain: mode === "drain",
  force: mode === "force",
});

/** @param {Mesh} mesh @param {(outage: Outage) => void} onAdded @param {string} [host] chosen at first */
export function openOutageForm(mesh, onAdded, host = "") {
  const { session } = mesh;
  const path = mesh.outages.path;
  const place = session.hosts ? hostPlace(mesh, host) : blockPlace(mesh, changed);
  const fields = [
    ...place.fields,
    choiceField(
      "mode",
      "Jobs in the way",
      Object.entries(MODES),
      "Running jobs go on under a drain, and fail under force.",
    ),
    listField((names) => names)(
      "owners",
      "Reserve for",
      "Optional. These owners' jobs may still run there, as in ana, student-*.",
    ),
    textField("reason", "Reason", "Optional."),
    timeField(session, "start", "Start", "Now, unless set."),
    timeField(session, "end", "End", "When it is removed, unless set."),
  ];
  const effect = h("div", { className: "effect prose", role: "status" });
  /** The jobs that the preview says would fail or be cancelled. @type {Set<number>} */
  let warnedOf = new Set();
  /** How often a save has found the preview out of date. */
  let corrections = 0;
  let refresh = () => {};

  function changed() {
    place.mark?.();
    effect.ariaBusy = "true";
    refresh();
  }

  /** @param {Record<string, unknown>} body @returns {Promise<Outage>} */
  const dryRun = (body) => post(path, toRequest(mesh, body), { dry_run: "true" });
  /**
   * Returns the result of a dry run, which is repeated only when the form or the session has
   * changed.
   */
  const cachedDryRun = cached((/** @type {[Record<string, unknown>, number[]]} */ [body]) =>
    dryRun(body).catch((error) => (isRefusal(error) ? error : Promise.reject(error))),
  );

  /** @param {Outage} outage */
  function showEffects(outage) {
    warnedOf = new Set(lostJobs(mesh, outage).map(({ index }) => index));
    patch(effect, ...describeEffects(mesh, outage));
  }

  /** @param {string} className @param {string} text */
  function showInsteadOfEffects(className, text) {
    warnedOf = new Set();
    patch(effect, h("p", className, text));
  }

  async function preview() {
    await place.load?.();
    place.mark?.();
    try {
      const isFilled = place.fields.every(({ input }) => input.value.trim() !== "");
      const version = [corrections, mesh.session.last_event];
      const answer = isFilled && (await cachedDryRun([bodyOf(fields), version]));
      // An answer from before a correction must not replace the correction.
      if (version[0] !== corrections) return refresh();
      if (!answer)
        showInsteadOfEffects("muted", `Pick ${place.noun} to see who would be affected.`);
      else if (isRefusal(answer)) throw answer;
      else showEffects(answer);
    } catch (error) {
      if (!isRefusal(error) && !(error instanceof FormError)) throw error;
      showInsteadOfEffects("refusal", explain(error, fields, session).text);
    }
    effect.ariaBusy = null;
  }

  /**
   * Stops the save if it would end a job that the preview has not named.
   * @param {Record<string, unknown>} body
   */
  async function checkPreview(body) {
    const shown = warnedOf;
    const outage = await dryRun(body);
    const notInPreview = lostJobs(mesh, outage).filter(({ index }) => !shown.has(index));
    if (notInPreview.length === 0) return;
    corrections += 1;
    showEffects(outage);
    throw new FormError(
      `Not added yet: ${format.names(notInPreview)} would be lost, which the preview had not shown. Press “Add” again to go ahead.`,
    );
  }

  openForm({
    title: `Take ${place.noun} out of service`,
    verb: "Add",
    className: place.picker ? "wider" : "",
    fields,
    session,
    content: [h("div", "halves", place.picker, h("div", "view", grid(fields), effect))],
    whileOpen(signal, dialog) {
      refresh = makeRefresher(preview, signal);
      mesh.updates.addEventListener("update", refresh, { signal });
      dialog.addEventListener("input", changed, { signal });
      dialog.addEventListener("change", changed, { signal });
    },
    async send(body) {
      await checkPreview(body);
      /** @type {Outage} */
      const outage = await post(path, toRequest(mesh, body));
      if (outage.already_out)
        return noEffect(`${describeExistingOutage(mesh, outage)} Nothing was added.`);
      onAdded(outage);
      const jobs = format.count(outage.affected?.length ?? 0, "job");
      return done(
        `${outage.owners ? "Reservation" : "Outage"} ${outage.index} is added, from ${dates(session, outage)}. It changed ${jobs}.`,
      );
    },
  });
}
