// ESLint 9, because it also runs on Node 18, which Debian 12 and Ubuntu 24.04 install.
import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/vendor/", ".venv*/"] },
  js.configs.recommended,
  {
    files: ["dashboard/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: ["error", "always", { null: "ignore" }],
      "no-eval": "error",
      "no-implied-eval": "error",
      // A forgotten variable with one of these names would silently read a property of the window.
      "no-restricted-globals": ["error", "close", "event", "length", "name", "open", "parent", "status", "stop", "top"],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
