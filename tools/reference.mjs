// Writes the reference of every entry point to build-reference/.
import { readFileSync } from "node:fs";
import { Application } from "typedoc";

const { exports } = JSON.parse(readFileSync("package.json", "utf8"));
const sources = Object.values(exports).flatMap(({ types }) =>
  types ? [types.replace("dist", "lib").replace(".d.ts", ".ts")] : [],
);
const typedoc = await Application.bootstrap({
  entryPoints: sources,
  readme: "none",
  excludeInternal: true,
  disableSources: true,
  validation: { notExported: false },
});
const project = await typedoc.convert();
if (!project) process.exit(1);
for (const entry of project.children) entry.name = entry.name === "index" ? "krylov" : `krylov/${entry.name}`;
await typedoc.generateDocs(project, "build-reference");
