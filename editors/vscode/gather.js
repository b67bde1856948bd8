// A package cannot reach outside its folder, so the grammar and the licence are copied in.
const fs = require("node:fs");
const path = require("node:path");

for (const file of ["grammar/pdp.tmLanguage.json", "LICENSE"]) {
  fs.copyFileSync(path.join(__dirname, "../..", file), path.join(__dirname, path.basename(file)));
}
