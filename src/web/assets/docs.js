// Starts Swagger UI. It holds the token that is typed into it, and shows it in its curl commands,
// so it starts afresh after a sign-out, and when Back returns to it.

/* global SwaggerUIBundle */
import { followSignOuts } from "./visit.js";

// Without a validator the viewer asks nothing of another host.
SwaggerUIBundle({
  url: "/openapi.json",
  dom_id: "#viewer",
  deepLinking: true,
  validatorUrl: "none",
});

followSignOuts(() => location.reload());
addEventListener("pagehide", () => document.getElementById("viewer")?.remove());
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
