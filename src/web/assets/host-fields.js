// The fields that describe hosts and amounts of resources.

import { FormError, listField, numberField, pairsField, splitPair } from "./fields.js";

/** @param {string} hint */
export const resourcesField = (hint) => pairsField("resources", "Resources", hint);

/** Returns the fields that describe several hosts, which `withHosts` makes into one list. */
export const hostFields = () => [
  listField((names) => names)("hosts", "Hosts", "Such as a, b, c:4, where c has 4 processors."),
  numberField("per_host", "Processors per host", "Such as its GPUs, or its cores."),
  resourcesField("What each host has besides, such as memory=384Gi, cpu=96."),
];

/**
 * Replaces the values of `hostFields` in a form's body with the API's list of hosts.
 * @param {Record<string, any>} body
 */
export function withHosts({ hosts = [], per_host, resources, ...others }) {
  /** @param {string} entry */
  function toHost(entry) {
    const [name, count] = splitPair(entry, ":");
    if (!/^\d*$/.test(count)) throw new FormError(`Hosts: write “${entry}” as in c:4.`);
    if (count === "" && per_host === undefined)
      throw new FormError(`Say how many processors ${name} has.`);
    return { name, processors: count === "" ? per_host : Number(count), resources };
  }
  return { ...others, hosts: /** @type {string[]} */ (hosts).map(toHost) };
}
