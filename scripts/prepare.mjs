// Runs before the package is packed, and when it is installed from git.
import { buildTypeScript } from "./steps.mjs";

buildTypeScript();
