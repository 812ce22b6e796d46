import js from "@eslint/js";
import globals from "globals";

const STATE = "Keep state in an object that is passed around, not at the top of a module.";
const MARKUP = "Build nodes with el(), so that what users wrote stays text.";
const DIALOG = "A full-screen kiosk cannot answer the browser's dialogs; use shared/dialog.js.";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-globals": ["error", ...["alert", "confirm", "prompt"].map((name) => ({ name, message: DIALOG }))],
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({ property, message: MARKUP })),
      ],
      "no-restricted-syntax": [
        "error",
        { selector: ":matches(Program, ExportNamedDeclaration) > VariableDeclaration[kind='let']", message: STATE },
      ],
    },
  },
];
