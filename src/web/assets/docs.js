// Starts Swagger UI. The viewer keeps a token that is typed into it, and shows the token in its
// curl commands. So the page reloads after a sign-out, and when Back returns to it.

/* global SwaggerUIBundle */
import { followSignOuts } from "./visit.js";

// With the validator off, the viewer contacts no other host.
SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#viewer",
  deepLinking: true,
  validatorUrl: "none",
});

followSignOuts(() => location.reload());
addEventListener("pagehide", () => document.getElementById("viewer")?.remove());
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
