// A picture of a mesh, with its times in the browser's zone.

import { Problem } from "../api.js";
import * as format from "../format.js";
import { picture } from "../picture.js";

/**
 * The zone to ask for. It becomes null if the server does not know the zone, and pictures then use
 * UTC.
 * @type {string | null}
 */
let zone = format.ZONE;

/** @type {typeof picture} */
export function zonedPicture(pick) {
  const { element, load } = picture(pick);
  return {
    element,
    load: (path, query, version) =>
      load(path, { ...query, tz: zone }, version).catch((error) => {
        if (!(error instanceof Problem) || error.document.field !== "tz") throw error;
        zone = null;
        return load(path, query, version);
      }),
  };
}
