// All set-up from a fresh clone: packages, libraries, the addon and the TypeScript.
import { buildAddon, buildTypeScript, installPackages } from "./steps.mjs";

installPackages();
buildAddon();
buildTypeScript();
