import js from "@eslint/js";
import globals from "globals";

const REPORT = "shared/shopfront/report/*.js";
// What report/bundle.py cannot join into one script.
const UNBUNDLED_SYNTAX = [
  "ImportDefaultSpecifier",
  "ImportNamespaceSpecifier",
  "ImportExpression",
  "ImportDeclaration[specifiers.length=0]",
  "ExportDefaultDeclaration",
  "ExportAllDeclaration",
  "ExportSpecifier",
];

export default [
  { ignores: [".venv/", "build/", "dist/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "max-len": ["error", { code: 120 }],
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
    },
  },
  {
    files: [REPORT, "services/shopfront_services/console/**/*.js"],
    languageOptions: { globals: globals.browser },
    rules: {
      // Users' text must never be parsed as markup.
      "no-restricted-properties": [
        "error",
        { property: "innerHTML" },
        { property: "outerHTML" },
        { property: "insertAdjacentHTML" },
      ],
    },
  },
  { files: [REPORT], rules: { "no-restricted-syntax": ["error", ...UNBUNDLED_SYNTAX] } },
  { files: ["examples/node/*.js"], languageOptions: { globals: globals.node } },
];
