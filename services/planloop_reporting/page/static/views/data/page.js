// Data: import files, record what happened, and look at the plant's tables.
import { download } from "../../core/api.js";
import { plan } from "../../core/live.js";
import { action } from "../../parts/buttons.js";
import { tabs, view } from "../../parts/layout.js";
import { importer } from "./import.js";
import { recorder } from "./record.js";
import { plantTables } from "./tables.js";

export function dataPage(params) {
  const sections = {
    import: ["Import", importer],
    ...(plan.status && {
      record: ["Record an event", recorder],
      tables: ["Tables", plantTables],
    }),
  };
  const tools = action("Download a template", () => download("v1/template"));
  const about = "Bring the plant's tables in, and tell the plan what really happened.";
  return view({ title: "Data", about, tools }, tabs("data", params, sections));
}
