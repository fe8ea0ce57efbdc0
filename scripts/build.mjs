// All set-up from a fresh clone: packages, libraries, the addon and the TypeScript.
import { buildAddon, buildMpiAddon, buildTypeScript, installPackages } from "./steps.mjs";

installPackages();
buildAddon();
buildMpiAddon();
buildTypeScript();
