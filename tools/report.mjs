// Checks interface/ against the built types of each entry point; with --write, brings it up to date.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const { exports } = JSON.parse(readFileSync(inPackage("package.json"), "utf8"));
const entries = Object.entries(exports).filter(([, target]) => target.types);
const types = entries.map(([, target]) => inPackage(target.types));
const quiet = { default: { logLevel: "none" } };

function complain(message) {
  console.error(message);
  process.exitCode = 1;
}

let compilerState;
for (const [k, [path]] of entries.entries()) {
  const name = path.slice(2) || "krylov";
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: inPackage("package.json"),
    configObject: {
      projectFolder: inPackage(""),
      mainEntryPointFilePath: types[k],
      newlineKind: "lf",
      compiler: { overrideTsconfig: { extends: "./tsconfig.json", files: types, include: [] } },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: inPackage("interface"),
        reportTempFolder: inPackage("build-interface"),
        // The others would repeat the main entry's types.
        includeForgottenExports: ["krylov", "sequences"].includes(name),
      },
      messages: { extractorMessageReporting: quiet, tsdocMessageReporting: quiet },
    },
  });
  compilerState ??= CompilerState.create(config, { additionalEntryPoints: types });
  const { apiReportChanged, errorCount } = Extractor.invoke(config, {
    compilerState,
    localBuild: process.argv.includes("--write"),
    messageCallback: (message) => {
      message.handled = message.logLevel !== "error";
    },
  });
  if (errorCount > 0) complain(`The types of ${name} could not be read.`);
  if (apiReportChanged && !process.argv.includes("--write"))
    complain(
      `The interface of ${name} has changed. If no program can break by it, run: npm run interface -- --write`,
    );
  // The promises are described by the functions that they stand for.
  if (name === "promises") continue;
  const report = readFileSync(inPackage(`build-interface/${name}.api.md`), "utf8");
  for (const [, bare] of report.matchAll(
    /\(undocumented\)\nexport (?:abstract )?(?:function|const|class) (\w+)/g,
  ))
    complain(`${bare} in ${name} has no doc comment.`);
}
